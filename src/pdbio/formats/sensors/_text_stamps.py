"""Time stamps written as text, as seconds: since 1970 where they have a date, and else since midnight."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.formats.sensors._raw_table import FEW_ROWS
from pdbio.formats.sensors._recording import Offsets, Zone
from pdbio.formats.text import DateOrder, read_dates

_DAY_S = 86400.0
# A fraction may follow a colon (GENEActiv), and full stops may part the hours, minutes and seconds (MetaWear).
_STAMP = (
    r"^\s*(?:(?P<date>.*\d.*?)[T_ ,]+)?(?P<first>\d\d?)[:.-](?P<second>\d\d?)(?:[:.-](?P<third>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d+))?\s*(?P<half>[AaPp][Mm])?\s*(?:Z|[A-Z]{3,4})?\s*"
    r"(?:(?P<sign>[-+])(?P<zone_h>\d\d?):?(?P<zone_min>\d\d)?)?\s*(?:[A-Z]{3,4})?\s*$"
)
_COMPACT = r"^\s*(20[0-3]\d[01]\d[0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)[._]?(\d{0,6})(Z|[-+]\d{4})?\s*$"
_MINUTES_AND_SECONDS = r"^\s*(\d\d?:\d\d[.,]\d+)\s*$"  # all that a spreadsheet shows of a fine stamp


def is_stamp(cell: str) -> bool:
    return bool(re.match(_COMPACT, cell) or (re.search(r"\d:\d|\dT\d", cell) and re.match(_STAMP, cell)))


def period_s(cell: str) -> float | None:
    """After how long such a stamp starts again."""
    if re.match(_MINUTES_AND_SECONDS, cell):
        return 3600.0
    return None if re.match(_COMPACT, cell) or ((found := re.match(_STAMP, cell)) and found["date"]) else _DAY_S


def _ahead_of_utc_s(cell: str) -> float | None:
    """None for a stamp that does not say."""
    found = re.match(_STAMP, re.sub(_COMPACT, r"\1 \2:\3:\4\6", cell))
    if found and found["sign"]:
        return float(f"{found['sign']}1") * (3600 * int(found["zone_h"]) + 60 * int(found["zone_min"] or 0))
    return 0.0 if re.search(r"(\d\s*Z|UTC|GMT)\s*$", cell) else None


class StampReader:
    """Reads one column, block after block. A cell that is no stamp gives NaN.

    Without an `order`, `01/02/2024` is first read with the month first. That can shift the whole recording, but no
    sample against another: each later date is read in the order that puts it nearest to the one before.
    """

    def __init__(self, order: DateOrder | None = None) -> None:
        self._order = order
        self._days_s: dict[str, float] = {"": 0.0}
        self._readings: dict[str, list[float]] = {}  # each date in the first order and in the other; NaN if it is none
        self._last: tuple[list[float], float] | None = None
        self._offsets_s: Offsets = []

    @property
    def zone(self) -> Zone:
        """Of the stamps that were read, once `shift_s` is added to them."""
        offsets_s = [[time_s + self.shift_s, offset_s] for time_s, offset_s in self._offsets_s]
        return Zone("utc" if offsets_s else "wall", offsets_s)

    @property
    def doubtful_date(self) -> str:
        """The first date, if neither it nor a later one shows the order."""
        first = next(iter(self._readings), "")
        return first if first and self._shown_order() is None else ""

    @property
    def first_days_s(self) -> list[float]:
        """The midnight of the first date, in either order."""
        return next(iter(self._readings.values()), [])

    @property
    def shift_s(self) -> float:
        """What to add to all stamps once they are read, to reach the true date or to drop one that is in doubt."""
        if not self._readings:
            return 0.0
        first, shown = next(iter(self._readings)), self._shown_order()
        return (0.0 if shown is None else self._readings[first][shown]) - self._days_s[first]

    def _shown_order(self) -> int | None:
        """The one in which all dates exist and lie closest together."""
        days_s = np.array(list(self._readings.values()))
        spans_s = np.nan_to_num(np.ptp(days_s, axis=0), nan=np.inf)
        if days_s[0, 0] == days_s[0, 1] or np.isnan(days_s[0]).any():
            return int(np.isnan(days_s[0, 0]))
        if self._order and np.isfinite(spans_s[0]):
            return 0
        return None if spans_s[0] == spans_s[1] else int(spans_s.argmin())

    def seconds(self, cells: Any) -> FloatArray:
        times_s = self._seconds(cells)
        rows = np.flatnonzero(np.isfinite(times_s))
        # A zone seldom changes, so a block that ends in the zone in which it began is not searched.
        if len(rows) and _ahead_of_utc_s(cells[rows[0]].as_py()) == _ahead_of_utc_s(cells[rows[-1]].as_py()):
            rows = rows[:1]
        for row in rows:
            offset_s = _ahead_of_utc_s(cells[row].as_py())
            if offset_s is not None and (not self._offsets_s or offset_s != self._offsets_s[-1][1]):
                self._offsets_s.append([float(times_s[row]), offset_s])
        return times_s

    def _seconds(self, cells: Any) -> FloatArray:
        import pyarrow as pa  # kept out of Snakemake's parsing
        from pyarrow import compute

        for zone in (None, "UTC"):
            # A cast that fails is slow, so one cell is tried first.
            with suppress(pa.ArrowInvalid):
                cells[:1].cast(pa.timestamp("ns", zone))
                return cells.cast(pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy(zero_copy_only=False) / 1e9
        for short, whole in ((_MINUTES_AND_SECONDS, r"0:\1"), (_COMPACT, r"\1 \2:\3:\4.\50\6")):
            if any(re.match(short, cell) for cell in cells[:FEW_ROWS].to_pylist()):
                cells = compute.replace_substring_regex(cells, short, whole)
        found = compute.extract_regex(cells, _STAMP)

        def part(name: str, before: str = "0") -> FloatArray:
            text = compute.binary_join_element_wise(before, found.field(name), "")
            return np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))

        def holds(name: str, start: str) -> Any:
            return compute.starts_with(found.field(name), start, ignore_case=True).to_numpy(zero_copy_only=False)

        hours = part("first")
        hours = np.where(holds("half", "a"), hours % 12, np.where(holds("half", "p"), hours % 12 + 12, hours))
        zone_s = np.where(holds("sign", "-"), -1, 1) * (3600 * part("zone_h") + 60 * part("zone_min"))
        dates = found.field("date").dictionary_encode()
        days_s = np.array([self._day_s(date) for date in dates.dictionary.to_pylist()])[dates.indices.to_numpy()]
        seconds = days_s + 3600 * hours + 60 * part("second") + part("third") - zone_s + part("fraction", "0.")
        return np.where(found.is_valid().to_numpy(zero_copy_only=False), seconds, np.nan)

    def _day_s(self, written: str) -> float:
        if elapsed := re.fullmatch(r"(\d+) days?", written):
            return int(elapsed[1]) * _DAY_S
        if written not in self._days_s:
            orders: list[DateOrder] = ["month_first", "day_first"]
            dates = [
                read_dates("", [written.strip()], one)[0] for one in orders[:: -1 if self._order == orders[1] else 1]
            ]
            both_s = [(date - datetime(1970, 1, 1)).total_seconds() if date else np.nan for date in dates]
            ways_s = [one for one in both_s if np.isfinite(one)]
            if not ways_s:
                return np.nan
            if self._last is None:
                self._days_s[written] = ways_s[0]
            else:
                before_s, at_s = self._last
                self._days_s[written] = at_s + min((new - old for new in ways_s for old in before_s), key=abs)
            self._readings[written] = both_s
            self._last = ways_s, self._days_s[written]
        return self._days_s[written]
