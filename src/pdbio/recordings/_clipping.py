"""Whether a sensor reached the end of its range."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.signals import joined_runs, true_runs
from pdbio.storage import LongArray, stacked

_COMMON_RANGES = {"acc": np.array([2, 4, 6, 8, 16]), "gyr": np.radians([125, 250, 500, 1000, 2000, 4000])}
_LEAST_SPREAD = {"acc": 0.3, "gyr": 1.0}  # in g and rad/s; a resting sensor's few values pile up too
_LEAST_SAMPLES = 3
_BAND_SHARE = 0.05


@dataclass(frozen=True)
class Clipping:
    """How many samples lie at a limit. `limits` are (low or high, axes) in the file's unit, infinite if not reached.

    `runs` are the (first, stop) rows of such samples, joined where they lie close together.
    """

    samples: int
    limits: FloatArray
    runs: IntArray


class Extremes:
    """Collects each chunk's least and greatest values, so that only the chunks that matter are read again."""

    def __init__(self) -> None:
        self._chunks: list[slice] = []
        self._ends: list[FloatArray] = []

    def add(self, rows: slice, values: FloatArray) -> None:
        self._chunks.append(rows)
        self._ends.append(np.array([np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)]))

    def clipping(self, kind: str, axes: Sequence[LongArray], scale: float, close_rows: int) -> Clipping:
        every = np.array(self._ends)
        ends = np.array([np.fmin.reduce(every[:, 0]), np.fmax.reduce(every[:, 1])])
        limits = np.array([[-np.inf] * 3, [np.inf] * 3])
        spreads = ends[1] - ends[0]
        for axis in np.flatnonzero(spreads * scale >= _LEAST_SPREAD[kind]).tolist():
            for side, end in enumerate(ends[:, axis]):
                reached = [rows for rows, own in zip(self._chunks, every, strict=True) if own[side, axis] == end]
                if sum(np.count_nonzero(axes[axis][rows] == end) for rows in reached) < _LEAST_SAMPLES:
                    continue
                band = _BAND_SHARE * spreads[axis]
                near = [self._chunks[at] for at in np.flatnonzero(np.abs(every[:, side, axis] - end) <= band)]
                is_common = np.abs(abs(end) * scale / _COMMON_RANGES[kind] - 1).min() < 0.01
                if _piles_up(axes[axis], end, band, reached, near, is_common):
                    limits[side, axis] = end
        touched = [rows for rows, own in zip(self._chunks, every, strict=True) if np.any(own == limits)]
        runs = joined_runs(
            rows.start + true_runs((stacked(axes, rows) == limits[..., None]).any(axis=(0, 1))) for rows in touched
        )
        return Clipping(int(np.diff(runs).sum()), limits, joined_runs([runs], max_gap=close_rows))


def _piles_up(
    axis: LongArray, end: float, band: float, reached: list[slice], near: list[slice], is_common: bool
) -> bool:
    """A free peak is reached once, and the values just short of it are commoner than it is."""
    count = sum(np.count_nonzero(axis[rows] == end) for rows in reached)
    # A test signal that repeats exactly comes to its peak the same way each time, and a stuck one comes only once.
    ways: set[float] = set()
    for rows in reached:
        values = axis[max(rows.start - 1, 0) : rows.stop]
        ways |= set(values[:-1][(values[1:] == end) & (values[:-1] != end)][:100].tolist())
    if len(ways) < _LEAST_SAMPLES:
        return False
    short_of_it = sum(np.count_nonzero(np.abs(axis[rows] - end) <= band) for rows in near) - count
    return bool(is_common or 2 * short_of_it < count)
