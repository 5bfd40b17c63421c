"""Step: a scan's diffusion runs as one series, free of motion, eddy currents and distortion, in the T1's world."""

from pathlib import Path

import numpy as np
from nibabel.affines import apply_affine
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray
from pdbio.imaging import _ants
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion._corrected import rough_mask, save_corrected
from pdbio.imaging.diffusion._motion import Motion, estimate_motion
from pdbio.imaging.diffusion._series import Diffusion, alike_runs, joined, load_runs

_CONTRAST_BINS = 16


@scan_step
def correct_diffusion(raw: Path, anatomy: Path, iterations: list[int], folder: Path) -> Measures:
    """All corrections are applied in one interpolation. Runs with another phase encoding are left unused."""
    runs, encoding = alike_runs(load_runs(raw))
    series, brain = joined(runs), load_volume(anatomy / "brain.nii.gz")
    mask = rough_mask(series)
    motion = estimate_motion(series, mask, encoding.axis)
    grid = series.volume.like(mask).cropped(mask, round(12 / series.volume.voxel_mm.min()))
    b0 = grid.like(_resampled(series, motion, grid.points_mm(), series.is_b0).mean(axis=3))
    b0 = b0.like(b0.data / _ants.bias_field(b0, grid.data))
    near = ndimage.binary_dilation(grid.data)
    to_t1 = _ants.linear(b0.like(b0.data * near), brain.averaged_onto(brain.grid_around(2, 6)), "Rigid")
    t1 = brain.moved(np.linalg.inv(to_t1)).averaged_onto(grid)
    b0 = b0.like(np.minimum(b0.data, np.percentile(b0.data[grid.data], 99)) * near)
    shift_mm = _ants.deform(_in_contrast_of(b0, t1), b0, tuple(iterations), encoding.axis).to_moving.data
    data = _resampled(series, motion, grid.points_mm() + shift_mm, np.ones(len(series.b_values), bool))
    # A head that turned one way saw the gradient turn the other.
    directions = np.einsum("vji,vj->vi", motion.rotations, series.directions)
    corrected = Diffusion(grid.like(data), series.b_values, directions).moved(to_t1)
    return save_corrected(corrected, brain, motion.displacement_mm, folder) | {"runs_used": len(runs)}


def _resampled(series: Diffusion, motion: Motion, points_mm: FloatArray, wanted: BoolArray) -> FloatArray:
    volumes = [
        series.volume.like(series.volume.data[..., at]).at(apply_affine(motion.transforms[at], points_mm), 3, "nearest")
        for at in np.flatnonzero(wanted)
    ]
    return np.maximum(np.stack(volumes, axis=3), 0)


def _in_contrast_of(b0: Volume, t1: Volume) -> Volume:
    """The T1, with each intensity replaced by the b0's usual one there."""
    inside = ndimage.binary_erosion(t1.data > 0.02)
    inside = inside if inside.sum() > 10 * _CONTRAST_BINS else np.ones_like(inside)
    order = np.argsort(t1.data[inside], kind="stable")
    levels = [list(map(np.median, np.array_split(one.data[inside][order], _CONTRAST_BINS))) for one in (t1, b0)]
    return t1.like(np.interp(t1.data, [0, *levels[0]], [0, *levels[1]]))
