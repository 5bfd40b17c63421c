"""Step: the features of one shard's windows, with augmented copies to train on."""

from pathlib import Path

import numpy as np

from pdbio._progress import progress
from pdbio._seeds import derive_seed
from pdbio.freezing._grid import Grid
from pdbio.freezing._windows import Series, sensor_series
from pdbio.freezing.detectors._features import window_features, with_context
from pdbio.learning._items import Items, join_rows
from pdbio.stretches._stretch import load_stretches

_GAIN_RANGE = (0.35, 2.0)
_SPEED_RANGE = (0.85, 1.18)
# Neighbouring windows share seven eighths of their samples, so a copy loses little by keeping every third.
_COPY_STRIDE = 3


def describe_windows(stretches: Path, pre_s: float, causal: bool, copies: int, seed: int, rows: Path) -> None:
    """Each copy moves more or less vigorously and more or less quickly, as another person or mounting would."""
    grid = Grid(pre_s, causal=causal)
    parts = []
    for stretch in progress(load_stretches(stretches), "stretch"):
        parts += [_describe(series, causal, gain=1.0) for series in sensor_series(stretch, grid)]
        random = np.random.default_rng(derive_seed(seed, stretch.subject, stretch.record, round(stretch.start_s)))
        # One draw from each part of the range, so that no person is only ever made weaker or only stronger.
        gains, speeds = (
            low * (high / low) ** ((random.permutation(copies) + random.random(copies)) / max(copies, 1))
            for low, high in (_GAIN_RANGE, _SPEED_RANGE)
        )
        for copy, (gain, speed) in enumerate(zip(gains, speeds, strict=True)):
            for series in sensor_series(stretch, grid, speed):
                copied = _describe(series, causal, gain)
                copied.table["synthetic"] = True
                parts.append(copied.take(np.arange(copy % _COPY_STRIDE, len(copied), _COPY_STRIDE)))
    for number, part in enumerate(parts):
        part.table["series"] = number
    join_rows(parts).save(rows)


def _describe(series: Series, causal: bool, gain: float) -> Items:
    batches = []
    for windows_g in series.batches():
        gravity_g = windows_g.mean(axis=-1, keepdims=True)
        batches.append(window_features(windows_g if gain == 1 else gravity_g + gain * (windows_g - gravity_g), causal))
    values = np.concatenate([np.column_stack(list(one.values())) for one in batches])
    names, x = with_context(list(batches[0]), values, causal)
    return Items(series.table, {"x": x}, names)
