"""What the person does at each moment, as one site tells it."""

import numpy as np
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.measures._columns import STATES
from pdbio.measures._site import Site
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Collector
from pdbio.motor import (
    CYCLING,
    EXERCISE,
    HAND,
    IDLE,
    LYING_BEYOND_DEG,
    POCKET,
    RIDE,
    RUNNING,
    STAIRS,
    WALKING,
    asleep,
)
from pdbio.signals import merge_intervals, true_runs

_STATE_OF_KIND = {STAIRS: "stairs", RUNNING: "running", CYCLING: "cycling"}
_LEAST_RISE_M, _LEAST_SLOPE, _LONGEST_CLIMB_S = 0.14, 0.25, 3.0  # of a stride
_SHORTEST_LYING_S, _SMOOTHED_OVER_S = 7, 5
_LONGEST_GAP_S = 14 * 86_400  # a longer one is a clock that was set
_TOUCH_S = 0.25
_FASTEST_RIDE_DEG_S, _ON_FOOT_S = 60.0, 10


def correct_kinds(survey: Survey) -> None:
    """What a gyroscope measures overrules the model."""
    _mark_climbs(survey)
    # No vehicle turns as fast as a person on foot, so what looks like a ride about such a turn is a shuffle.
    on_foot = survey.during(survey.turns[survey.turns[:, 3] > _FASTEST_RIDE_DEG_S, :2] + (-_ON_FOOT_S, _ON_FOOT_S))
    survey.kinds[on_foot & np.isin(survey.kinds, (CYCLING, RIDE))] = IDLE


def _mark_climbs(survey: Survey) -> None:
    """A leg with both sensors measures how far each stride rises or sinks."""
    strikes = survey.strikes
    if not np.isfinite(strikes.rise_m).any():
        return
    survey.kinds[survey.kinds == STAIRS] = IDLE
    climbs_s = []
    is_steep = np.abs(strikes.rise_m) > np.maximum(_LEAST_RISE_M, _LEAST_SLOPE * strikes.length_m)
    for direction in (1, -1):
        for first, stop in true_runs(is_steep & (direction * strikes.rise_m > 0)).tolist():
            times_s = strikes.time_s[first:stop]
            if len(times_s) >= 3 and (stride_s := np.median(np.diff(times_s))) < _LONGEST_CLIMB_S:
                climbs_s.append((times_s[0] - stride_s / 2, times_s[-1] + stride_s / 2))
    is_climbing = survey.during(np.reshape(climbs_s, (-1, 2)))
    survey.kinds[is_climbing & ~np.isin(survey.kinds, (RUNNING, CYCLING))] = STAIRS


def tilts_deg(site: Site, survey: Survey) -> FloatArray:
    """Of each second, from upright."""
    return site.tilt_deg(survey.span.start_s + np.arange(len(survey.kinds)), survey.seconds.mean_g)


def is_lying(site: Site, survey: Survey) -> BoolArray:
    """A thigh is level in a chair too, and a wrist may point anywhere, so those cannot tell."""
    if site.wearing.part in (POCKET, HAND):
        return np.zeros(len(survey.kinds), bool)
    is_level = (tilts_deg(site, survey) > LYING_BEYOND_DEG) & np.isin(survey.kinds, (IDLE, RIDE, CYCLING, EXERCISE))
    return ndimage.binary_opening(is_level, np.ones(_SHORTEST_LYING_S), border_value=0)


def is_otherwise_busy(site: Site, survey: Survey) -> BoolArray:
    """The seconds that can hold no level walking."""
    return ~np.isin(survey.kinds, (IDLE, WALKING)) | is_lying(site, survey)


def add_timeline(site: Site, walks_s: FloatArray, freezes_s: FloatArray, found: Collector) -> None:
    """Walks and freezes keep their exact times. Whatever no span covers is `not_worn`."""
    worn_s = merge_intervals(site.worn_s(), 0)
    starts_s, states = [], []
    for survey in site.surveys:
        own = _states_by_second(site, survey)
        changes = np.flatnonzero(np.diff(own, prepend=-1))
        starts_s.append(survey.span.start_s + changes)
        states.append(own[changes])
    changes_s, by_second = np.concatenate([[-np.inf], *starts_s]), np.concatenate([[0], *states])
    first_s, last_s = site.recorded_s
    ends_s = [first_s] if not len(worn_s) or first_s < worn_s[0, 0] - _TOUCH_S else []
    ends_s += [last_s] if not len(worn_s) or last_s > worn_s[-1, 1] + _TOUCH_S else []
    edges_s = np.unique(np.concatenate([changes_s[1:], ends_s, *map(np.ravel, (worn_s, walks_s, freezes_s))]))
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    state = by_second[changes_s.searchsorted(middles_s) - 1]
    state[is_within(middles_s, walks_s)] = STATES.index("walking")
    state[is_within(middles_s, freezes_s)] = STATES.index("frozen")
    state[~is_within(middles_s, worn_s)] = STATES.index("not_worn")
    changes = np.flatnonzero(np.diff(state, prepend=-1))
    spans_s = np.column_stack([edges_s[changes], edges_s[np.r_[changes[1:], -1]]])
    is_shown = (np.ptp(spans_s, axis=1) < _LONGEST_GAP_S) | (state[changes] != STATES.index("not_worn"))
    found.add_spans("timeline", site.keys, spans_s[is_shown], state=np.array(STATES, object)[state[changes][is_shown]])
    found.add_spans("searched", site.keys, worn_s, thing="worn")
    found.add_spans("searched", site.keys, site.worn_s("gravity"), thing="sleep")
    if site.knows_upright and site.wearing.part not in (POCKET, HAND):
        found.add_spans("searched", site.keys, site.worn_s("gravity"), thing="lying")


def is_within(times_s: FloatArray, spans_s: FloatArray) -> BoolArray:
    """The (start, end) rows are in order and do not overlap."""
    return spans_s.ravel().searchsorted(times_s, "right") % 2 == 1


def _states_by_second(site: Site, survey: Survey) -> IntArray:
    lying = is_lying(site, survey)
    is_still = ndimage.median_filter(survey.seconds.is_still, _SMOOTHED_OVER_S, mode="nearest")
    states = np.where(is_still, STATES.index("still"), STATES.index("other"))
    for kind, name in _STATE_OF_KIND.items():
        states[survey.kinds == kind] = STATES.index(name)
    if not (survey.span.gravity or site.wearing.is_on_a_leg):  # no steps are found, so the model alone says
        states[survey.kinds == WALKING] = STATES.index("walking")
    states[lying] = STATES.index("lying")
    if survey.span.gravity:
        cannot_tell = site.wearing.part in (POCKET, HAND) or not site.knows_upright
        states[asleep(survey.seconds, lying | cannot_tell)] = STATES.index("asleep")
    return states
