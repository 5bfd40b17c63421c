"""When each of a track's samples was taken.

A sensor samples evenly, and its stamps are rounded, late or shared by a packet. So the clock is a smooth line through
them, broken where samples were lost. Only stamps that are shown to be the true instants are used as they stand.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats.sensors import Sensor, Stamps
from pdbio.recordings._pace import SPAN_ROWS, Pace, pace_of, pauses
from pdbio.recordings._ticks import origin_s, seconds_per_tick, stated_rate_hz
from pdbio.recordings._track import Notes, Track
from pdbio.storage import LongArray, chunks, picked, stacked

_MARGIN_ROWS = 2**12
_ROWS_PER_KNOT, _ANCHORS_PER_KNOT = 1024, 16
_GROUPINGS = {
    "packets": "samples were stamped in packets, and were spaced evenly",
    "coarse": "stamps repeat, and the samples between them were spaced evenly",
}


@dataclass(frozen=True)
class Clock:
    """Times count from `origin_s`. They are the `ticks` themselves if `is_as_stamped`, and else linear between knots.

    `lost` samples follow each of the rows in `gaps`. A clock that only counts samples `is_loose`: other files need not
    share its origin. `noise` is that of the stamps, in samples.
    """

    rate_hz: float
    origin_s: float
    knot_rows: FloatArray
    knot_s: FloatArray
    gaps: IntArray = field(default_factory=lambda: np.empty(0, int))
    lost: FloatArray = field(default_factory=lambda: np.empty(0))
    ticks: LongArray | None = None
    first_tick: float = 0.0
    s_per_tick: float = 1.0
    noise: float = 0.0
    is_as_stamped: bool = False
    is_loose: bool = False
    is_even: bool = False

    def times_s(self, rows: slice) -> FloatArray:
        if self.is_as_stamped and self.ticks is not None:
            return (self.ticks[rows] - self.first_tick) * self.s_per_tick
        return np.interp(np.arange(rows.start, rows.stop), self.knot_rows, self.knot_s)

    def at_s(self, rows: IntArray) -> FloatArray:
        return self._stamps_s(rows) if self.is_as_stamped else np.interp(rows, self.knot_rows, self.knot_s)

    def between(self, first: int, last: int) -> "Clock":
        """The clock of these rows, exactly even if it is nearly so, and at a round rate if that is as good."""
        if self.is_as_stamped or self.ticks is None:
            return self
        inner = self.knot_rows[slice(*np.searchsorted(self.knot_rows, (first + 0.25, last - 0.25)))]
        rows = np.r_[first, inner, last]
        gaps = slice(*np.searchsorted(self.gaps, (first, last)))
        slots = rows - first + np.r_[0, np.cumsum(self.lost[gaps])][np.searchsorted(self.gaps[gaps], rows)]
        times_s = np.asarray(np.interp(rows, self.knot_rows, self.knot_s))
        step_s, start_s = _line(slots, times_s)
        slack_s = max(0.25, self.noise / 2) * step_s
        if np.abs(times_s - start_s - step_s * slots).max() > slack_s:
            return replace(self, rate_hz=round(slots[-1] / np.ptp(times_s), 6), knot_rows=rows, knot_s=times_s)
        rates_hz = [round(1 / step_s, digits) for digits in (0, 1, 9)]
        rate_hz = next(one for one in rates_hz if abs(1 / one - step_s) * slots[-1] < slack_s)
        if abs((stamp_s := float(self._stamps_s(np.array([first]))[0])) - start_s) < 0.75 * step_s:
            start_s = stamp_s
        return replace(self, rate_hz=rate_hz, knot_rows=rows, knot_s=start_s + slots / rate_hz, is_even=True)

    def _stamps_s(self, rows: IntArray) -> FloatArray:
        assert self.ticks is not None
        return (picked(self.ticks, rows) - self.first_tick) * self.s_per_tick


@dataclass(frozen=True)
class _Span:
    """What some thousand stamps show, in ticks. Orderly stamps may be true, and those that stray leave the line."""

    step: float
    knot_rows: FloatArray
    knot_ticks: FloatArray
    gaps: IntArray
    lost: FloatArray
    is_orderly: bool
    strays: bool


def find_clock(track: Track, sensor: Sensor, notes: Notes) -> Clock:
    if len(track) < 2:
        raise InputError(f"too short, {len(track)} sample(s) with a time that can be read")
    if track.ticks is None or (stamps := sensor.stamps) is None:
        return _counted(track, stated_rate_hz(sensor.rates_hz, notes, "has no time column"), sensor.start_s)
    if (pace := pace_of(track.ticks[: SPAN_ROWS + _MARGIN_ROWS])) is None:
        why = f"the time column ({stamps.name}) hardly advances"
        notes.losses += [f"{why}, so the stated rate is used"] * bool(sensor.rates_hz and not stamps.unnamed)
        return _counted(track, stated_rate_hz(sensor.rates_hz, notes, why), None)
    first_tick = float(track.ticks[:1][0])
    spans = list(_spans(track.ticks, stamps, pace))
    step = float(np.median([span.step for span in spans])) if len(spans) > 1 else spans[0].step
    s_per_tick = seconds_per_tick(stamps, first_tick, step, sensor.rates_hz, notes)
    if is_loose := s_per_tick is None:
        if stamps.unnamed:
            return _counted(track, stated_rate_hz(sensor.rates_hz, notes, "has no time column"), None)
        s_per_tick = 1 / (step * stated_rate_hz(sensor.rates_hz, notes, f"{stamps.name} counts samples, not time"))
    assert s_per_tick is not None
    rate_hz = round(1 / (step * s_per_tick), 6)
    notes.remarks += [_GROUPINGS[pace.grouping]] if pace.grouping else []
    notes.remarks += [f"{stamps.name} was taken for the clock, since it rises evenly"] * stamps.unnamed
    is_as_stamped = stamps.exact or (
        all(span.is_orderly for span in spans) and (any(span.strays for span in spans) or _follows_stamps(track, pace))
    )
    knot_ticks = np.maximum.accumulate(np.concatenate([span.knot_ticks for span in spans]))
    return Clock(
        rate_hz,
        origin_s(first_tick, s_per_tick),
        np.concatenate([span.knot_rows for span in spans]),
        (knot_ticks - first_tick) * s_per_tick,
        np.concatenate([span.gaps for span in spans]),
        np.concatenate([span.lost for span in spans]),
        track.ticks,
        first_tick,
        s_per_tick,
        pace.noise / pace.step,
        is_as_stamped,
        is_loose,
    )


def _counted(track: Track, rate_hz: float, start_s: float | None) -> Clock:
    ends = np.array([0.0, len(track) - 1])
    return Clock(rate_hz, start_s or 0.0, ends, ends / rate_hz, is_loose=True, is_even=True)


def _line(x: FloatArray, y: FloatArray) -> tuple[float, float]:
    """Slope and intercept, by least squares."""
    centred = x - x.mean()
    slope = float(centred @ (y - y.mean()) / (centred @ centred))
    return slope, float(y.mean() - slope * x.mean())


def _spans(ticks: LongArray, stamps: Stamps, first_pace: Pace) -> Iterator[_Span]:
    for own in chunks(len(ticks), SPAN_ROWS):
        start = max(min(own.start, len(ticks) - SPAN_ROWS) - _MARGIN_ROWS, 0)
        seen = ticks[start : own.stop + _MARGIN_ROWS]
        if (pace := pace_of(seen) if own.start else first_pace) is None:
            raise InputError(f"the clock ({stamps.name}) stands still near sample {own.start + 1}")
        span = _fitted(seen, pace, stamps.exact)
        knots = (span.knot_rows + start >= own.start) & (span.knot_rows + start < own.stop)
        gaps = (span.gaps + start >= own.start) & (span.gaps + start < own.stop)
        yield replace(
            span,
            knot_rows=span.knot_rows[knots] + start,
            knot_ticks=span.knot_ticks[knots],
            gaps=span.gaps[gaps] + start,
            lost=span.lost[gaps],
        )


def _fitted(ticks: FloatArray, pace: Pace, is_exact: bool) -> _Span:
    anchors, step = pace.anchors, pace.step
    after, lost, has_stalls = pauses(pace)
    gaps = anchors[after]
    if is_coarse := pace.grouping == "coarse":
        # A loss shows only at the next tick. After a longer pause the first tick is short too, which is no other loss.
        is_rest = np.r_[False, (np.diff(after) == 1) & (lost[:-1] > pace.samples_per_anchor)][: len(after)]
        gaps, lost = anchors[after[~is_rest] + 1] - 1, np.bincount(np.cumsum(~is_rest) - 1, lost).astype(float)
    if is_exact:
        return _Span(step, np.empty(0), np.empty(0), gaps, lost, True, True)
    lost_before = np.r_[0, np.cumsum(lost)]

    def slots(rows: IntArray | FloatArray) -> FloatArray:
        return rows + lost_before[np.searchsorted(gaps, rows)] if len(gaps) else rows  # type: ignore[return-value]

    drift = (ticks[anchors] if pace.grouping else ticks) - ticks[0] - step * slots(anchors)
    count = max(min(len(ticks) // _ROWS_PER_KNOT, len(anchors) // _ANCHORS_PER_KNOT), 2)
    rows, drifts = (one[: len(one) // count * count].reshape(count, -1) for one in (anchors, drift))
    centres, levels = (
        rows.mean(axis=1),
        np.median(drifts, axis=1) if has_stalls or (is_coarse and len(gaps)) else drifts.mean(axis=1),
    )
    slopes = np.diff(levels)[[0, -1]] / np.diff(centres)[[0, -1]]
    ends = np.array([0, len(ticks) - 1])
    at_ends = levels[[0, -1]] + slopes * (ends - centres[[0, -1]])
    centres, levels = np.r_[ends[0], centres, ends[1]], np.r_[at_ends[0], levels, at_ends[1]]
    knots = np.unique(np.r_[centres.round(), gaps, gaps + 1])
    knot_ticks = ticks[0] + step * slots(knots) + np.interp(knots, centres, levels)
    is_orderly = not (pace.grouping or has_stalls) and np.mean(pace.excess < -0.75 * step) < 0.01
    strays = np.ptp(drift) >= 0.75 * step and np.abs(drift - np.interp(anchors, centres, levels)).max() >= 0.75 * step
    step += float((levels[-1] - levels[0]) / slots(ends)[1])
    return _Span(step, knots, knot_ticks, gaps, lost, bool(is_orderly), bool(strays))


def _follows_stamps(track: Track, pace: Pace) -> bool:
    """Whether a sample that is stamped late also lies further along the signal, as it does if the stamp is true."""
    if pace.noise < 0.02 * pace.step or track.ticks is None:
        return False
    steps, values = np.diff(track.ticks[:SPAN_ROWS]), stacked(track.columns[:3], slice(SPAN_ROWS)).astype(float)
    expected = (steps[:-1] / np.maximum(steps[:-1] + steps[1:], 1e-30) - 0.5) * (values[:, 2:] - values[:, :-2])
    seen = values[:, 1:-1] - (values[:, 2:] + values[:, :-2]) / 2
    usable = np.isfinite(expected + seen) & (np.maximum(steps[:-1], steps[1:]) < pace.step + pace.tolerance)
    expected, seen = expected[usable], seen[usable]
    agreement, scale = expected @ seen, expected @ expected
    return bool(agreement > 0.5 * scale and agreement > 3 * np.sqrt(np.sum((expected * seen) ** 2)))
