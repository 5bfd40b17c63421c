"""Step and learner: the detector of Bächlin et al. (2010).

A window is a freeze if its freeze index and its power both pass a threshold.
Departures: the vertical is found from gravity, not taken from a fixed axis, and the thresholds are fitted on the
training people, where the paper set them on all. Without an accelerometer, the index is taken of a gyroscope's
rotation about its busiest axis.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray
from pdbio.detectors._classes import FREEZE
from pdbio.detectors._grid import RATE_HZ, Grid
from pdbio.detectors._windows import Series, sensor_series
from pdbio.learning import Items, Model, Run, join_rows, save_batches
from pdbio.recordings import load_stretches
from pdbio.signals import freeze_index, vertical_component

_INDEX_CANDIDATES = np.geomspace(0.25, 16, 49)
_POWER_CANDIDATES_G2 = np.geomspace(1e-6, 0.1, 41)
_G_PER_RAD_S = 0.2
_PLACES_BEST_FIRST = ("ankle", "thigh", "trunk")


def measure_windows(stretches: Path, pre_s: float, rows: Path) -> None:
    def measured(series: Series) -> Items:
        along = vertical_component if series.sensor == "acc" else _about_busiest_axis
        measures = [np.column_stack(freeze_index(along(one), RATE_HZ)) for one in series.batches()]
        return Items(series.table, {"x": np.concatenate(measures)}, ["freeze_index", "power_g2"])

    grid = Grid(pre_s)
    every = (series for one in load_stretches(stretches) for series in sensor_series(one, grid, sensors=one.signals))
    save_batches(rows, (measured(part) for series in every for part in series.parts()))


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    rows = join_rows([train, valid])
    thresholds = {}
    keys = _keys(rows.table)
    for key in sorted(set(keys)):
        here = rows.take(keys == key)
        if 0 < np.mean(here.truth == FREEZE) < 1:
            thresholds[key] = _best_thresholds(here.arrays["x"], here.truth == FREEZE)
    return Model({"thresholds": thresholds})


def predict(model: Model, items: Items, device: str) -> Items:
    """Each window is judged by its lowest accelerometer. p_freeze is 0 without power, and a half at the threshold."""
    thresholds = model.values["thresholds"]
    items = items.take(_keys(items.table).isin(thresholds))
    rank = items.table["place"].map({place: at for at, place in enumerate(_PLACES_BEST_FIRST)}).fillna(9)
    rank += 10 * (items.table["sensor"] == "gyr")
    items = items.take(rank == rank.groupby(pd.factorize(items.table["item"])[0]).transform("min"))
    limits = np.array([thresholds[key] for key in _keys(items.table)]).reshape(-1, 2)
    index, power_g2 = items.arrays["x"].T
    p_freeze = np.where(power_g2 > limits[:, 1], index / (index + limits[:, 0]), 0.0)
    return Items(items.table, {"x": np.column_stack([1 - p_freeze, np.zeros_like(p_freeze), p_freeze])})


def _keys(table: pd.DataFrame) -> pd.Series:
    return table["place"].where(table["sensor"] == "acc", table["place"] + ".gyr")


def _about_busiest_axis(windows_rad_s: FloatArray) -> FloatArray:
    """Scaled so that the thresholds of power can be sought in the same range as an accelerometer's."""
    moved = windows_rad_s - windows_rad_s.mean(axis=-1, keepdims=True)
    axis = np.linalg.eigh(moved @ moved.transpose(0, 2, 1))[1][..., -1]
    return _G_PER_RAD_S * np.einsum("wa,was->ws", axis, moved)


def _best_thresholds(measures: FloatArray, is_freeze: BoolArray) -> list[float]:
    """The pair with the greatest sum of sensitivity and specificity."""
    gain = np.where(is_freeze, 1 / is_freeze.sum(), -1 / np.sum(~is_freeze))
    edges = [np.r_[candidates, np.inf] for candidates in (_INDEX_CANDIDATES, _POWER_CANDIDATES_G2)]
    cells = np.histogramdd(measures, bins=edges, weights=gain)[0]
    above_both = cells[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
    index_at, power_at = np.unravel_index(above_both.argmax(), above_both.shape)
    return [float(_INDEX_CANDIDATES[index_at]), float(_POWER_CANDIDATES_G2[power_at])]
