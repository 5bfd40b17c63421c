"""The wearer's own time. A recording's times count elapsed seconds, and offsets lead from them to the wall clock."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from pdbio.formats.sensors import Offsets, Sensor, Zone
from pdbio.recordings._stretch import DATES_S
from pdbio.recordings._track import Notes
from pdbio.storage import LongArray, chunks, rebuilt

_HOUR_S, _DAY_S = 3600.0, 86400.0
_CHANGES_EVERY_S = 900  # all zones change on a quarter of an hour
_LEAST_JUMP_S = 60.0
_SEAM_S = 10.0  # a skipped hour is told from a lost one by its exact length
_MOST_STEPS_BACK = 10  # more are rows out of order
_NO_ZONE = (
    "its clock counts UTC, which does not tell the wearer's time of day, so it gets no dates or hours, and days "
    "count from its start; set timezone, such as Europe/Berlin"
)


def past_clock_changes(sensor: Sensor, timezone: str | None, notes: Notes) -> tuple[Sensor, Offsets]:
    """Local stamps that repeat or skip an hour are counted on. The offsets lead back to them, if there was a change."""
    if sensor.stamps is None or sensor.zone is None or sensor.zone.clock != "wall":
        return sensor, []
    jumps = list(_jumps(sensor.stamps.ticks))
    if sum(after_s < before_s for _, before_s, after_s in jumps) > _MOST_STEPS_BACK:
        return sensor, []
    rows: list[int] = []
    changes: Offsets = []
    for row, before_s, after_s in jumps:
        is_past_one = bool(changes) and before_s - changes[-1][0] < _DAY_S
        if not is_past_one and (change_s := _change_s(before_s, after_s, timezone)):
            offset_s = change_s + (changes[-1][1] if changes else 0)
            rows.append(row)
            changes.append([after_s - offset_s, offset_s])
            notes.remarks.append(f"the clocks change by {change_s / _HOUR_S:+g} h on {_date(after_s):%Y-%m-%d}")
    if not changes:
        return sensor, []
    by_row_s = np.array([0, *(offset_s for _, offset_s in changes)])
    ticks = rebuilt(
        sensor.stamps.ticks,
        lambda own, ticks_s: ticks_s - by_row_s[np.searchsorted(rows, np.arange(own.start, own.stop), side="right")],
    )
    first_s = float(np.fmin.reduce(ticks[: min(rows[0], 1000)], initial=changes[0][0] - 1))
    return replace(sensor, stamps=replace(sensor.stamps, ticks=ticks)), [[first_s, 0.0], *changes]


def wearers_offsets(zone: Zone, timezone: str | None, start_s: float, end_s: float, said: list[str]) -> Offsets:
    """Of a clock that runs evenly from `start_s` to `end_s`. What its user should know is added to `said`."""
    is_utc = zone.clock == "utc"
    # Programs write +00:00 for UTC, wherever the wearer is.
    stated = zone.offsets_s if not is_utc or any(offset_s for _, offset_s in zone.offsets_s) else []
    as_stated = stated if is_utc else []
    if not DATES_S[0] < start_s <= end_s < DATES_S[1] or len(stated) > 1:
        return as_stated
    if not (name := zone.name or timezone):
        if is_utc and not stated:
            said.append(_NO_ZONE)
            return [[start_s, np.nan]]
        return as_stated
    if stated and stated[0][1] not in _offsets_of_the_year_s(name, start_s):
        said.append(f"its own zone, UTC{stated[0][1] / _HOUR_S:+g}, is used, though timezone says {name}")
        return as_stated
    # A wall clock that runs on through an hour that comes twice is in the second of them.
    ahead_s = 0.0 if is_utc else stated[0][1] if stated else _offset_s(name, start_s, is_second=zone.clock == "wall")
    times_s = np.arange((start_s - ahead_s) // _CHANGES_EVERY_S, (end_s - ahead_s) // _CHANGES_EVERY_S + 1).astype(int)
    times_s *= _CHANGES_EVERY_S
    local = pd.to_datetime(times_s, unit="s", utc=True).tz_convert(ZoneInfo(name)).tz_localize(None)
    offsets_s = local.as_unit("s").asi8 - times_s - ahead_s
    changes = np.flatnonzero(np.diff(offsets_s, prepend=np.nan))
    return [[max(float(times_s[at] + ahead_s), start_s), float(offsets_s[at])] for at in changes]


def best_known(*choices: Offsets) -> Offsets:
    """Of sensors that were worn together, that of the one that knows its zone through most changes."""
    return max(choices, key=lambda offsets_s: (sum(not np.isnan(row[1]) for row in offsets_s), len(offsets_s)))


def _jumps(ticks_s: LongArray) -> Iterator[tuple[int, float, float]]:
    """The row after each long step between two dates, and the stamps on either side of it."""
    last_s = np.nan
    for rows in chunks(len(ticks_s)):
        own_s = ticks_s[rows]
        dated = np.flatnonzero((own_s > DATES_S[0]) & (own_s < DATES_S[1]))
        stamps_s = np.r_[last_s, own_s[dated]]
        for at in np.flatnonzero(np.abs(np.diff(stamps_s)) > _LEAST_JUMP_S):
            yield rows.start + int(dated[at]), float(stamps_s[at]), float(stamps_s[at + 1])
        last_s = stamps_s[-1]


def _change_s(before_s: float, after_s: float, timezone: str | None) -> float:
    """How far the clocks were moved between two stamps: in the wearer's zone, or else in any that explains the step."""
    step_s = after_s - before_s

    def change_in(name: str) -> float:
        change_s = _offset_s(name, after_s, is_second=step_s < 0) - _offset_s(name, before_s)
        return change_s if step_s - change_s > -_SEAM_S else 0.0

    if timezone and (change_s := change_in(timezone)):
        return change_s
    if step_s < 0 or (not timezone and abs(step_s - _HOUR_S) < _SEAM_S):
        hour_s = float(np.copysign(_HOUR_S, step_s))
        return hour_s if hour_s in map(change_in, available_timezones()) else 0.0
    return 0.0


def _date(time_s: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=time_s)


def _offset_s(name: str, local_s: float, is_second: bool = False) -> float:
    """Ahead of UTC at a local time, which may come twice."""
    return (ZoneInfo(name).utcoffset(_date(local_s).replace(fold=is_second)) or timedelta()).total_seconds()


def _offsets_of_the_year_s(name: str, time_s: float) -> set[float]:
    return {_offset_s(name, time_s - days * _DAY_S) for days in range(0, 365, 30)}
