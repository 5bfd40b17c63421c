"""Dates as programs and spreadsheets spell them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta

from dateutil.parser import parse  # type: ignore[import-untyped]

from pdbio.errors import InputError
from pdbio.formats.text._notation import DateOrder
from pdbio.formats.text._numbers import as_number

_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_WRITTEN_OUT = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?([-/.])(\d\d?|[A-Za-z]{3})\2(\d{4}|\d\d))([T ]\d\d?:.*)?")
_COMPACT = re.compile(r"(19|20)\d{6}(\.0)?")
_FRACTION = re.compile(r"(?<=:\d\d:\d\d)[:.,]\d+|(?<=^\d{8})\.0$")
_FILLERS = datetime(2000, 1, 1), datetime(2004, 3, 3)
_SPREADSHEET_EPOCH, _UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)


def read_dates(where: str, cells: Sequence[str], order: DateOrder | None = None) -> list[datetime | None]:
    """None for what is no date. A column's order of day and month is read from its days over 12.

    If it has none, `order` decides, and without that `01/02/2024` is an error.
    """
    unclear = [found for cell in cells if (found := _YEAR_LAST.match(cell)) and found[2] != "."]
    if any(int(found[1]) > 12 for found in unclear):
        order = "day_first"
    elif any(int(found[3]) > 12 for found in unclear):
        order = "month_first"
    elif order is None and (doubt := next((one for one in unclear if int(one[1]) != int(one[3])), None)):
        raise InputError(
            f"{where}: {doubt[0]} could have the day or the month first; set dates to day_first or month_first"
        )
    date_of = {cell: _date(cell, order == "month_first") for cell in set(cells)}
    return [date_of[cell] for cell in cells]


def looks_like_a_date(cell: str) -> bool:
    """Whatever its column is called. A number never does."""
    return bool(_WRITTEN_OUT.fullmatch(cell)) and any(_date(cell, month_first) for month_first in (True, False))


def _date(cell: str, month_first: bool) -> datetime | None:
    with suppress(ValueError, OverflowError):
        number = as_number(cell)
        if number >= 0 and not _COMPACT.fullmatch(cell):
            return _counted(number)
        return _spelt(_FRACTION.sub("", cell).replace("_", "-"), month_first)
    return None


def _counted(number: float) -> datetime:
    """A spreadsheet's days, or Unix's seconds or milliseconds."""
    if number < 1e5:
        return _SPREADSHEET_EPOCH + timedelta(days=number)
    return _UNIX_EPOCH + timedelta(seconds=number / (1000 if number > 1e11 else 1))


def _spelt(text: str, month_first: bool) -> datetime | None:
    """dateutil fills in what a date lacks, and swaps a day and a month that do not fit. Either would be a guess."""
    year_last = _YEAR_LAST.match(text)
    day_first = bool(year_last and (year_last[2] == "." or not month_first))
    date, otherwise = (parse(text, default=filler, dayfirst=day_first, ignoretz=True) for filler in _FILLERS)
    if date != otherwise or (year_last and date.day != int(year_last[1 if day_first else 3])):
        return None
    return date if ":" in text or date.time() == time() else None  # it would read 10-30 as 10:00 in a zone
