"""The freezes of one recording: those calls of the pretrained model that come while an upright person tries to step."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.detectors import (
    CONTEXT_WINDOWS,
    FREEZE,
    Detector,
    Grid,
    Series,
    called_episodes,
    condense,
    described_parts,
    predict,
    sensor_series,
)
from pdbio.formats.sensors import place_of
from pdbio.learning import join_rows
from pdbio.measures._site import Site
from pdbio.measures._states import is_otherwise_busy, tilts_deg
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Collector
from pdbio.motor import STAIRS, WALKING
from pdbio.recordings import Stretch
from pdbio.signals import merge_intervals, true_runs

_GRID = Grid(pre_s=0)
_MERGE_GAP_S = _MIN_DURATION_S = 1.0  # the defaults of a freezing study
# In windows: how far a call may lie from movement, how far its score looks, and how many are scored at a time.
_REACH, _CONTEXT, _MOST_WINDOWS = 16, CONTEXT_WINDOWS + 16, 2**14
_MOST_TILT_DEG, _MOST_HISS, _HISS_AROUND_S = 35.0, 0.75, 10
_STEPS_WITHIN_S, _SIDE_S, _STEPPING_G, _LEAST_STEPS = 5, 4, 0.08, 3
# A call's evidence is the seconds that it lasts, times how far its probability lies above this.
_IDLE_P = 0.3
# Healthy people draw weak calls as they start, stop and fidget. So the further from steps, the more evidence it takes.
_SURE_AMID_STEPS_S, _SURE_NEAR_STEPS_S, _SURE_ALONE_S = 0.17, 1.1, 2.5
_COMPANY_S = 120  # freezes come in clusters, so a weak call counts this near to a sure one


def add_freezes(
    stretches: Sequence[Stretch], sites: Sequence[Site], detector: Detector, found: Collector
) -> FloatArray:
    """Returns their (start, end) rows. The sites decide together, and the rows bear all their names."""
    sites = [
        site for site in sites if place_of(site.name) in detector.places and _sensors(site) and site.allows("freezes")
    ]
    if not sites:
        return np.empty((0, 2))
    calls = np.vstack([_calls(stretch, sites, detector) for stretch in stretches])
    spans_s, peaks, evidence_s = calls[:, :2], calls[:, 2], calls[:, 3]
    needed_s = _evidence_needed_s(spans_s, sites)
    company_s = merge_intervals(spans_s[evidence_s >= needed_s] + (-_COMPANY_S, _COMPANY_S), 0)
    is_kept = np.isfinite(needed_s) & (
        company_s[:, 0].searchsorted(spans_s[:, 1]) > company_s[:, 1].searchsorted(spans_s[:, 0])
    )
    keys = (*sites[0].keys[:3], "+".join(site.name for site in sites))
    found.add_spans("freezes", keys, spans_s[is_kept], peak_p_freeze=peaks[is_kept])
    worn_s = merge_intervals(np.vstack([site.worn_s() for site in sites]), 0)
    for thing in ("freezes", "worn") if len(sites) > 1 else ("freezes",):
        found.add_spans("searched", keys, worn_s, thing=thing)
    return spans_s[is_kept]


def _sensors(site: Site) -> set[str]:
    """The detector takes no acceleration without gravity."""
    return {name for one in site.surveys for name in one.span.signals if name == "gyr" or one.span.gravity}


def _cannot_freeze(site: Site, survey: Survey) -> BoolArray:
    """Someone on stairs is trying to step, and may freeze there."""
    return (is_otherwise_busy(site, survey) & (survey.kinds != STAIRS)) | (tilts_deg(site, survey) > _MOST_TILT_DEG)


def _calls(stretch: Stretch, sites: Sequence[Site], detector: Detector) -> FloatArray:
    """Rows of start, end, highest probability and evidence."""
    usable = {(site.name, sensor) for site in sites for sensor in _sensors(site)}
    every = [one for one in sensor_series(stretch, _GRID, sensors=stretch.signals) if (one.site, one.sensor) in usable]
    scored = [_scored(every, wanted, stretch.start_s, detector) for wanted in _where_legs_move(stretch, sites)]
    if not (scored := [part for part in scored if len(part)]):
        return np.empty((0, 4))
    windows = pd.concat(scored, ignore_index=True).sort_values("start_s")
    spans_s, _, peaks = called_episodes(windows, windows["predicted"] == FREEZE, _GRID, _MERGE_GAP_S, _MIN_DURATION_S)
    gathered_s = np.r_[0, np.cumsum(windows["p_freeze"] - _IDLE_P)] * _GRID.step_s
    inside = (windows["start_s"].to_numpy() + _GRID.window_s / 2).searchsorted(spans_s)
    return np.column_stack([spans_s, peaks, np.diff(gathered_s[inside])[:, 0]])


def _where_legs_move(stretch: Stretch, sites: Sequence[Site]) -> Iterator[range]:
    """The numbers of the windows to score, few enough at a time to fit in memory. Most of a day needs no scoring."""
    moving_s = [
        survey.spans_s(true_runs(survey.seconds.may_step & ~_cannot_freeze(site, survey)))
        for site in sites
        for survey in site.surveys
        if stretch.start_s <= survey.span.start_s < stretch.end_s
    ]
    numbers = (np.vstack([np.empty((0, 2)), *moving_s]) - stretch.start_s) / _GRID.step_s
    for first, stop in merge_intervals(numbers + np.array([-_REACH, _REACH]), 2 * _CONTEXT).astype(int).tolist():
        yield from (range(at, min(at + _MOST_WINDOWS, stop)) for at in range(first, stop, _MOST_WINDOWS))


def _scored(every: list[Series], wanted: range, origin_s: float, detector: Detector) -> pd.DataFrame:
    """With the context that a score rests on, so that it is the same wherever the recording is cut."""
    ends = (wanted.start - _CONTEXT, wanted.stop + _CONTEXT)
    near = (series.part(slice(*(max(end - series.windows[0], 0) for end in ends))) for series in every)
    parts = (
        items
        for number, series in enumerate(near)
        if series.windows
        for _, items in described_parts(series, number, False)
    )
    if not len(rows := join_rows(list(condense(detector, parts)))):
        return pd.DataFrame()
    scores = predict(detector, rows)
    windows = scores.table[["start_s", "end_s", "predicted"]].assign(p_freeze=scores.arrays["x"][:, FREEZE])
    numbers = ((windows["start_s"] - origin_s) / _GRID.step_s).round()
    return windows[(numbers >= wanted.start) & (numbers < wanted.stop)]


def _evidence_needed_s(spans_s: FloatArray, sites: Sequence[Site]) -> FloatArray:
    """For each call, the least that any site asks. It is infinite where most of them rule a freeze out."""
    needed_s, against = np.full(len(spans_s), np.inf), np.zeros(len(spans_s))
    for site in sites:
        for survey in site.surveys:
            middles_s = spans_s.mean(axis=1)
            if len(own := np.flatnonzero((middles_s >= survey.span.start_s) & (middles_s < survey.span.end_s))):
                is_barred = _cannot_freeze(site, survey)
                is_stepping = _is_stepping(survey)
                for at in own.tolist():
                    asked_s = _asked_s(survey, survey.second_of(spans_s[at]), is_barred, is_stepping)
                    needed_s[at], against[at] = (
                        min(needed_s[at], asked_s),
                        against[at] + (1 if np.isinf(asked_s) else -1),
                    )
    return np.where(against > 0, np.inf, needed_s)


def _is_stepping(survey: Survey) -> BoolArray:
    times_s, lag = survey.strikes.time_s, _LEAST_STEPS - 1
    steps_s = np.column_stack([times_s[:-lag], times_s[lag:]])
    steps_s = steps_s[np.ptp(steps_s, axis=1) < _STEPS_WITHIN_S]
    is_brisk = survey.during(steps_s) & ~survey.seconds.is_still
    return is_brisk | (survey.kinds == WALKING) | survey.during(survey.turns[:, :2])


def _asked_s(survey: Survey, seconds: IntArray, is_barred: BoolArray, is_stepping: BoolArray) -> float:
    """`seconds` are the call's first and last."""

    def about(reach_s: int) -> slice:
        return slice(max(seconds[0] - reach_s, 0), seconds[1] + 1 + reach_s)

    if is_barred[about(0)].mean() >= 0.5 or np.median(survey.seconds.hiss[about(_HISS_AROUND_S)]) > _MOST_HISS:
        return np.inf
    if not is_stepping[about(_STEPS_WITHIN_S)].any():
        return _SURE_ALONE_S
    sides = survey.seconds.vigour_g[about(_SIDE_S)]
    is_amid = min(np.median(sides[:_SIDE_S]), np.median(sides[-_SIDE_S:])) > _STEPPING_G
    return _SURE_AMID_STEPS_S if is_amid and is_stepping[about(0)].any() else _SURE_NEAR_STEPS_S
