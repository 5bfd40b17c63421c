"""Labelled windows of each sensor in a stretch."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray, IntArray
from pdbio.detectors._classes import FREEZE, NONE, PRE
from pdbio.detectors._grid import RANGES, RATE_HZ, Grid
from pdbio.formats.sensors import place_of
from pdbio.recordings import Stretch, recording_name
from pdbio.signals import resample_windows, resampled
from pdbio.storage import Computed, LongArray, chunks

_BATCH_WINDOWS = 256  # their spectra stay in the cache
PART_WINDOWS = 2**13  # how many are described at a time; no result depends on it


@dataclass(frozen=True)
class Series:
    """One sensor's consecutive `windows`, numbered from the start of their stretch, and one row of `table` each."""

    site: str
    sensor: str
    windows: range
    _table: Callable[[IntArray], dict[str, object]]
    _signal: LongArray
    _rate_hz: float
    _grid: Grid

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.rows()

    def rows(self, **columns: object) -> pd.DataFrame:
        """The table, with further `columns`."""
        worn = {"site": self.site, "place": place_of(self.site), "sensor": self.sensor}
        return pd.DataFrame(self._table(np.array(self.windows)) | worn | columns)

    def part(self, rows: slice) -> "Series":
        return replace(self, windows=self.windows[rows])

    def parts(self) -> Iterator["Series"]:
        """Few enough windows each that a week's recording fits in memory."""
        return map(self.part, chunks(len(self.windows), PART_WINDOWS))

    def batches(self) -> Iterator[FloatArray]:
        """(windows, 3, samples) in g or rad/s, at RATE_HZ."""
        length = self._grid.length(self._rate_hz)
        for rows in chunks(len(self.windows), _BATCH_WINDOWS):
            first = self._grid.first_samples(np.array(self.windows[rows]), self._rate_hz)
            every = np.lib.stride_tricks.sliding_window_view(self._signal[first[0] : first[-1] + length], length, 0)
            yield resample_windows(every[first - first[0]], round(self._grid.window_s * RATE_HZ))


def sensor_series(
    stretch: Stretch, grid: Grid, speed: float = 1.0, sensors: Collection[str] = ("acc",)
) -> Iterator[Series]:
    """Every window in which a sensor has all its samples. `speed` plays the stretch faster, to augment it."""
    native_hz, samples = stretch.rate_hz * speed, len(stretch.label)
    rate_hz = native_hz if grid.causal else RATE_HZ
    table = partial(_table, stretch, np.r_[stretch.runs(FREEZE)[:, 0], np.inf], grid, speed)
    first: IntArray | None = None
    for site, sensor in product(stretch.sites, [one for one in stretch.signals if one in sensors]):
        for start, stop in stretch.whole_runs(site, sensor=sensor).tolist():
            held = Computed(samples, partial(_held, stretch, site, sensor, start, stop))
            signal = resampled(held, native_hz, rate_hz)
            if first is None:
                first = grid.first_samples(np.arange(grid.count(len(signal), rate_hz)), native_hz)
            ending = np.searchsorted(first, stop - grid.length(native_hz), "right") if stop < samples else len(first)
            if windows := range(np.searchsorted(first, start), ending):
                yield Series(site, sensor, windows, table, signal, rate_hz, grid)


def _held(stretch: Stretch, site: str, sensor: str, start: int, stop: int, rows: slice) -> FloatArray:
    """Level beyond the run from `start` to `stop`, only so that the filter can run. No window reaches there."""
    inside = np.clip(np.arange(rows.start, rows.stop), start, stop - 1)
    values = stretch.signals[sensor][inside[0] : inside[-1] + 1][:, stretch.sites.index(site)]
    limit = RANGES[sensor]
    return np.clip(values if len(values) == len(inside) else values[inside - inside[0]], -limit, limit).astype(float)


def _table(stretch: Stretch, onsets: FloatArray, grid: Grid, speed: float, windows: IntArray) -> dict[str, object]:
    offset_s = windows * grid.step_s * speed
    start_s = np.round(stretch.start_s + offset_s, 6)
    if grid.causal:
        sample = grid.first_samples(windows, stretch.rate_hz * speed) + grid.length(stretch.rate_hz * speed) - 1
    else:
        sample = np.round((offset_s + grid.window_s * speed / 2) * stretch.rate_hz).astype(int)
    until_onset_s = (onsets[np.searchsorted(onsets, sample, side="right")] - sample) / stretch.rate_hz
    label = stretch.label[sample].astype(np.int64)
    name = f"{stretch.subject}/{recording_name(stretch.record, stretch.segment)}"
    return {
        "subject": stretch.subject,
        "record": stretch.record,
        "segment": stretch.segment,
        "item": [f"{name}@{time_s:.3f}" for time_s in start_s],
        "start_s": start_s,
        "end_s": np.round(start_s + grid.window_s * speed, 6),
        "truth": np.where((label == NONE) & (until_onset_s <= grid.pre_s + 1e-9), PRE, label),
        "synthetic": False,
    }
