"""A sensor's rows, as tracks whose stamps never go back."""

from dataclasses import replace

import numpy as np

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors import Sensor, Stamps
from pdbio.recordings._pace import SPAN_ROWS, Pace, pace_of
from pdbio.recordings._track import Notes, Track
from pdbio.storage import LongArray, chunks, rebuilt, stacked

SENSOR_COLUMN_ADVICE = "if a column tells them apart, name it with columns: {sensor: ...}"
_COUNTER_PERIODS = (2**8, 1000, 10_000, 2**16, 10**6, 2**24, 2**32)
_FEW_SET_BACKS, _SAMPLES_PER_SET_BACK = 3, 2000


def tracks_of(sensor: Sensor, notes: Notes) -> list[Track]:
    """One, or one each for an accelerometer and a gyroscope that leave each other's cells empty."""
    whole = Track(
        {kind: one.axes for kind, one in sensor.quantities.items()},
        sensor.stamps.ticks if sensor.stamps else None,
        sensor.labels.codes if sensor.labels else None,
        sensor.outside_protocol,
    )
    absent = {kind: np.isnan(axes[0][:SPAN_ROWS]) for kind, axes in whole.axes.items() if kind != "quat"}
    apart = [kind for kind, mask in absent.items() if _takes_turns(mask, sensor.stamps is not None)]
    if not apart:
        return [whole]
    tracks = [
        _where_present(whole.only([kind, "quat"] if kind == next(iter(absent)) else [kind]), kind) for kind in absent
    ]
    if sensor.stamps is None and abs(len(tracks[0]) - len(tracks[-1])) > 0.02 * len(tracks[0]):
        raise InputError("acc and gyr are on separate rows at different rates, which needs a time column")
    notes.remarks.append(f"many rows have no {' or no '.join(apart)}, so each sensor is read from its own rows")
    return tracks


def in_time_order(track: Track, stamps: Stamps, notes: Notes) -> Track:
    """The track has the stamps' `ticks`. Where those were set back, the later ones are moved to follow on."""
    assert track.ticks is not None
    if all(np.all(np.diff(track.ticks[max(rows.start - 1, 0) : rows.stop]) > 0) for rows in _spans(track)):
        return track
    track = _with_stamps(track, notes)
    steps = np.diff(_ticks(track)[:SPAN_ROWS])
    if np.sum(steps < 0) > 10 * np.sum(steps > 0) + 3:
        track = track.rearranged(_spans(track)[::-1], lambda _: slice(None, None, -1))
        notes.remarks.append("the rows run from the newest to the oldest, and were turned round")
    track = replace(track, ticks=_unwrapped(_ticks(track), stamps, notes))
    return _past_set_backs(_sorted(track, stamps, notes), stamps, notes)


def _takes_turns(is_absent: BoolArray, has_clock: bool) -> bool:
    """Empty cells that come and go every few rows are another sensor's rows. Without a clock they must be regular."""
    spacings = np.diff(np.flatnonzero(~is_absent))
    if len(spacings) < 10 or is_absent.mean() < 0.2 or np.mean(spacings > 1) < 0.2:
        return False
    return has_clock or bool(np.mean(spacings == np.median(spacings)) > 0.95)


def _spans(track: Track) -> list[slice]:
    return list(chunks(len(track), SPAN_ROWS))


def _ticks(track: Track) -> LongArray:
    assert track.ticks is not None
    return track.ticks


def _where_present(track: Track, kind: str) -> Track:
    return track.rearranged(
        _spans(track), lambda rows: np.flatnonzero(~np.isnan(stacked(track.axes[kind], rows)).all(axis=0))
    )


def _with_stamps(track: Track, notes: Notes) -> Track:
    """Where only a packet's first row has a stamp, its others take that. Elsewhere a row without one is dropped."""
    ticks = _ticks(track)
    if not (untimed := sum(int(np.sum(~np.isfinite(ticks[rows]))) for rows in _spans(track))):
        return track
    if untimed > 0.4 * len(track):
        last = [np.nan]

        def carried(_: slice, values: FloatArray) -> FloatArray:
            values = np.r_[last, values]
            values = values[np.maximum.accumulate(np.isfinite(values) * np.arange(len(values)))]
            last[0] = values[-1]
            return values[1:]

        track = replace(track, ticks=(ticks := rebuilt(ticks, carried)))
    if lost := sum(np.sum(~np.isfinite(ticks[rows]) & ~np.isnan(track.columns[0][rows])) for rows in _spans(track)):
        notes.losses.append(f"{lost} samples without a time")
    return track.rearranged(_spans(track), lambda rows: np.isfinite(ticks[rows]))


