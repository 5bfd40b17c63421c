"""Labelled windows of each sensor in a stretch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray, IntArray
from pdbio.formats._sites import place_of
from pdbio.freezing._classes import FREEZE, NONE, PRE
from pdbio.freezing._grid import RANGE_G, RATE_HZ, Grid
from pdbio.signals._resampling import resample, resample_windows
from pdbio.signals._runs import true_runs
from pdbio.stretches._stretch import Stretch, recording_name

_BATCH_WINDOWS = 1024


@dataclass(frozen=True)
class Series:
    """One sensor's consecutive windows, one row of `table` each."""

    site: str
    table: pd.DataFrame
    _acc_g: FloatArray
    _first_samples: IntArray
    _length: int
    _window_s: float

    def batches(self) -> Iterator[FloatArray]:
        """(windows, 3, samples) in g at RATE_HZ, few at a time so that a day's recording fits in memory."""
        every = np.lib.stride_tricks.sliding_window_view(self._acc_g, self._length, axis=0)
        for at in range(0, len(self.table), _BATCH_WINDOWS):
            windows_g = every[self._first_samples[at : at + _BATCH_WINDOWS]]
            yield resample_windows(windows_g, round(self._window_s * RATE_HZ))


def sensor_series(stretch: Stretch, grid: Grid, speed: float = 1.0) -> Iterator[Series]:
    """Every window in which a sensor has all its samples. `speed` plays the stretch faster, to augment it."""
    native_hz = stretch.rate_hz * speed
    for at, site in enumerate(stretch.sites):
        acc_g = np.clip(stretch.acc_g[:, at].astype(float), -RANGE_G, RANGE_G)
        missing = np.isnan(acc_g).any(axis=1)
        if missing.any():  # bridged only so that the filter can run; no window reaches into a bridge
            known = np.flatnonzero(~missing)
            acc_g = np.column_stack([np.interp(np.arange(len(acc_g)), known, axis) for axis in acc_g[known].T])
        rate_hz = native_hz if grid.causal else RATE_HZ
        if not grid.causal:
            acc_g = resample(acc_g, native_hz, RATE_HZ)
        windows = np.arange(grid.count(len(acc_g), rate_hz))
        first = grid.first_samples(windows, native_hz)
        stop = np.minimum(first + grid.length(native_hz), len(missing))
        lost = np.r_[0, np.cumsum(missing)]
        for start, end in true_runs(lost[stop] == lost[first]):
            run = windows[start:end]
            table = _table(stretch, grid, run, speed).assign(place=place_of(site))
            yield Series(site, table, acc_g, grid.first_samples(run, rate_hz), grid.length(rate_hz), grid.window_s)


def _table(stretch: Stretch, grid: Grid, windows: IntArray, speed: float) -> pd.DataFrame:
    offset_s = windows * grid.step_s * speed
    start_s = np.round(stretch.start_s + offset_s, 6)
    if grid.causal:
        sample = grid.first_samples(windows, stretch.rate_hz * speed) + grid.length(stretch.rate_hz * speed) - 1
    else:
        sample = np.round((offset_s + grid.window_s * speed / 2) * stretch.rate_hz).astype(int)
    name = f"{stretch.subject}/{recording_name(stretch.record, stretch.segment)}"
    return pd.DataFrame(
        {
            "subject": stretch.subject,
            "record": stretch.record,
            "segment": stretch.segment,
            "item": [f"{name}@{time_s:.3f}" for time_s in start_s],
            "start_s": start_s,
            "end_s": np.round(start_s + grid.window_s * speed, 6),
            "truth": _truth(stretch, sample, grid.pre_s),
            "synthetic": False,
        }
    )


def _truth(stretch: Stretch, sample: IntArray, pre_s: float) -> IntArray:
    onsets = np.r_[true_runs(stretch.label == FREEZE)[:, 0], np.inf]
    until_onset_s = (onsets[np.searchsorted(onsets, sample, side="right")] - sample) / stretch.rate_hz
    label = stretch.label[sample].astype(np.int64)
    return np.where((label == NONE) & (until_onset_s <= pre_s + 1e-9), PRE, label)
