"""Rising, sitting down and lying down, as the trunk or a thigh tells them."""

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.measures._site import Site
from pdbio.measures._states import is_lying, tilts_deg
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Collector
from pdbio.motor import BACK, CHEST, IDLE, POCKET, RIDE, STAIRS, WALKING, Lift, angles_deg

_LEAST_RISE_M, _MOST_RISE_M, _LEAST_RISE_TO_STAND_M = 0.12, 0.8, 0.2
_RESTING_S, _RESTING_G = 3, 0.035
_SEATED_THIGH_DEG, _MOST_SEATED_TURN_DEG = 38.0, 60.0
_LEAST_LEAN_DEG, _MOST_STANDING_DEG = 5.0, 9.0
_SAME_MOVE_S, _SETTLING_S, _SOON_S = 1.5, 3, 20

Transition = tuple[float, float, str]


def add_transitions(site: Site, is_a_task: bool, found: Collector) -> None:
    """In a task of rising from a chair, nobody rests between two rises."""
    part = site.wearing.part
    if part in (BACK, CHEST) or (part == POCKET and site.knows_upright):
        found.add_spans("searched", site.keys, site.worn_s("gravity"), thing="transitions")
        for survey in (one for one in site.surveys if one.span.gravity):
            for start_s, end_s, kind in (_of_a_thigh if part == POCKET else _of_the_trunk)(site, survey, is_a_task):
                found.add("transitions", site.keys, {"start_s": start_s, "end_s": end_s, "kind": kind})


def _of_a_thigh(site: Site, survey: Survey, is_a_task: bool) -> list[Transition]:
    is_seated, transitions = tilts_deg(site, survey) > _SEATED_THIGH_DEG, []
    rests = (survey.seconds.vigour_g < _RESTING_G) | is_a_task
    for tilt in survey.tilts:
        was, will_be = site.tilt_deg(np.full(2, tilt.start_s), np.array([tilt.before, tilt.after])) > _SEATED_THIGH_DEG
        seated = _before(survey, tilt.start_s) if was else _after(survey, tilt.end_s)
        if was != will_be and (is_a_task or (is_seated[seated] & rests[seated]).any()):
            transitions.append((tilt.start_s, tilt.end_s, "sit_to_stand" if was else "stand_to_sit"))
    return transitions


def _of_the_trunk(site: Site, survey: Survey, is_a_task: bool) -> list[Transition]:
    lying = is_lying(site, survey)
    lifts_s = np.reshape([(one.start_s, one.end_s) for one in survey.lifts], (-1, 2))
    rises_m, is_spent = np.array([one.rise_m for one in survey.lifts]), np.zeros(len(lifts_s), bool)
    transitions = []
    for tilt in survey.tilts:
        was, will_be = lying[_before(survey, tilt.start_s)].any(), lying[_after(survey, tilt.end_s)].any()
        if was != will_be:
            is_part = (lifts_s[:, 1] > tilt.start_s - _SAME_MOVE_S) & (lifts_s[:, 0] < tilt.end_s + _SAME_MOVE_S)
            is_spent |= is_part
            rise_m = np.max(rises_m[is_part] * (1 if was else -1), initial=0)
            # A high bed is left without any rise, so the posture on the far side counts too.
            far_side = survey.seconds.mean_g[
                _after(survey, tilt.end_s + 1) if was else _before(survey, tilt.start_s - 1)
            ]
            is_erect = site.tilt_deg(tilt.start_s, far_side.mean(axis=0)) < _MOST_STANDING_DEG
            upright = "stand" if rise_m > _LEAST_RISE_TO_STAND_M or is_erect else "sit"
            transitions.append((tilt.start_s, tilt.end_s, f"lie_to_{upright}" if was else f"{upright}_to_lie"))
    may_sit = np.isin(survey.kinds, (IDLE, WALKING, RIDE)) & ~lying
    for lift, spent in zip(survey.lifts, is_spent, strict=True):
        if (
            not spent
            and _LEAST_RISE_M < abs(lift.rise_m) < _MOST_RISE_M
            and (is_a_task or _is_of_a_chair(survey, lift, may_sit))
        ):
            transitions.append((lift.start_s, lift.end_s, "sit_to_stand" if lift.rise_m > 0 else "stand_to_sit"))
    return transitions if is_a_task else _without_contradictions(sorted(transitions), survey)


def _without_contradictions(transitions: list[Transition], survey: Survey) -> list[Transition]:
    """Nobody walks on soon after sitting down without rising, or rises just after a walk without having sat down."""
    on_foot_s = np.r_[-np.inf, survey.span.start_s + np.flatnonzero(np.isin(survey.kinds, (WALKING, STAIRS))), np.inf]
    kept = []
    for at, (start_s, end_s, kind) in enumerate(transitions):
        if kind == "stand_to_sit":
            next_s = transitions[at + 1][0] if at + 1 < len(transitions) else np.inf
            is_doubtful = on_foot_s[on_foot_s.searchsorted(end_s + 2)] < min(end_s + _SOON_S, next_s - 2)
        elif kind == "sit_to_stand":
            last_s = transitions[at - 1][1] if at else -np.inf
            is_doubtful = on_foot_s[on_foot_s.searchsorted(start_s - 2) - 1] > max(start_s - _SOON_S, last_s + 2)
        else:
            is_doubtful = False
        if not is_doubtful:
            kept.append((start_s, end_s, kind))
    return kept


def _is_of_a_chair(survey: Survey, lift: Lift, may_sit: BoolArray) -> bool:
    """The person rests at its low end, and leans to get up or down. A lift or a bump in the road does without."""
    before, after = _before(survey, lift.start_s), _after(survey, lift.end_s)
    whole = slice(before.start, after.stop)
    seated = (
        slice(max(before.start - _SETTLING_S, 0), before.stop)
        if lift.rise_m > 0
        else slice(after.start, after.stop + _SETTLING_S)
    )
    gravity_g: FloatArray = survey.seconds.mean_g[whole].astype(float)
    return bool(
        may_sit[min(seated.start, whole.start) : max(seated.stop, whole.stop)].all()
        and np.sum(survey.seconds.vigour_g[seated] < _RESTING_G) >= 2
        and lift.start_s > survey.span.start_s + _SETTLING_S / 2
        and angles_deg(gravity_g, gravity_g[0]).max() > _LEAST_LEAN_DEG
        and angles_deg(gravity_g[-1], gravity_g[0]) < _MOST_SEATED_TURN_DEG
    )


def _before(survey: Survey, time_s: float) -> slice:
    stop = max(int(survey.second_of(time_s)), 1)
    return slice(max(stop - _RESTING_S, 0), stop)


def _after(survey: Survey, time_s: float) -> slice:
    first = int(survey.second_of(time_s + 1))
    return slice(first, first + _RESTING_S)
