"""Every measure that the summaries give, and how it follows from the tables of events."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal, cast

How = Literal["mean", "power", "total", "rate", "average", "median", "p90", "cv"]


@dataclass(frozen=True)
class Measure:
    """It is made from a `column` of a `table`, in the rows whose state or kind is `only` that, if any is named.

    A `mean` is weighted by the time in `weight`, and a `power` is such a mean of logarithms' squares. A `total` is the
    column's sum times `scale`, and a `rate` is that over the time in which it was `sought`. An `average`, `median`,
    `p90` or `cv` counts each row once. Rows last longer than the first of `lasting_s`, and at most the second.

    A `daily` measure is a day's, or the mean over a week's valid days. That of a `task` needs no valid day.
    """

    title: str
    unit: str
    table: str
    column: str
    how: How = "mean"
    weight: str = "duration_s"
    scale: float = 1.0
    sought: str = ""
    only: str = ""
    lasting_s: tuple[float, float] = (-inf, inf)
    scope: Literal["any", "daily", "task"] = "any"

    @property
    def rests_on_height(self) -> bool:
        return self.table == "bouts" and self.column in ("speed_m_s", "stride_length_m") and self.how != "cv"


def _rate(title: str, unit: str, table: str, column: str = "one", sought: str = "", only: str = "") -> Measure:
    return Measure(
        title, unit, table, column, "rate", scale=100 if unit == "%" else 3600, sought=sought or table, only=only
    )


def _of_task(title: str, unit: str, table: str, column: str, weight: str = "duration_s") -> Measure:
    return Measure(title, unit, table, column, weight=weight, scope="task")


def _daily_total(title: str, unit: str, table: str, column: str, sought: str, only: str = "") -> Measure:
    scale = {"h": 1 / 3600, "min": 1 / 60}.get(unit, 1.0)
    return Measure(title, unit, table, column, "total", scale=scale, sought=sought, only=only, scope="daily")


MEASURES = {
    "walking_percent": _rate("Time walking", "%", "bouts", "duration_s"),
    "steps_per_hour": _rate("Steps", "per hour", "bouts", "steps"),
    "speed_m_s": Measure("Walking speed", "m/s", "bouts", "speed_m_s"),
    "stride_length_m": Measure("Stride length", "m", "bouts", "stride_length_m"),
    "cadence_per_min": Measure("Cadence", "steps/min", "bouts", "cadence_per_min"),
    "stride_time_s": Measure("Stride time", "s", "bouts", "stride_time_s"),
    "stride_time_cv_percent": Measure(
        "Stride time variability", "%", "bouts", "stride_time_cv_percent", weight="steady_s"
    ),
    "stride_length_cv_percent": Measure(
        "Stride length variability", "%", "bouts", "stride_length_cv_percent", weight="steady_s"
    ),
    "step_time_asymmetry_percent": Measure(
        "Step time asymmetry", "%", "bouts", "step_time_asymmetry_percent", weight="steady_s"
    ),
    "stance_percent": Measure("Stance", "%", "bouts", "stance_percent", weight="steady_s"),
    "swing_percent": Measure("Swing", "%", "bouts", "swing_percent", weight="steady_s"),
    "double_support_percent": Measure("Double support", "%", "bouts", "double_support_percent", weight="steady_s"),
    "turns_per_hour": _rate("Turns", "per hour", "turns"),
    "turn_angle_deg": Measure("Turn angle", "deg", "turns", "size_deg", weight="one"),
    "turn_duration_s": Measure("Turn duration", "s", "turns", "duration_s", weight="one"),
    "turn_peak_speed_deg_s": Measure("Peak turning speed", "deg/s", "turns", "peak_speed_deg_s", weight="one"),
    "steps_per_turn": Measure("Steps in a turn", "steps", "turns", "steps", weight="one"),
    "rises_per_hour": _rate("Rises from sitting", "per hour", "transitions", only="sit_to_stand"),
    "sit_to_stand_s": Measure("Rising", "s", "transitions", "duration_s", weight="one", only="sit_to_stand"),
    "stand_to_sit_s": Measure("Sitting down", "s", "transitions", "duration_s", weight="one", only="stand_to_sit"),
    "tremor_share": Measure("Time with tremor", "share", "hand", "tremor_share"),
    "tremor_episodes_per_hour": _rate("Tremor episodes", "per hour", "tremor_episodes", sought="tremor"),
    "tremor_frequency_hz": Measure("Tremor frequency", "Hz", "tremor_frames", "frequency_hz", "median"),
    "tremor_amplitude_g": Measure("Tremor amplitude", "g", "tremor_frames", "amplitude_g", "median"),
    "tremor_amplitude_deg_s": Measure("Tremor rotation", "deg/s", "tremor_frames", "amplitude_deg_s", "median"),
    "tremor_severity": Measure("Tremor severity", "log10 mg", "hand", "severity", "power", "rest_s"),
    "vigour_mg": Measure("Vigour of movement", "mg", "hand", "vigour_mg"),
    "vigour_deg_s": Measure("Vigour of rotation", "deg/s", "hand", "vigour_deg_s"),
    "arm_swing_deg": Measure("Arm swing", "deg", "arm_swing", "range_deg"),
    "frozen_percent": _rate("Time frozen", "%", "freezes", "duration_s"),
    "freezes_per_hour": _rate("Freezes", "per hour", "freezes"),
    "repetition_rate_hz": _of_task("Rate of repetitions", "Hz", "repetitions", "rate_hz"),
    "repetition_size_deg": _of_task("Size of repetitions", "deg", "repetitions", "size_deg"),
    "repetition_size_cm": _of_task("Size of repetitions", "cm", "repetitions", "size_cm"),
    "repetition_decrement_percent": _of_task("Decrement in size", "%", "repetitions", "size_decrement_percent"),
    "tug_s": _of_task("Timed Up and Go", "s", "tug", "tug_s", "one"),
    "sway_rms_m_s2": _of_task("Sway", "m/s2", "sway", "rms_m_s2"),
    "sway_area_m2_s4": _of_task("Sway area", "m2/s4", "sway", "area_m2_s4"),
    "sway_jerk_m_s3": _of_task("Sway jerk", "m/s3", "sway", "jerk_m_s3"),
    "sway_frequency_hz": _of_task("Sway frequency", "Hz", "sway", "frequency_hz"),
    "worn_h": _daily_total("Worn a day", "h", "searched", "duration_s", "worn", "worn"),
    "steps_per_day": _daily_total("Steps", "per day", "bouts", "steps", "bouts"),
    "walking_min": _daily_total("Walking a day", "min", "bouts", "duration_s", "bouts"),
    "stairs_min": _daily_total("Stairs a day", "min", "timeline", "duration_s", "bouts", "stairs"),
    "running_min": _daily_total("Running a day", "min", "timeline", "duration_s", "bouts", "running"),
    "cycling_min": _daily_total("Cycling a day", "min", "timeline", "duration_s", "bouts", "cycling"),
    "lying_h": _daily_total("Lying awake a day", "h", "timeline", "duration_s", "lying", "lying"),
    "asleep_h": _daily_total("Asleep a day", "h", "timeline", "duration_s", "sleep", "asleep"),
    "turns_per_day": _daily_total("Turns", "per day", "turns", "one", "turns"),
    "rises_per_day": _daily_total("Rises from sitting", "per day", "transitions", "one", "transitions", "sit_to_stand"),
}

# Mobilise-D's classes of bouts by their length, with what it takes from each, and medians beside its averages.
_CLASSES = {
    "all": ("", (-inf, inf), {"duration": "median p90 cv", "cadence": "average cv", "stride_time": "average cv"}),
    "10_to_30s": (", 10 to 30 s", (10, 30), {"speed": "average median", "stride_length": "average median"}),
    "over_10s": (", over 10 s", (10, inf), {"speed": "p90"}),
    "over_30s": (
        ", over 30 s",
        (30, inf),
        {"speed": "average median p90 cv", "stride_length": "average median cv"}
        | {"cadence": "average median p90", "stride_time": "average"},
    ),
    "over_60s": (", over 60 s", (60, inf), {}),
}
_OF_BOUTS = {
    "duration": Measure("Bout duration", "s", "bouts", "duration_s"),
    **{name: MEASURES[f"{name}_{unit}"] for name, unit in (("speed", "m_s"), ("cadence", "per_min"))},
    **{name: MEASURES[f"{name}_{unit}"] for name, unit in (("stride_length", "m"), ("stride_time", "s"))},
}
_STATISTICS = {"average": "average", "median": "median", "p90": "90th percentile", "cv": "spread between bouts"}


def _of_bout_classes() -> dict[str, Measure]:
    measures = {}
    for name, (words, lasting_s, statistics) in _CLASSES.items():
        count = _daily_total(f"Bouts{words}", "per day", "bouts", "one", "bouts")
        measures[f"bouts_{name}"] = replace(count, lasting_s=lasting_s)
        for quantity, how in ((quantity, how) for quantity, hows in statistics.items() for how in hows.split()):
            plain = _OF_BOUTS[quantity]
            unit, suffix = ("%", "_percent") if how == "cv" else (plain.unit, plain.column.removeprefix(quantity))
            title = f"{plain.title}, {_STATISTICS[how]}{words}"
            measure = Measure(title, unit, "bouts", plain.column, cast(How, how), lasting_s=lasting_s, scope="daily")
            measures[f"bouts_{name}_{quantity}_{how}{suffix}"] = measure
    return measures


MEASURES |= _of_bout_classes()
TITLES = {name: measure.title for name, measure in MEASURES.items()} | {"valid_days": "Valid days"}


def value_text(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"
