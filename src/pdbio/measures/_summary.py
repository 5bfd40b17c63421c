"""Each measure by person, visit and day, with the time that it rests on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pdbio.measures._tables import Tables
from pdbio.recordings import DATES_S

COLUMNS = ["subject", "record", "segment", "site", "day", "level", "measure", "value", "unit", "based_on_s"]
_LEVELS = {"person": [], "visit": ["record"], "task": ["record", "segment"], "day": ["day"]}
_DAY_S = 86_400


@dataclass(frozen=True)
class Measure:
    """The mean of a `column` of a `table`, weighted by the time in `weight`, which is what it rests on.

    With a `per_s`, it is instead the column's sum for every so many seconds in which the table's events were sought.
    """

    title: str
    unit: str
    table: str
    column: str
    weight: str = "duration_s"
    per_s: float = 0


MEASURES = {
    "walking_percent": Measure("Time walking", "%", "bouts", "duration_s", per_s=100),
    "steps_per_hour": Measure("Steps", "per hour", "bouts", "steps", per_s=3600),
    "speed_m_s": Measure("Walking speed", "m/s", "bouts", "speed_m_s"),
    "stride_length_m": Measure("Stride length", "m", "bouts", "stride_length_m"),
    "cadence_per_min": Measure("Cadence", "steps/min", "bouts", "cadence_per_min"),
    "stride_time_s": Measure("Stride time", "s", "bouts", "stride_time_s"),
    "stride_time_cv_percent": Measure("Stride time variability", "%", "bouts", "stride_time_cv_percent", "steady_s"),
    "stride_length_cv_percent": Measure(
        "Stride length variability", "%", "bouts", "stride_length_cv_percent", "steady_s"
    ),
    "step_time_asymmetry_percent": Measure(
        "Step time asymmetry", "%", "bouts", "step_time_asymmetry_percent", "steady_s"
    ),
    "turns_per_hour": Measure("Turns", "per hour", "turns", "one", per_s=3600),
    "turn_angle_deg": Measure("Turn angle", "deg", "turns", "size_deg", "one"),
    "turn_duration_s": Measure("Turn duration", "s", "turns", "duration_s", "one"),
    "turn_peak_speed_deg_s": Measure("Peak turning speed", "deg/s", "turns", "peak_speed_deg_s", "one"),
    "steps_per_turn": Measure("Steps in a turn", "steps", "turns", "steps", "one"),
    "tremor_share": Measure("Time with tremor", "share", "searched", "tremor_share"),
    "tremor_frequency_hz": Measure("Tremor frequency", "Hz", "searched", "frequency_hz", "tremor_s"),
    "tremor_amplitude_g": Measure("Tremor amplitude", "g", "searched", "amplitude_g", "tremor_s"),
    "tremor_amplitude_deg_s": Measure("Tremor rotation", "deg/s", "searched", "amplitude_deg_s", "tremor_s"),
    "tremor_severity": Measure("Tremor severity", "log10 mg", "searched", "severity"),
    "arm_swing_deg": Measure("Arm swing", "deg", "arm_swing", "range_deg"),
    "repetition_rate_hz": Measure("Rate of repetitions", "Hz", "repetitions", "rate_hz"),
    "repetition_size_deg": Measure("Size of repetitions", "deg", "repetitions", "size_deg"),
    "repetition_size_cm": Measure("Size of repetitions", "cm", "repetitions", "size_cm"),
    "repetition_decrement_percent": Measure("Decrement in size", "%", "repetitions", "size_decrement_percent"),
    "frozen_percent": Measure("Time frozen", "%", "freezes", "duration_s", per_s=100),
    "freezes_per_hour": Measure("Freezes", "per hour", "freezes", "one", per_s=3600),
}


def value_text(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"


def summarise(tables: Tables) -> pd.DataFrame:
    """A task has rows where a visit has several, and a day where the clock has dates or runs for over a day."""
    tables = {name: _prepared(table) for name, table in tables.items() if "duration_s" in table}
    searched = tables["searched"]
    has_tasks = searched.groupby(["subject", "record"])["segment"].nunique().gt(1).any()
    has_days = searched["start_s"].gt(_DAY_S).any() and searched["day"].ne("").any()
    levels = [name for name in _LEVELS if {"task": has_tasks, "day": has_days}.get(name, True)]
    parts = [
        one.assign(level=level) for level in levels for one in _level(tables, ["subject", *_LEVELS[level], "site"])
    ]
    table = pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS).dropna(subset="value")
    table[COLUMNS[:5]] = table[COLUMNS[:5]].astype(object).fillna("").astype(str)
    table = table[(table["level"] != "day") | (table["day"] != "")]
    return table.sort_values(COLUMNS[:5], kind="stable", ignore_index=True)


def _prepared(table: pd.DataFrame) -> pd.DataFrame:
    start_s = table["start_s"]
    is_dated = start_s.between(*DATES_S)
    dates = pd.to_datetime(start_s.where(is_dated) // _DAY_S, unit="D").dt.strftime("%Y-%m-%d")
    numbers = ("day " + (start_s // _DAY_S + 1).astype(int).astype(str)).where(start_s < DATES_S[0], "")
    table = table.assign(day=dates.where(is_dated, numbers), one=1.0)
    if "angle_deg" in table:
        table["size_deg"] = table["angle_deg"].abs()
    if "tremor_share" in table:
        table["tremor_s"] = table["tremor_share"] * table["duration_s"]
    return table


def _level(tables: Tables, keys: list[str]) -> Iterator[pd.DataFrame]:
    for name, measure in MEASURES.items():
        rows = tables[measure.table].dropna(subset=measure.column)
        values = rows[measure.column].astype(float)
        if measure.per_s:
            time_s = tables["searched"].query("table == @measure.table").groupby(keys)["duration_s"].sum()
            value = (
                measure.per_s
                * rows.assign(value=values).groupby(keys)["value"].sum().reindex(time_s.index, fill_value=0)
                / time_s
            )
        else:
            weights = rows[measure.weight]
            lasting_s = rows["duration_s"] if measure.weight == "one" else weights
            sums = (
                rows.assign(value=values * weights, weight=weights, time_s=lasting_s)
                .groupby(keys)[["value", "weight", "time_s"]]
                .sum()
            )
            value, time_s = sums["value"] / sums["weight"].replace(0, np.nan), sums["time_s"]
        yield pd.DataFrame({"measure": name, "value": value, "unit": measure.unit, "based_on_s": time_s}).reset_index()