def _unwrapped(ticks: LongArray, stamps: Stamps, notes: Notes) -> LongArray:
    """Past the points where a counter or a time of day starts again, and with any single wild stamp put in line."""
    carried, wraps, wild = 0.0, 0, 0

    def unwrapped(rows: slice, _: FloatArray) -> FloatArray:
        nonlocal carried, wraps, wild
        before = min(rows.start, 2)
        values = ticks[rows.start - before : rows.stop + 2].astype(float)
        steps = np.diff(values)
        if not np.any(steps < 0):
            return values[before:][: rows.stop - rows.start] + carried
        usual = np.median(np.abs(steps)) or np.median(np.abs(steps[steps != 0]))
        across = steps[:-1] + steps[1:]
        is_wild = (np.minimum(steps[:-1], steps[1:]) < -1000 * usual) & (across >= 0) & (across < 10 * usual)
        at = np.flatnonzero(is_wild) + 1
        values[at] = (values[at - 1] + values[at + 1]) / 2
        steps, added = np.diff(values), np.zeros(len(values))
        for period in [stamps.period] if stamps.period else _COUNTER_PERIODS * bool(np.all(values % 1 == 0)):
            wrapped = (steps < 0) & (values[:-1] < period) & (steps + period < min(period / 4, 1000 * usual))
            added[1:][wrapped & (added[1:] == 0) & (steps + period > 0)] = period
        own = slice(before, before + rows.stop - rows.start)
        values = values[own] + carried + np.cumsum(added[own])
        carried, wraps = carried + added[own].sum(), wraps + int(np.count_nonzero(added[own]))
        wild += int(np.sum((at >= own.start) & (at < own.stop)))
        return values

    result = rebuilt(ticks, unwrapped, SPAN_ROWS)
    notes.remarks += [f"{stamps.name} starts again {wraps} time(s), and was counted on"] * bool(wraps)
    notes.losses += [f"{wild} wild stamp(s) in {stamps.name}; each was put between its neighbours"] * bool(wild)
    return result


def _sorted(track: Track, stamps: Stamps, notes: Notes) -> Track:
    """Rows that were written twice are dropped, and rows are sorted where that makes their stamps regular."""
    moved = False

    def chosen(rows: slice) -> Array:
        nonlocal moved
        ticks, values = _ticks(track)[rows], stacked(track.columns, rows)
        as_written = np.arange(len(ticks))
        if not (backward := np.sum((steps := np.diff(ticks)) < 0)):
            return _once(as_written, ticks, values, stamps.exact)
        by_time = _once(np.argsort(ticks, kind="stable"), ticks, values, stamps.exact)
        new_steps = np.diff(ticks[by_time])
        usual = np.median(steps) if backward < 0.2 * len(steps) else np.median(new_steps)
        is_mended = np.sum(new_steps < 0.75 * usual) <= np.sum(steps < 0.75 * usual) - backward / 2
        # One long step back is a clock that was set, though sorting would hide it.
        if usual > 0 and is_mended and (backward > 10 or steps.min() > -500 * usual or len(by_time) < len(ticks)):
            moved = True
            return by_time
        return _once(as_written, ticks, values, stamps.exact)

    if all(np.array_equal(chosen(rows), np.arange(rows.stop - rows.start)) for rows in _spans(track)):
        return track
    result = track.rearranged(_spans(track), chosen)
    notes.remarks += [f"rows were out of order, and were sorted by {stamps.name}"] * moved
    notes.losses += [f"{len(track) - len(result)} repeated row(s) were dropped"] * (len(result) < len(track))
    return result


def _once(order: Array, ticks: FloatArray, values: FloatArray, is_exact: bool) -> Array:
    """A quiet sensor under a coarse clock repeats rows too, but then not every row that shares a stamp."""
    is_tied = np.diff(ticks[order]) == 0
    is_same = np.all(np.diff(values[:, order]) == 0, axis=0)
    if is_exact or not is_tied.any():
        return order[np.r_[True, ~is_tied]]
    are_copies = is_same[is_tied].mean() > 0.9 and (is_tied.all() or is_same[~is_tied].mean() < 0.5)
    return order[np.r_[True, ~(is_tied & is_same)]] if are_copies else order


def _past_set_backs(track: Track, stamps: Stamps, notes: Notes) -> Track:
    ticks = _ticks(track)
    if len(ticks) < 2 or (pace := pace_of(ticks[:SPAN_ROWS])) is None:
        return track
    found, sizes = [], []
    for rows in _spans(track):
        steps = np.diff(ticks[rows.start : rows.stop + 1])
        at = np.flatnonzero(steps < (0 if pace.grouping else -min(pace.tolerance, 20 * pace.step) - pace.step))
        found += (rows.start + at).tolist()
        sizes += (-steps[at]).tolist()
    if not found:
        return track
    _refuse_mixtures(ticks, found, pace, stamps.name)
    shifts = np.r_[0, np.cumsum(np.array(sizes) + pace.step * pace.samples_per_anchor)]
    moved = rebuilt(ticks, lambda rows, own: own + shifts[np.searchsorted(found, np.arange(rows.start, rows.stop))])
    notes.losses.append(
        f"the clock ({stamps.name}) was set back {len(found)} time(s), first after sample {found[0] + 1}; the "
        "recording is cut there, and later times are moved to follow on"
    )
    return replace(track, ticks=moved, set_backs=found)


def _refuse_mixtures(ticks: LongArray, set_backs: list[int], pace: Pace, name: str) -> None:
    if len(set_backs) > max(_FEW_SET_BACKS, len(ticks) / _SAMPLES_PER_SET_BACK):
        raise InputError(
            f"time runs backwards {len(set_backs)} times in {name}, as when the rows of two sensors are mixed; "
            + SENSOR_COLUMN_ADVICE
        )
    bounds = zip([-1, *set_backs], [*set_backs, len(ticks) - 1], strict=True)
    spans = np.array([[ticks[row : row + 1][0] for row in (before + 1, last)] for before, last in bounds])
    if np.ptp(spans, axis=0).max() < 0.1 * np.ptp(spans) + pace.step:
        raise InputError(
            "time runs backwards to its start, so the file holds two sensors or recordings, one below the other; "
            + SENSOR_COLUMN_ADVICE
        )
