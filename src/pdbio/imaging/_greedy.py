"""Registration of two images of one contrast: affine, and then by small steps of local correlation.

The second is the greedy scheme of Joshi et al. 2004, with the metric of Avants et al. 2008.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from nibabel.affines import apply_affine, from_matvec
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio.imaging._kernels import along_slopes, blurred, box_means, displaced
from pdbio.imaging._volume import Deformation, Volume, correlation

_AFFINE_LEVELS_MM, _AFFINE_STEPS = (8, 4), 12
_START_PITCHES_DEG = (0, -25, 25)  # heads lie tilted, and a stooped one most of all
_INVERSE_STEPS = 30
_FLAT_VARIANCE = np.float32(0.02**2)  # of intensities from 0 to 1; it keeps noise from being matched


@dataclass(frozen=True)
class Stiffness:
    """In voxels of each level: the smoothing of a step and of their sum, and the reach of the local correlation."""

    step_sigma: float
    field_sigma: float
    longest_step: float = 0.8
    radius: int = 2


def fit_affine(fixed: Volume, moving: Volume) -> FloatArray:
    """The matrix from fixed to moving points. Both are brains on a background of 0."""
    (centre, spread), (other_centre, other_spread) = _moments_mm(fixed), _moments_mm(moving)
    turns = Rotation.from_euler("x", np.array(_START_PITCHES_DEG)[:, None], degrees=True).as_matrix()
    starts = [from_matvec(one, other_centre - one @ centre) for one in turns * other_spread / spread]
    for level_mm in _AFFINE_LEVELS_MM:
        target, source = (one.averaged_onto(one.grid_around(level_mm, 2 * level_mm)) for one in (fixed, moving))
        starts = [max((_refined(target, source, centre, one) for one in starts), key=lambda found: found[0])[1]]
    return starts[0]


def _moments_mm(brain: Volume) -> tuple[FloatArray, float]:
    points = brain.points_mm(brain.data > 0.1).astype(float)
    return points.mean(axis=0), float(np.sqrt(points.var(axis=0).sum()))


def _refined(fixed: Volume, moving: Volume, centre: FloatArray, matrix: FloatArray) -> tuple[float, FloatArray]:
    """Gauss-Newton steps with the fixed image's slopes, and a free gain. Returns the correlation too."""
    points, wanted = fixed.points_mm().reshape(-1, 3), fixed.data.ravel()
    slopes = np.stack(list(np.gradient(fixed.data, *fixed.voxel_mm)), axis=-1).reshape(-1, 3)
    arms = np.column_stack([points - centre, np.ones(len(points))])
    design = np.column_stack([np.einsum("ni,nj->nij", slopes, arms).reshape(-1, 12), wanted])
    solver = np.linalg.pinv(design.T @ design) @ design.T
    for _ in range(_AFFINE_STEPS):
        *step, gain = solver @ moving.at(apply_affine(matrix, points))
        change = np.reshape(step, (3, 4)) / max(gain, 0.1)
        matrix = matrix @ np.linalg.inv(from_matvec(np.eye(3) + change[:, :3], change[:, 3] - change[:, :3] @ centre))
    return correlation(moving.at(apply_affine(matrix, points)), wanted), matrix


def fit_deformation(fixed: Volume, moving: Volume, iterations: Sequence[int], stiffness: Stiffness) -> Deformation:
    """Of two images on one upright grid of cubes. Each level has twice the resolution of the one before."""
    pair = np.stack([fixed.data, moving.data]).astype(np.float32)
    field: FloatArray = np.zeros(0, np.float32)
    for level, count in enumerate(iterations):
        shrink = 2 ** (len(iterations) - 1 - level)
        small = blurred(pair, 0.45 * shrink)[:, ::shrink, ::shrink, ::shrink].copy() if shrink > 1 else pair
        field = _doubled(field, small.shape[1:]) if level else np.zeros((3, *small.shape[1:]), np.float32)
        field = _descended(small[:1], small[1:], field, count, stiffness)
    return Deformation(*(fixed.like(np.moveaxis(one, 0, 3) * fixed.voxel_mm[0]) for one in (field, _inverse(field))))


def _descended(fixed: FloatArray, moving: FloatArray, field: FloatArray, count: int, own: Stiffness) -> FloatArray:
    fixed_mean, fixed_square = box_means(np.concatenate([fixed, fixed**2]), own.radius)
    fixed_variance = fixed_square - fixed_mean**2 + _FLAT_VARIANCE
    for number in range(count):
        warped = displaced(moving, field)
        mean, square, product = box_means(np.concatenate([warped, warped**2, warped * fixed]), own.radius)
        variance, covariance = square - mean**2 + _FLAT_VARIANCE, np.maximum(product - mean * fixed_mean, 0)
        # The slope of covariance² / (variance * fixed variance), summed over the neighbourhoods that hold a voxel.
        first = covariance / (variance * fixed_variance)
        second = first * covariance / variance
        sums = box_means(np.stack([first, second, second * mean - first * fixed_mean]), own.radius)
        step = blurred(along_slopes(warped[0], fixed[0] * sums[0] - warped[0] * sums[1] + sums[2]), own.step_sigma)
        longest = np.sqrt(np.einsum("cxyz,cxyz->xyz", step, step).max())
        # Shorter steps at the end let the field settle.
        step *= np.float32(own.longest_step * min(1, 3 * (1 - number / count)) / max(longest, 1e-20))
        field = blurred(step + displaced(field, step), own.field_sigma)
    return field


def _doubled(field: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    for axis, size in enumerate(shape, start=1):
        low, high = np.arange(size) // 2, np.minimum((np.arange(size) + 1) // 2, field.shape[axis] - 1)
        field = (field.take(low, axis) + field.take(high, axis)) / 2
    return np.ascontiguousarray(2 * field)


def _inverse(field: FloatArray) -> FloatArray:
    """Damped, so that it also converges where a ventricle has grown threefold."""
    inverse = -field
    for _ in range(_INVERSE_STEPS):
        inverse -= np.float32(0.35) * (inverse + displaced(field, inverse))
    return inverse
