"""The distortion that two b0s of opposite phase encodings share (Chang and Fitzpatrick 1992; Andersson et al. 2003).

Each is shifted along the encoding, the one forth and the other back, and brightened where that squeezes it. The smooth
shift that makes them agree is found by Gauss-Newton steps, from blurred images to sharp ones.
"""

from dataclasses import dataclass

import numpy as np
from nibabel.affines import apply_affine, from_matvec
from scipy import ndimage, sparse
from scipy.sparse.linalg import cg
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio.imaging._volume import Volume

# The blur of each level in mm, and the weight of smoothness there.
_LEVELS = ((20, 0.3), (12, 0.15), (7, 0.06), (4, 0.03), (2, 0.015))
_ROUGH_LEVELS, _ROUGH_VOXEL_MM = 3, 4.0
_STEPS, _SOLVER_STEPS, _LEAST_STRETCH = 3, 40, 0.05
_CLEAR_SHIFT_MM, _CLEAR_GAIN = 1.0, 0.5


@dataclass(frozen=True)
class Opposed:
    """`shift_mm` says how far along its axis the first image shows each point. `rigid` leads into the second's world.

    `left` is the share of their squared difference that the shift leaves, and `usual_mm` its size where it is large.
    """

    shift_mm: Volume
    rigid: FloatArray
    left: float
    usual_mm: float

    @property
    def is_clear(self) -> bool:
        """Noise and motion can be fitted a little too, but not by so much."""
        return self.usual_mm > _CLEAR_SHIFT_MM and self.left < _CLEAR_GAIN


def fit_opposed(first: Volume, second: Volume, axis: int, ratio: float = 1, roughly: bool = False) -> Opposed:
    """`ratio` is the second's readout time as a share of the first's."""
    every = np.maximum(np.round(_ROUGH_VOXEL_MM / first.voxel_mm), 1).astype(int) if roughly else np.ones(3, int)
    grid = Volume(first.data[:: every[0], :: every[1], :: every[2]], first.affine @ np.diag([*every, 1]))
    points, along = grid.points_mm(), grid.axes[:, axis].astype(np.float32)
    scale = max(float(np.percentile(first.data, 95)), 1e-9)
    gain = first.onto(grid).data.sum() / max(second.onto(grid).data.sum(), 1e-9)
    slope = _differences(grid, axis, central=True)
    roughness = sum(one.T @ one for one in (_differences(grid, at, central=False) for at in range(3)))
    shift, rigid = np.zeros(grid.data.size, np.float32), np.eye(4)
    for fwhm_mm, weight in _LEVELS[: _ROUGH_LEVELS if roughly else None]:
        pair = (
            first.like(first.data / scale).smoothed(fwhm_mm),
            second.like(second.data * gain / scale).smoothed(fwhm_mm),
        )
        for _ in range(_STEPS):
            seen, by_shift, by_stretch = _unwarped(pair, points, along, shift, slope, ratio, rigid)
            jacobian = sparse.diags(by_shift) + sparse.diags(by_stretch) @ slope
            normal = (jacobian.T @ jacobian + weight * roughness).tocsr()
            downhill = -(jacobian.T @ (seen[0] - seen[1]) + weight * (roughness @ shift))
            step = cg(normal, downhill, maxiter=_SOLVER_STEPS, M=sparse.diags(1 / normal.diagonal()), rtol=1e-2)[0]
            shift = shift + np.clip(step, -fwhm_mm / 2, fwhm_mm / 2).astype(np.float32)
            seen = _unwarped(pair, points, along, shift, slope, ratio, rigid)[0]
            rigid = rigid @ _rigid_step(grid, seen[0], seen[1], axis)
    before, after = (_unwarped(pair, points, along, one, slope, ratio, rigid)[0] for one in (0 * shift, shift))
    left = np.sum(np.subtract(*after) ** 2) / max(np.sum(np.subtract(*before) ** 2), 1e-9)
    inside = shift[after[0] > 0.3]
    usual_mm = np.percentile(np.abs(inside - np.median(inside)), 95) if len(inside) else 0
    return Opposed(grid.like(shift.reshape(grid.shape)), rigid, float(left), float(usual_mm))


def stretch(shift_mm: Volume, axis: int) -> FloatArray:
    """By how much a shift along the axis spreads each voxel's signal."""
    return np.maximum(1 + np.gradient(shift_mm.data, shift_mm.voxel_mm[axis], axis=axis), _LEAST_STRETCH)


def _unwarped(
    pair: tuple[Volume, Volume],
    points: FloatArray,
    along: FloatArray,
    shift: FloatArray,
    slope: sparse.csr_matrix,
    ratio: float,
    rigid: FloatArray,
) -> tuple[list[FloatArray], FloatArray, FloatArray]:
    """Both corrected images, and how their difference changes with the shift and with its slope."""
    seen, by_shift, by_stretch = [], np.zeros_like(shift), np.zeros_like(shift)
    for image, share, moved in zip(pair, (1, -ratio), (np.eye(4), rigid), strict=True):
        there = points.reshape(-1, 3) + share * shift[:, None] * along
        behind, ahead = (
            image.at(apply_affine(moved.astype(np.float32), there + way * along), mode="nearest") for way in (-0.5, 0.5)
        )
        spread = np.maximum(1 + share * (slope @ shift), _LEAST_STRETCH)
        seen.append((behind + ahead) / 2 * spread)
        by_shift += abs(share) * (ahead - behind) * spread
        by_stretch += abs(share) * (behind + ahead) / 2
    return seen, by_shift, by_stretch


def _rigid_step(grid: Volume, first: FloatArray, second: FloatArray, axis: int) -> FloatArray:
    """How the head moved between the two. A move along the encoding is the same as a shift, and is left to that."""
    mean = ((first + second) / 2).reshape(grid.shape)
    inside = ndimage.binary_erosion(np.ones(grid.shape, bool)) & (mean > 0.05)
    if inside.sum() < 100:
        return np.eye(4)
    points = grid.points_mm(inside)
    slopes = np.stack(np.gradient(mean, *grid.voxel_mm), axis=-1)[inside] @ grid.axes.T
    centre, across = points.mean(axis=0), np.delete(grid.axes, axis, axis=1)
    design = np.column_stack([np.cross(points - centre, slopes), slopes @ across])
    step = np.linalg.lstsq(design, (first - second)[inside.ravel()])[0]
    turn = Rotation.from_rotvec(step[:3]).as_matrix()
    return from_matvec(turn, centre - turn @ centre + across @ step[3:])


def _differences(grid: Volume, axis: int, central: bool) -> sparse.csr_matrix:
    """The slope per mm along one axis, as a matrix on the flattened grid."""
    size = grid.shape[axis]
    rows = np.gradient(np.eye(size), axis=0) if central else np.diff(np.eye(size), axis=0)
    parts = [sparse.csr_matrix(rows) if at == axis else sparse.identity(one) for at, one in enumerate(grid.shape)]
    return (sparse.kron(sparse.kron(parts[0], parts[1]), parts[2]) / grid.voxel_mm[axis]).tocsr().astype(np.float32)
