"""Step: one shard's motor measures and band features, which `recommended` adds to the others."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio.models import MOTOR, SENSORS, WALKING
from pdbio.motor import (
    HAND,
    TURN_COLUMNS,
    Motion,
    Wearing,
    find_bouts,
    movement_measures,
    repetition_measures,
    strikes_of,
    tremor_frames,
    tremor_measures,
    turns_of,
    wearing_of,
)
from pdbio.screening._band_features import band_features
from pdbio.screening._feature_file import save_features
from pdbio.screening._series import RATE_HZ, Series, load_index
from pdbio.screening._words import WORDS
from pdbio.screening.gait import upright_g

_LONGEST_SAMPLES = 600 * RATE_HZ  # of a longer series, the start is described


def describe_movement(signals: Path, walks: list[tuple[str, str]], gravity_points_down: bool, features: Path) -> None:
    every = (
        replace(one, samples=min(one.samples, _LONGEST_SAMPLES)) for one in progress(load_index(signals), "series")
    )
    loaded = (one.load(signals) for one in every)
    save_features(features, ((series, _described(series, walks, gravity_points_down)) for series in loaded))


def _described(series: Series, walks: list[tuple[str, str]], gravity_points_down: bool) -> dict[str, dict[str, float]]:
    """`walks` are the segments and sites that hold a walk. A sensor on a leg is searched for one in any segment."""
    wearing, walking = wearing_of(series.site), {}
    if wearing.is_on_a_leg or (series.segment, series.site) in walks:
        wearing = wearing if wearing.part not in (None, HAND) else wearing_of("pocket")
        walking = _walking(series, wearing, gravity_points_down)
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


def _walking(series: Series, wearing: Wearing, gravity_points_down: bool) -> dict[str, float]:
    """Means over the bouts by their time, and over the turns."""
    acc_g, gyr_rad_s = (series.values[one].astype(float) if one in series.values else None for one in SENSORS)
    if series.upright and acc_g is not None and not wearing.is_on_a_leg:  # its gyroscope no longer turns with it
        acc_g, gyr_rad_s = upright_g(series, gravity_points_down) + np.array([0, 0, 1]), None
    motion = Motion(acc_g, gyr_rad_s)
    turns = turns_of(motion, wearing)
    bouts = pd.DataFrame(one.measures for one in find_bouts(strikes_of(motion, wearing), wearing, turns[:, :2]))
    of_turns: dict[str, float] = {}
    if len(turns):
        of_turns["turn_duration_s"] = float(np.mean(turns[:, 1] - turns[:, 0]))
        of_turns["turns_per_hour"] = len(turns) * 3600 * RATE_HZ / len(next(iter(series.values.values())))
    if bouts.empty:
        return of_turns
    weights = bouts.notna().mul(bouts["duration_s"], axis=0)
    measures = ((bouts * weights).sum() / weights.sum()).to_dict()
    if len(turns):
        measures["turn_peak_speed_deg_s"] = turns[:, TURN_COLUMNS.index("peak_speed_deg_s")].mean()
    return measures | of_turns


def _named(measures: dict[str, float]) -> dict[str, float]:
    """Those that have words. The others, such as a count of steps, grow with the recording."""
    return {MOTOR + name: value for name, value in measures.items() if name in WORDS and np.isfinite(value)}
