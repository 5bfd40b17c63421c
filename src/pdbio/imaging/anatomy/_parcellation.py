"""The files that every way of labelling a brain ends in."""

from pathlib import Path

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.imaging._regions import NUMBERS
from pdbio.imaging._stages import Measures
from pdbio.imaging._template import atlas, region_centres_mm, region_indices
from pdbio.imaging._volume import Volume


def scaled(intensity: Array, mask: Array) -> FloatArray:
    """From just over 0 to 1 in the mask, and 0 outside. A few bright vessels do not set the scale."""
    top = max(float(np.percentile(intensity[mask], 99.5)), 1e-20)
    return (np.clip(intensity / top, 1e-3, 1) * mask).astype(np.float32)


def mask_measures(brain: Volume) -> Measures:
    """A whole brain tapers on all six sides. `brain_cut_cm2` is its largest section 2 mm from an end."""
    mask, sections = brain.data > 0, []
    for axis, step_mm in enumerate(brain.voxel_mm):
        counts = np.trim_zeros(np.moveaxis(mask, axis, 0).sum(axis=(1, 2)))
        depth = max(1, round(2 / step_mm))
        sections.append(max(*counts[:depth], *counts[-depth:], 0) * 10 * brain.voxel_ml / step_mm)
    return {"brain_ml": float(mask.sum() * brain.voxel_ml), "brain_cut_cm2": float(max(sections))}


def save_parcellation(labels: Volume, brain: Volume, folder: Path) -> Measures:
    """Beside the two images, regions.txt has each region's centre in MNI space and its share of the brain."""
    regions = region_indices(labels)
    centres = region_centres_mm(regions)
    found = ~np.isnan(centres[:, 0])
    if found.sum() < len(NUMBERS) / 2:
        raise InputError(f"only {found.sum()} of {len(NUMBERS)} regions were found in the T1")
    # The affine map that brings the centres nearest to the atlas's serves any toolchain.
    design = np.column_stack([centres, np.ones(len(centres))])
    common = design @ np.linalg.lstsq(design[found], region_centres_mm(atlas())[found])[0]
    volumes_ml = np.bincount(regions.data.ravel(), minlength=len(NUMBERS) + 1)[1:] * regions.voxel_ml
    brain_ml = np.count_nonzero(brain.data) * brain.voxel_ml
    np.savetxt(folder / "regions.txt", np.column_stack([common, volumes_ml / brain_ml]))
    labels.save(folder / "labels.nii.gz")
    brain.save(folder / "brain.nii.gz")
    return {"regions_found": int(found.sum())}
