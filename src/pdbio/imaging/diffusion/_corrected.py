"""The files that every way of correcting a diffusion scan ends in."""

from pathlib import Path

import numpy as np
from dipy.segment.threshold import otsu
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray
from pdbio.errors import InputError
from pdbio.imaging._stages import Measures
from pdbio.imaging._volume import Volume, dice
from pdbio.imaging.diffusion._series import MIN_DIRECTIONS, Diffusion

_MIN_BRAIN_ML = 200


def rough_mask(series: Diffusion) -> BoolArray:
    """The brain, from the weighted volumes, in which the scalp and the eyes are dark."""
    if np.sum(~series.is_b0) < MIN_DIRECTIONS:
        raise InputError(f"has no usable diffusion series with {MIN_DIRECTIONS} directions or more")
    mean = series.volume.like(series.volume.data[..., ~series.is_b0].mean(axis=3)).smoothed(5).data
    mean = np.minimum(mean, np.percentile(mean, 95))
    parts, count = ndimage.label(ndimage.binary_opening(mean > otsu(mean)) if np.ptp(mean) else mean < mean)
    sizes = np.bincount(parts.ravel())[1:]
    if not count or sizes.max() * series.volume.voxel_ml < _MIN_BRAIN_ML:
        raise InputError("no brain was found in the diffusion series")
    return ndimage.binary_fill_holes(parts == sizes.argmax() + 1)


def save_corrected(series: Diffusion, brain: Volume, displacement_mm: FloatArray, folder: Path) -> Measures:
    """`series` lies in the T1's world, on its own grid. Its mask is the T1's brain, where there is signal."""
    in_brain = brain.like(brain.data > 0).onto(series.volume).data > 0.5
    b0 = series.mean_b0().data
    if not b0[in_brain].any():
        raise InputError("the diffusion series could not be aligned with the T1")
    series.save(folder)
    mask = series.volume.like(in_brain & (b0 > 0.15 * np.median(b0[in_brain])))
    mask.save(folder / "mask.nii.gz")
    np.savetxt(folder / "motion.txt", displacement_mm, "%.4f")
    return {
        "directions": int(np.sum(~series.is_b0)),
        "motion_mm": float(np.mean(displacement_mm[1:])),
        "mask_overlap": dice(in_brain, rough_mask(series)),
        "distinct_directions": series.distinct_directions,
        "diffusion_coverage": min(
            1.0, mask.data.sum() * mask.voxel_ml / (np.count_nonzero(brain.data) * brain.voxel_ml)
        ),
    }
