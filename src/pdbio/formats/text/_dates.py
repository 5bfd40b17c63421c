"""Dates as programs and spreadsheets spell them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from pdbio.errors import InputError
from pdbio.formats.text._notation import DateOrder
from pdbio.formats.text._numbers import as_number

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"[T ,]*(\d\d?):(\d\d)(?::(\d\d))?[.,\d]* ?([ap]m)?.*", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_WRITTEN_OUT = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?([-/.])(\d\d?|[A-Za-z]{3})\2(\d{4}|\d\d))([T ]\d\d?:.*)?")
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
        if (number := as_number(cell)) >= 0 and not re.fullmatch(r"(19|20)\d{6}(\.0)?", cell):
            if number < 1e5:
                return _SPREADSHEET_EPOCH + timedelta(days=number)
            return _UNIX_EPOCH + timedelta(seconds=number / (1000 if number > 1e11 else 1))
        hour, minute, second, half = clock.groups("") if (clock := _CLOCK.search(cell)) else ("0", "0", "", "")
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        year, month, day = _day(cell[: clock.start()] if clock else cell, month_first)
        return datetime(year + 2000 * (year < 100), month, day, hours, int(minute), int(second or 0))
    return None


def _day(text: str, month_first: bool) -> tuple[int, int, int]:
    numbers = [int(one) for one in re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)(\.0)?$", r"\1-\2-\3", text))]
    if named := [at for at, name in enumerate(_MONTHS, start=1) if name in text.lower()]:
        one, other = numbers
        return (one, named[0], other) if one > 31 else (other, named[0], one)
    first, second, third = numbers
    if first > 31:
        return first, second, third
    return (third, first, second) if month_first and "." not in text else (third, second, first)
