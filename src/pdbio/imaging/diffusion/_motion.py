"""Head motion and eddy currents: each volume is matched to what the others of its shell predict of it.

A volume has nine parameters: three turns, three shifts, and a shift along the phase encoding that grows linearly along
each axis. Positions are in mm along the voxel axes, from the centre of the brain.
"""

from dataclasses import dataclass

import numpy as np
from nibabel.affines import apply_affine, from_matvec
from scipy import ndimage
from scipy.spatial.transform import Rotation

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio._progress import progress
from pdbio.imaging._volume import Volume
from pdbio.imaging.diffusion._dropout import quadratic_design
from pdbio.imaging.diffusion._series import Diffusion

_PASSES, _STEPS = 3, 4
_MAX_POINTS = 30_000
_SMOOTHING_VOXELS = 1.5
_HEAD_RADIUS_MM = 50  # turns a rotation into a displacement (Power et al. 2012)


@dataclass(frozen=True)
class Motion:
    """Per volume, in the world: where a point of the first b0 is found, and how the head was turned."""

    transforms: FloatArray
    rotations: FloatArray
    displacement_mm: FloatArray  # from the volume before


def estimate_motion(series: Diffusion, mask: BoolArray, phase_axis: int) -> Motion:
    """Shells cannot be matched to each other, so each starts where the volume before its first one lay."""
    grid = series.volume
    to_world = from_matvec(grid.axes, grid.points_mm(mask).mean(axis=0))
    local = grid.moved(np.linalg.inv(to_world)).smoothed(_SMOOTHING_VOXELS * grid.voxel_mm.min())
    where = np.argwhere(ndimage.binary_dilation(mask, iterations=2))
    where = where[:: -(-len(where) // _MAX_POINTS)]
    shells = series.shells
    parameters = np.zeros((len(shells), 9))
    for shell in np.unique(shells):
        own = shells == shell
        if own.sum() > 1:
            volumes = local.like(local.data[..., own])
            parameters[own] = _match_shell(volumes, series.directions[own], where, phase_axis if shell else None)
    rigid = np.array([_matrix(one[:6]) for one in parameters])
    for first in np.sort(np.unique(shells, return_index=True)[1]):
        own = shells == shells[first]
        rigid[own] = rigid[own] @ np.linalg.inv(rigid[first]) @ (rigid[first - 1] if first else np.eye(4))
    eddy = np.tile(np.eye(4), (len(shells), 1, 1))
    eddy[:, phase_axis, :3] += parameters[:, 6:]
    transforms, rigid_in_world = (to_world @ one @ np.linalg.inv(to_world) for one in (eddy @ rigid, rigid))
    poses = np.column_stack([Rotation.from_matrix(rigid[:, :3, :3]).as_rotvec(), rigid[:, :3, 3]])
    return Motion(transforms, rigid_in_world[:, :3, :3], framewise_displacement_mm(poses[:, :3], poses[:, 3:]))


def framewise_displacement_mm(turns_rad: FloatArray, shifts_mm: FloatArray) -> FloatArray:
    moves = (np.linalg.norm(np.diff(one, axis=0, prepend=one[:1]), axis=1) for one in (turns_rad, shifts_mm))
    return _HEAD_RADIUS_MM * next(moves) + next(moves)


def _match_shell(volumes: Volume, directions: FloatArray, where: Array, phase_axis: int | None) -> FloatArray:
    """Gauss-Newton steps, with the slopes of the target, which stay the same throughout."""
    count = len(directions)
    points = apply_affine(volumes.affine, where)
    singles = [volumes.like(np.ascontiguousarray(volumes.data[..., at])) for at in range(count)]
    parameters, aligned = np.zeros((count, 9)), volumes.data
    for number in progress(range(_PASSES), "pass"):
        if number:
            everywhere = volumes.points_mm()
            moved = [apply_affine(_matrix(own, phase_axis).astype(np.float32), everywhere) for own in parameters]
            aligned = np.stack([one.at(there, mode="nearest") for one, there in zip(singles, moved, strict=True)], -1)
        # At first the volumes are too far apart for a model, and their median is sharper.
        median = None if number else np.median(aligned, axis=3)
        for at, weights in enumerate(_prediction_weights(directions)):
            target = aligned @ weights.astype(np.float32) if median is None else median
            slopes = np.column_stack([one[tuple(where.T)] for one in np.gradient(target, *volumes.voxel_mm)])
            eddy = np.zeros_like(points) if phase_axis is None else slopes[:, [phase_axis]] * points
            design = np.column_stack([np.cross(points, slopes), slopes, eddy, target[tuple(where.T)]])
            solver = np.linalg.pinv(design.T @ design) @ design.T
            for _ in range(_STEPS):
                seen = singles[at].at(apply_affine(_matrix(parameters[at], phase_axis), points), mode="nearest")
                *step, gain = solver @ seen
                parameters[at] -= np.array(step) / max(gain, 0.2) * (0.8 if count > 2 else 0.5)
        parameters -= parameters.mean(axis=0)  # eddy currents cancel over a shell, and nothing else fixes its place
    return parameters


def _prediction_weights(directions: FloatArray) -> FloatArray:
    """Row i predicts volume i from all others, by a damped quadratic form in the gradient's direction."""
    design, damping = quadratic_design(directions)
    hat = design @ np.linalg.solve(design.T @ design + damping, design.T)
    return (hat - np.diag(hat.diagonal())) / (1 - hat.diagonal())[:, None]


def _matrix(parameters: FloatArray, phase_axis: int | None = None) -> FloatArray:
    eddy = np.eye(4)
    if phase_axis is not None:
        eddy[phase_axis, :3] += parameters[6:]
    return eddy @ from_matvec(Rotation.from_rotvec(parameters[:3]).as_matrix(), parameters[3:6])
