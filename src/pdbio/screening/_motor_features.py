"""Step: one shard's motor measures and band features, which `recommended` adds to the others."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pdbio._progress import progress
from pdbio.models import MOTOR, SENSORS, WALKING
from pdbio.motor import (
    TURN_COLUMNS,
    Heights,
    Motion,
    movement_measures,
    repetition_measures,
    tremor_frames,
    tremor_measures,
    wearing_of,
)
from pdbio.screening._band_features import band_features
from pdbio.screening._feature_file import save_features
from pdbio.screening._series import RATE_HZ, Series, load_index
from pdbio.screening._walking import bouts_and_turns, means_by_time
from pdbio.screening._words import WORDS

_LONGEST_SAMPLES = 600 * RATE_HZ  # of a longer series, the start is described


def describe_movement(signals: Path, walks: list[tuple[str, str]], gravity_points_down: bool, features: Path) -> None:
    starts = (replace(stored, samples=min(stored.samples, _LONGEST_SAMPLES)) for stored in load_index(signals))
    loaded = (start.load(signals) for start in progress(list(starts), "series"))
    save_features(features, ((series, _described(series, walks, gravity_points_down)) for series in loaded))


def _described(series: Series, walks: list[tuple[str, str]], gravity_points_down: bool) -> dict[str, dict[str, float]]:
    """`walks` are the segments and sites that hold a walk. A sensor on a leg is searched for one in any segment."""
    walking = {}
    if wearing_of(series.site).is_on_a_leg or (series.segment, series.site) in walks:
        walking = _walking(series, gravity_points_down)
    has_bouts = "duration_s" in walking
    groups = {sensor: _of_sensor(series, sensor, has_bouts) for sensor in SENSORS if sensor in series.values}
    return groups | ({WALKING: _named(walking)} if walking else {})


def _of_sensor(series: Series, sensor: str, walks: bool) -> dict[str, float]:
    values = series.values[sensor].astype(float)
    motion = Motion(values, None) if sensor == "acc" else Motion(None, values)
    measures = movement_measures(motion) | tremor_measures(tremor_frames(motion))
    if not walks and measures["tremor_share"] < 1:
        measures |= repetition_measures(motion) or {}
    return _named(measures) | band_features(np.ascontiguousarray(values.T), RATE_HZ)


def _walking(series: Series, gravity_points_down: bool) -> dict[str, float]:
    """Means over the bouts by their time, and over the turns."""
    bouts, turns = bouts_and_turns(series, gravity_points_down, Heights())  # a model gets nothing but the signal
    of_turns: dict[str, float] = {}
    if len(turns):
        of_turns["turn_duration_s"] = float(np.mean(turns[:, 1] - turns[:, 0]))
        of_turns["turns_per_hour"] = len(turns) * 3600 * RATE_HZ / len(next(iter(series.values.values())))
    if bouts.empty:
        return of_turns
    measures = means_by_time(bouts)
    if len(turns):
        measures["turn_peak_speed_deg_s"] = turns[:, TURN_COLUMNS.index("peak_speed_deg_s")].mean()
    return measures | of_turns


def _named(measures: dict[str, float]) -> dict[str, float]:
    """Those that have words. The others, such as a count of steps, grow with the recording."""
    return {MOTOR + name: value for name, value in measures.items() if name in WORDS and np.isfinite(value)}
