"""The bouts of level walking, the heel strikes and the turns of one site."""

import numpy as np
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray
from pdbio.measures._site import Site
from pdbio.measures._states import is_lying, is_otherwise_busy, is_within
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Collector
from pdbio.motor import (
    CYCLING,
    FOOT,
    HAND,
    RIDE,
    TURN_COLUMNS,
    UNPLACED_ADVICE,
    Bout,
    Strikes,
    find_bouts,
    swings_as_a_thigh,
)
from pdbio.signals import merge_intervals, true_runs

_LEAST_WRIST_CHANCE = 0.35
_LEAST_PIVOT_DEG, _MOST_PIVOT_RADIUS_M = 270.0, 0.5
_STEP_NEAR_TURN_S = 1.0
_LENGTHS = ("stride_length_m", "speed_m_s", "stride_length_cv_percent")
_VARIABILITY = ("stride_time_cv_percent", "stride_length_cv_percent", "step_time_asymmetry_percent")
_PHASES = ("stance_percent", "swing_percent", "double_support_percent")


def add_gait(site: Site, other_leg: Site | None, freezes_s: FloatArray, found: Collector) -> FloatArray:
    """Returns each bout's start and end. A heel strike is listed if it lies in a bout or a turn."""
    wearing, walks_s = site.wearing, []
    if not site.allows("steps"):
        return np.empty((0, 2))
    _say_what_is_searched(site, found)
    unknown = _not_measurable(site)
    others = Strikes.joined([one.strikes for one in other_leg.surveys]) if other_leg else None
    for survey in site.surveys:
        turns = _turns_on_foot(site, survey)
        listed_s: list[FloatArray] = [np.empty(0)]
        for strikes in _unbroken_walking(site, survey, freezes_s):
            near = turns[
                slice(turns[:, 1].searchsorted(strikes.time_s[0]), turns[:, 0].searchsorted(strikes.time_s[-1]))
            ]
            for bout in find_bouts(strikes, wearing, near[:, :2], others):
                if not _is_on_the_spot(bout, near):
                    walks_s.append(bout.times_s[[0, -1]])
                    listed_s.append(bout.times_s)
                    _add_bout(site, bout, len(walks_s), unknown | _unknown_lengths(site, survey, bout), found)
        times_s = survey.strikes.time_s
        is_alone = is_within(times_s, merge_intervals(turns[:, :2], 0)) & ~np.isin(times_s, np.concatenate(listed_s))
        found.add(
            "steps", site.keys, {"time_s": times_s[is_alone], "side": wearing.side if wearing.is_on_a_leg else ""}
        )
        steps = _steps_in(turns, survey.strikes, others, wearing.is_on_a_leg)
        found.add("turns", site.keys, dict(zip(TURN_COLUMNS, turns.T, strict=True)) | {"steps": steps})
    return np.reshape(walks_s, (-1, 2))


def _say_what_is_searched(site: Site, found: Collector) -> None:
    wearing = site.wearing
    found.add_spans(
        "searched", site.keys, site.worn_s() if wearing.is_on_a_leg else site.worn_s("gravity"), thing="bouts"
    )
    if any(not one.span.gravity and "gyr" in one.span.signals for one in site.surveys) and wearing.is_on_a_leg:
        site.notes.add("stairs count as walking, since only an accelerometer that feels gravity tells them apart")
    if wearing.part == HAND:
        return
    found.add_spans("searched", site.keys, site.worn_s("gravity", "gyr"), thing="turns")
    for span in (one.span for one in site.surveys if not (one.span.gravity and "gyr" in one.span.signals)):
        lost = (
            "stride length, speed and turns" if wearing.is_on_a_leg else "turns" if span.gravity else "steps and turns"
        )
        site.notes.add(f"{lost} need {'a gyroscope' if span.gravity else 'an accelerometer that feels gravity'}")


def _not_measurable(site: Site) -> set[str]:
    """A wrist's steps are evened out in finding them."""
    if site.wearing.part == HAND:
        return {*_VARIABILITY, "steady_s"}
    needs: dict[str, tuple[str, ...]] = {"variability and asymmetry": _VARIABILITY}
    if not site.wearing.is_on_a_leg:
        needs["stride length from the trunk"] = _LENGTHS
    elif len(site.worn_s("gravity", "gyr")):
        needs["stride length from a leg"] = _LENGTHS
        needs["variability of stride length from a leg"] = _LENGTHS[-1:]
    if site.wearing.part == FOOT and len(site.worn_s("gyr")):
        needs["stance and swing"] = _PHASES
    return {name for thing, names in needs.items() if not site.allows(thing) for name in names}


