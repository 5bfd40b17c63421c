"""Step: streamlines by each of the four algorithms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numba import njit

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio._progress import progress
from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._stages import scan_step
from pdbio.imaging.diffusion._tensors import Tensors, load_tensors
from pdbio.imaging.diffusion._tracker import track
from pdbio.imaging.diffusion._trk import Block, write_trk

_MARGIN_VOXELS = 3
_SEEDS_PER_BLOCK = 2048
_MAX_LENGTH_MM = 250
# The powers of 1 / 1.2207... spread points evenly through a cube, however many there are (Roberts 2018).
_SPREADING = 1.2207440846 ** -np.arange(1.0, 4.0)


@dataclass(frozen=True)
class Tracking:
    """`max_angle_deg` holds between two steps. Points are stored every `spacing_mm`, or else every half voxel."""

    step_mm: float
    max_angle_deg: float
    seed_fa: float
    stop_fa: float
    seeds_per_voxel: int
    min_length_mm: float
    spacing_mm: float | None = None


@scan_step
def track_fibres(tensors: Path, options: Tracking, folder: Path) -> None:
    fitted = load_tensors(tensors)
    for algorithm in progress(ALGORITHMS, "algorithm"):
        write_trk(folder / f"{algorithm}.trk", fitted.components, streamlines(fitted, algorithm, options))


def streamlines(tensors: Tensors, algorithm: str, options: Tracking) -> Iterator[Block]:
    """Both ways from each seed. The first seed of a voxel is its centre. Any number of threads gives the same."""
    grid = tensors.components
    field = np.concatenate([tensors.fa[..., None], tensors.principal, grid.data], axis=3, dtype=np.float32)
    field = np.ascontiguousarray(np.pad(field, [(_MARGIN_VOXELS, _MARGIN_VOXELS)] * 3 + [(0, 0)]))
    voxel_mm = float(grid.voxel_mm.min())
    step_mm = min(options.step_mm, voxel_mm / 2)
    steps_per_point = (options.spacing_mm or voxel_mm / 2) / step_mm
    max_steps = round(_MAX_LENGTH_MM / step_mm)
    limits = (
        max(options.stop_fa, 1e-3),
        math.cos(math.radians(options.max_angle_deg)),
        max(1, math.ceil(options.min_length_mm / step_mm)),
        max_steps,
    )
    points = np.empty((_SEEDS_PER_BLOCK, round(max_steps / steps_per_point) + 3, 3), np.float32)
    voxels_per_step = np.linalg.inv(grid.affine[:3, :3]) * step_mm
    for seeds in _seed_blocks(tensors.fa > options.seed_fa, options.seeds_per_voxel):
        lengths = np.zeros(_SEEDS_PER_BLOCK, np.int32)
        shape = (voxel_mm / step_mm, steps_per_point, points, lengths)
        track(field, voxels_per_step, seeds + _MARGIN_VOXELS, ALGORITHMS.index(algorithm), *limits, *shape)
        yield Block(_end_to_end(points, lengths, grid.voxel_mm), lengths[lengths > 0])


@njit(cache=True)
def _end_to_end(points: FloatArray, lengths: IntArray, voxel_mm: FloatArray) -> FloatArray:
    """In the terms of a `Block`."""
    kept, at = np.empty((lengths.sum(), 3), np.float32), 0
    for line, length in enumerate(lengths):
        for point in range(length):
            for axis in range(3):
                kept[at + point, axis] = (points[line, point, axis] + 0.5 - _MARGIN_VOXELS) * voxel_mm[axis]
        at += length
    return kept


def _seed_blocks(seeded: BoolArray, per_voxel: int) -> Iterator[FloatArray]:
    voxels = np.argwhere(seeded)
    for number in range(per_voxel):
        offset = (0.5 + number * _SPREADING) % 1 - 0.5
        for start in range(0, len(voxels), _SEEDS_PER_BLOCK):
            yield np.ascontiguousarray(voxels[start : start + _SEEDS_PER_BLOCK] + offset)
