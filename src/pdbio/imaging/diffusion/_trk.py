"""TrackVis files in blocks, so that memory does not grow with them. nibabel's reader takes a streamline at a time."""

import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import nibabel as nib
import numpy as np
from nibabel.streamlines.trk import get_affine_trackvis_to_rasmm, header_2_dtype
from numba import njit

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.imaging._linking import link
from pdbio.imaging._stages import ToolFailed
from pdbio.imaging._volume import Volume

_HEADER = header_2_dtype.newbyteorder("<")
_BLOCK_VALUES = 2**21


@dataclass(frozen=True)
class Block:
    """Streamlines end to end. Points are in the file's own terms: mm along the voxel axes, from the grid's corner."""

    points: FloatArray
    lengths: IntArray


def write_trk(path: Path, grid: Volume, blocks: Iterable[Block]) -> int:
    """Returns the number of streamlines."""
    header = np.zeros((), _HEADER)
    header["magic_number"], header["version"], header["hdr_size"] = b"TRACK", 2, _HEADER.itemsize
    header["dimensions"], header["voxel_sizes"], header["voxel_to_rasmm"] = grid.shape, grid.voxel_mm, grid.affine
    header["voxel_order"] = "".join(nib.aff2axcodes(grid.affine)).encode()
    with path.open("wb") as file:
        file.seek(_HEADER.itemsize)
        for block in blocks:
            _packed(block.points, block.lengths).tofile(file)
            header["nb_streamlines"] += len(block.lengths)
        file.seek(0)
        file.write(header.tobytes())
    return int(header["nb_streamlines"])


def copy_with_place(source: Path, grid: Volume, target: Path) -> None:
    """A header may lack its voxel order or its matrix, and readers then assume LPS at the origin. Points on a `grid`
    follow that grid's axes, so it supplies what is missing.
    """
    header = np.array(_header(source))
    if header["voxel_order"].item().strip() and header["voxel_to_rasmm"][3, 3]:
        link(source, target)
        return
    header["version"], header["dimensions"], header["voxel_to_rasmm"] = 2, grid.shape, grid.affine
    header["voxel_order"] = header["voxel_order"].item().strip() or "".join(nib.aff2axcodes(grid.affine)).encode()
    shutil.copyfile(source, target)
    with target.open("r+b") as file:
        file.write(header.tobytes())


def trk_to_world(path: Path) -> FloatArray:
    return get_affine_trackvis_to_rasmm(_header(path)).astype(float)


def read_trk(path: Path) -> Iterator[Block]:
    header = _header(path)
    extras = int(header["nb_scalars_per_point"]), int(header["nb_properties_per_streamline"])
    rest = np.empty(0, np.float32)
    with path.open("rb") as file:
        file.seek(_HEADER.itemsize)
        while len(fresh := np.fromfile(file, "<f4", _BLOCK_VALUES)):
            values = np.concatenate([rest, fresh])
            points, lengths, used = _unpacked(values, *extras)
            rest = values[used:]
            if len(rest) > _BLOCK_VALUES:
                break
            yield Block(points, lengths)
    if len(rest):
        raise ToolFailed(f"{path}: cut off or damaged")


def _header(path: Path) -> Array:
    with path.open("rb") as file:
        raw = bytearray(file.read(_HEADER.itemsize))
    if len(raw) < _HEADER.itemsize or (header := np.frombuffer(raw, _HEADER)[0])["hdr_size"] != len(raw):
        raise ToolFailed(f"{path}: not a little-endian TrackVis file")
    return header


@njit(cache=True)
def _packed(points: FloatArray, lengths: IntArray) -> FloatArray:
    values = np.empty(points.size + len(lengths), np.float32)
    counts, flat, at = values.view(np.int32), points.ravel(), 0
    for number, length in enumerate(lengths):
        counts[at + number] = length
        for value in range(at, at + 3 * length):
            values[value + number + 1] = flat[value]
        at += 3 * length
    return values


@njit(cache=True)
def _unpacked(values: FloatArray, scalars: int, properties: int) -> tuple[FloatArray, IntArray, int]:
    """The whole streamlines among these values, and how many values they took."""
    counts, width = values.view(np.int32), 3 + scalars
    points, lengths = np.empty((len(values) // 3, 3), np.float32), np.empty(len(values), np.int32)
    at = lines = filled = 0
    while at < len(values) and counts[at] >= 0 and at + 1 + counts[at] * width + properties <= len(values):
        for point in range(counts[at]):
            for axis in range(3):
                points[filled + point, axis] = values[at + 1 + point * width + axis]
        lengths[lines] = counts[at]
        lines, filled, at = lines + 1, filled + counts[at], at + 1 + counts[at] * width + properties
    return points[:filled], lengths[:lines], at