def _unbroken_walking(site: Site, survey: Survey, freezes_s: FloatArray) -> list[Strikes]:
    """The heel strikes between any two things that are no level walking. No bout reaches across one."""
    is_barred: BoolArray = is_otherwise_busy(site, survey)
    if site.wearing.part == HAND:
        is_barred = is_barred | (survey.stepping_chance < _LEAST_WRIST_CHANCE)
    barred_s = merge_intervals(np.vstack([survey.spans_s(true_runs(is_barred)), freezes_s]), 0)
    edges = survey.strikes.time_s.searchsorted(np.r_[-np.inf, barred_s.ravel(), np.inf]).reshape(-1, 2)
    return [survey.strikes.take(slice(first, stop)) for first, stop in edges.tolist() if stop - first > 2]


def _turns_on_foot(site: Site, survey: Survey) -> FloatArray:
    """Without those of a vehicle, and those in bed. A turn of a vehicle comes with no step and no jolt."""
    turns = survey.turns
    is_carried = np.isin(survey.kinds, (CYCLING, RIDE)) | ndimage.binary_dilation(is_lying(site, survey), iterations=3)
    reach = survey.strikes.time_s.searchsorted(turns[:, :2] + (-_STEP_NEAR_TURN_S, _STEP_NEAR_TURN_S))
    middles = survey.second_of(turns[:, :2].mean(axis=1))
    is_active = (reach[:, 1] > reach[:, 0]) | ~survey.seconds.is_still[middles]
    return turns[is_active & ~is_carried[middles]]


def _is_on_the_spot(bout: Bout, turns: FloatArray) -> bool:
    """Turning in place is no walk: the way that it covers would fit around a small circle."""
    start_s, end_s = bout.times_s[[0, -1]]
    shares = np.diff(np.clip(turns[:, :2], start_s, end_s))[:, 0] / np.diff(turns[:, :2])[:, 0]
    turned_deg = np.abs(turns[:, 2]) @ shares
    way_m = bout.measures["speed_m_s"] * (end_s - start_s)
    return bool(
        np.abs(turns[shares > 0, 2]).max(initial=0) > _LEAST_PIVOT_DEG
        and way_m < _MOST_PIVOT_RADIUS_M * np.radians(turned_deg)
    )


def _unknown_lengths(site: Site, survey: Survey, bout: Bout) -> set[str]:
    """A phone's lengths would be off by half if it were not on a thigh."""
    if site.wearing.is_placed:
        return set()
    if swings_as_a_thigh(survey.span.between(*bout.times_s[[0, -1]])[0], bout.measures["stride_time_s"]):
        return set()
    site.notes.add(UNPLACED_ADVICE)
    return set(_LENGTHS[:2])


def _add_bout(site: Site, bout: Bout, number: int, unknown: set[str], found: Collector) -> None:
    scale = np.nan if "speed_m_s" in unknown else site.wearing.length_scale
    measures = bout.measures | {name: scale * bout.measures[name] for name in _LENGTHS[:2]}
    measures |= dict.fromkeys(unknown, np.nan)
    assumed = site.wearing.assumed if np.isfinite(measures["speed_m_s"]) else ""
    found.add("bouts", site.keys, measures | {"bout": number, "assumed": assumed})
    steps = {
        "time_s": bout.times_s,
        "side": bout.sides,
        "bout": number,
        "stride_length_m": scale * bout.stride_lengths_m,
    }
    found.add("steps", site.keys, steps)


def _steps_in(turns: FloatArray, own: Strikes, other_leg: Strikes | None, is_on_a_leg: bool) -> FloatArray:
    """Unknown where none was found: nobody turns without a step, but a shuffle can be too soft to show."""
    steps = np.diff(own.time_s.searchsorted(turns[:, :2]))[:, 0]
    if is_on_a_leg:
        steps = steps + np.diff((own if other_leg is None else other_leg).time_s.searchsorted(turns[:, :2]))[:, 0]
    return np.where(steps > 0, steps, np.nan)
