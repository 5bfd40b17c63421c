"""Step: how many streamlines join each two regions."""

import math
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numba import njit
from scipy import ndimage

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._regions import NAMES
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._template import region_indices
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion._trk import read_trk, trk_to_world


@scan_step
def count_streamlines(
    tracks: Path, anatomy: Path, tensors: Path, by: Literal["passing", "ends"], end_radius_mm: float, folder: Path
) -> Measures:
    """Each algorithm's matrix as counts, and divided by its largest count. diffusivity.txt has regions' FA and MD."""
    regions = region_indices(load_volume(anatomy / "labels.nii.gz", np.int32))
    totals, joined = [], []
    for algorithm in ALGORITHMS:
        counts, total = connectome(tracks / f"{algorithm}.trk", regions, end_radius_mm if by == "ends" else None)
        for name, matrix in ((algorithm, counts / max(counts.max(), 1)), (f"{algorithm}_counts", counts)):
            table = pd.DataFrame(matrix, NAMES, NAMES)
            table.to_csv(
                folder / f"{name}.tsv", sep="\t", index_label="region", float_format="%.6g", lineterminator="\n"
            )
        totals.append(total)
        joined.append(np.count_nonzero(counts.any(axis=1)))
    points, index = regions.points_mm(regions.data > 0), regions.data[regions.data > 0]
    fa, md = (load_volume(tensors / f"{name}.nii.gz").at(points, 0) for name in ("fa", "md"))
    with np.errstate(invalid="ignore"):  # NaN for a region that the diffusion scan lacks
        means = [ndimage.mean(one, index * (md > 0), np.arange(1, len(NAMES) + 1)) for one in (fa, md)]
    np.savetxt(folder / "diffusivity.txt", np.column_stack(means))
    return {"streamlines": min(totals), "regions_connected": int(min(joined))}


def connectome(trk: Path, regions: Volume, end_radius_mm: float | None) -> tuple[IntArray, int]:
    """A symmetric matrix with an empty diagonal, and the number of streamlines.

    Without a radius, a streamline joins every two regions in which it has a point. With one, it joins those of its
    ends; an end outside any region takes the nearest within the radius.
    """
    to_voxels = np.linalg.inv(regions.affine) @ trk_to_world(trk)
    counts, total = np.zeros((len(NAMES) + 1, len(NAMES) + 1), np.int64), 0
    labels = np.ascontiguousarray(regions.data, np.uint8)
    for block in read_trk(trk):
        if end_radius_mm is None:
            _count_passing(block.points, block.lengths, to_voxels, labels, counts)
        else:
            _count_ends(block.points, block.lengths, to_voxels, labels, regions.voxel_mm, float(end_radius_mm), counts)
        total += len(block.lengths)
    np.fill_diagonal(counts, 0)
    return (counts + counts.T)[1:, 1:], total


@njit(cache=True)
def _count_passing(points: FloatArray, lengths: IntArray, to_voxels: FloatArray, labels: Array, counts: Array) -> None:
    last_visitor, visited, start = np.full(len(counts), -1), np.empty(len(counts), np.int64), 0
    for line, length in enumerate(lengths):
        found = 0
        for point in range(start, start + length):
            x, y, z = _in_voxels(points, point, to_voxels)
            region = _label(labels, math.floor(x + 0.5), math.floor(y + 0.5), math.floor(z + 0.5))
            if region and last_visitor[region] != line:
                for earlier in range(found):
                    counts[visited[earlier], region] += 1
                last_visitor[region], visited[found] = line, region
                found += 1
        start += length


@njit(cache=True)
def _count_ends(
    points: FloatArray,
    lengths: IntArray,
    to_voxels: FloatArray,
    labels: Array,
    voxel_mm: FloatArray,
    radius_mm: float,
    counts: Array,
) -> None:
    start = 0
    for length in lengths:
        if length:
            first = _nearest_label(labels, _in_voxels(points, start, to_voxels), voxel_mm, radius_mm)
            last = _nearest_label(labels, _in_voxels(points, start + length - 1, to_voxels), voxel_mm, radius_mm)
            counts[first, last] += 1
        start += length


@njit(cache=True)
def _nearest_label(labels: Array, at: tuple[float, float, float], voxel_mm: FloatArray, radius_mm: float) -> int:
    x, y, z = at
    best, least = _label(labels, math.floor(x + 0.5), math.floor(y + 0.5), math.floor(z + 0.5)), radius_mm**2
    if best > 0:
        return best
    for i in range(math.ceil(x - radius_mm / voxel_mm[0]), math.floor(x + radius_mm / voxel_mm[0]) + 1):
        for j in range(math.ceil(y - radius_mm / voxel_mm[1]), math.floor(y + radius_mm / voxel_mm[1]) + 1):
            for k in range(math.ceil(z - radius_mm / voxel_mm[2]), math.floor(z + radius_mm / voxel_mm[2]) + 1):
                region = _label(labels, i, j, k)
                squared = ((i - x) * voxel_mm[0]) ** 2 + ((j - y) * voxel_mm[1]) ** 2 + ((k - z) * voxel_mm[2]) ** 2
                if region > 0 and squared < least:
                    best, least = region, squared
    return best


@njit(cache=True, inline="always")
def _in_voxels(points: FloatArray, point: int, m: FloatArray) -> tuple[float, float, float]:
    x, y, z = points[point, 0], points[point, 1], points[point, 2]
    return (
        m[0, 0] * x + m[0, 1] * y + m[0, 2] * z + m[0, 3],
        m[1, 0] * x + m[1, 1] * y + m[1, 2] * z + m[1, 3],
        m[2, 0] * x + m[2, 1] * y + m[2, 2] * z + m[2, 3],
    )


@njit(cache=True)
def _label(labels: Array, i: int, j: int, k: int) -> int:
    if 0 <= i < labels.shape[0] and 0 <= j < labels.shape[1] and 0 <= k < labels.shape[2]:
        return labels[i, j, k]
    return 0
