"""The tremor, vigour and arm swing of a wrist or hand."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.measures._ledger import MINUTE_S
from pdbio.measures._site import Site
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Collector
from pdbio.motor import FRAME_STEP_S, RUNNING, STAIRS, WALKING, arm_swing_measures, at_work, without_rhythm
from pdbio.signals import merge_intervals

_LEAST_SWINGING_S, _LONGEST_SWINGING_S = 3.0, 300
_SIZES = ("frequency_hz", "amplitude_g", "amplitude_deg_s")
_LONGEST_LULL_S = 2.0


def add_tremor(site: Site, only_at_rest: bool, repeats_hz: float | None, found: Collector) -> None:
    """`repeats_hz` is the rate of a task of repeated movements, whose own peak is no tremor."""
    every = []
    for survey in (one for one in site.surveys if len(one.tremor_frames)):
        frames = without_rhythm(survey.tremor_frames, repeats_hz) if repeats_hz else survey.tremor_frames
        time_s, is_tremor, *sizes, severity = frames.T
        is_judged = np.isfinite(severity)
        if only_at_rest:
            is_judged &= ~at_work(survey.seconds, np.isin(survey.kinds, (WALKING, STAIRS, RUNNING)))[
                survey.second_of(time_s)
            ]
        is_tremor = (is_tremor > 0) & is_judged
        edges_s = np.r_[survey.span.start_s, time_s[1:] - FRAME_STEP_S / 2, survey.span.end_s]
        spans_s, shown = np.column_stack([edges_s[:-1], edges_s[1:]])[is_tremor], np.transpose(sizes)[is_tremor]
        found.add_spans("tremor_frames", site.keys, spans_s, **dict(zip(_SIZES, shown.T, strict=True)))
        _add_episodes(site, spans_s, shown, found)
        judged = np.array([is_tremor, is_judged, np.where(is_judged, 100**severity, 0)])
        minutes_s, (tremor_s, rest_s, power) = _sums_by_minute(edges_s, judged)
        by_minute = {"tremor_share": tremor_s / np.ptp(minutes_s, axis=1), "severity": _severity(power, rest_s)}
        found.add_spans("hand", site.keys, minutes_s, rest_s=rest_s, **by_minute)
        found.add_spans("searched", site.keys, edges_s[None, [0, -1]], thing="tremor")
        every.append((edges_s[[0, -1]], shown, [tremor_s.sum(), rest_s.sum(), power.sum()]))
    if every:
        searched_s, shown_by_span, sums = zip(*every, strict=True)
        (tremor_s, rest_s, power), duration_s = np.sum(sums, axis=0), np.ptp(searched_s, axis=1).sum()
        row = {"start_s": searched_s[0][0], "end_s": searched_s[-1][1], "duration_s": duration_s}
        row |= {"tremor_share": tremor_s / duration_s, "severity": _severity(power, rest_s)}
        found.add("tremor", site.keys, row | _medians(np.concatenate(shown_by_span)))


def add_vigour(site: Site, found: Collector) -> None:
    for survey in site.surveys:
        edges_s = survey.spans_s(np.arange(len(survey.kinds) + 1))
        vigours = np.array([1000 * survey.seconds.vigour_g, np.degrees(survey.seconds.vigour_rad_s)], float)
        minutes_s, sums = _sums_by_minute(edges_s, vigours)
        vigour_mg, vigour_deg_s = sums / np.ptp(minutes_s, axis=1)
        found.add_spans("hand", site.keys, minutes_s, vigour_mg=vigour_mg, vigour_deg_s=vigour_deg_s)


def add_arm_swing(site: Site, walks_s: FloatArray, found: Collector) -> None:
    for survey in (one for one in site.surveys if "gyr" in one.span.signals):
        for start_s, end_s in _pieces_s(survey, walks_s):
            if swing := arm_swing_measures(survey.span.between(start_s, end_s)[0]):
                found.add("arm_swing", site.keys, swing | {"start_s": start_s, "end_s": end_s})


def _pieces_s(survey: Survey, walks_s: FloatArray) -> list[tuple[float, float]]:
    return [
        (start_s, min(start_s + _LONGEST_SWINGING_S, last_s))
        for first_s, last_s in np.clip(walks_s, survey.span.start_s, survey.span.end_s).tolist()
        for start_s in np.arange(first_s, last_s - _LEAST_SWINGING_S, _LONGEST_SWINGING_S).tolist()
    ]


def _add_episodes(site: Site, frames_s: FloatArray, sizes: FloatArray, found: Collector) -> None:
    for start_s, end_s in merge_intervals(frames_s, _LONGEST_LULL_S).tolist():
        inside = sizes[slice(*frames_s[:, 0].searchsorted((start_s, end_s)))]
        found.add("tremor_episodes", site.keys, {"start_s": start_s, "end_s": end_s} | _medians(inside))


def _medians(sizes: FloatArray) -> dict[str, float]:
    return dict(zip(_SIZES, np.median(sizes, axis=0), strict=True)) if len(sizes) else {}


def _severity(power_mg2_s: FloatArray, time_s: FloatArray) -> FloatArray:
    with np.errstate(invalid="ignore"):
        return np.log10(power_mg2_s / time_s) / 2


def _sums_by_minute(edges_s: FloatArray, series: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The (start, end) rows of the clock's minutes, and each series' sum over their time. Values lie between edges."""
    whole_s = np.arange(edges_s[0] // MINUTE_S + 1, np.ceil(edges_s[-1] / MINUTE_S)) * MINUTE_S
    minutes_s = np.r_[edges_s[0], whole_s, edges_s[-1]]
    cuts_s = np.union1d(edges_s, whole_s)
    pieces = series[:, edges_s.searchsorted(cuts_s[:-1], "right") - 1] * np.diff(cuts_s)
    sums = np.add.reduceat(pieces, cuts_s.searchsorted(minutes_s[:-1]), axis=1)
    return np.column_stack([minutes_s[:-1], minutes_s[1:]]), sums
