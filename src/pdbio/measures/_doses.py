"""When people took their medication, and how far each minute lies from a dose."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, TypedDict
from zoneinfo import ZoneInfo

from pdbio.errors import InputError
from pdbio.formats.text import Table, as_number, id_key, read_dates

if TYPE_CHECKING:
    import pandas as pd

BEFORE_MIN, AFTER_MIN, BIN_MIN = 30, 240, 15
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::\d\d)? ?([ap]m)?", re.IGNORECASE)
_IN_UTC = re.compile(r"(Z|UTC|GMT|\+00:?00)$")
_FIRST_DATE_S, _DAY_S = 6e8, 86_400


class Doses(TypedDict):
    """One person's, in seconds: since 1970 by the wearer's wall clock, since each midnight, or on the file's clock."""

    dated_s: list[float]
    daily_s: list[float]
    elapsed_s: list[float]


def no_doses() -> Doses:
    return Doses(dated_s=[], daily_s=[], elapsed_s=[])


def read_doses(table: Table, timezone: str | None) -> dict[str, Doses]:
    """By each person's first spelling. A column `date` may stand beside a time of day."""
    cells = [
        f"{re.split('[T ]0+:', row['date'])[0]} {row['time']}".strip()
        if _TIME_OF_DAY.fullmatch(row["time"])
        else row["time"]
        for row in table.rows(["date", "time"])
    ]
    dates, spellings = read_dates(table.name, cells, table.notation.dates), dict[str, str]()
    doses: dict[str, Doses] = {}
    for row, (subject, cell, date) in enumerate(zip(table.text(table.key), cells, dates, strict=True)):
        own = doses.setdefault(spellings.setdefault(id_key(subject), subject), no_doses())
        number = as_number(cell, table.decimal or "point")
        if (clock := _TIME_OF_DAY.fullmatch(cell)) and int(clock[1]) <= 24 and int(clock[2]) < 60:
            hours = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
            own["daily_s"].append(3600.0 * hours + 60 * int(clock[2]))
        elif 0 <= number < _FIRST_DATE_S:
            own["elapsed_s"].append(number)
        elif date is None or not (number > 0 or ":" in cell):
            advice = "write it as 2024-03-05 08:00, or as 08:00 for every day"
            raise InputError(f"{table.where(row)}: time is {cell[:30]!r}; {advice}")
        else:
            own["dated_s"].append(_wall_s(date, number > 0 or bool(_IN_UTC.search(cell)), timezone, table.where(row)))
    return doses


def _wall_s(date: datetime, is_in_utc: bool, timezone: str | None, where: str) -> float:
    if is_in_utc and not timezone:
        raise InputError(f"{where}: the time is in UTC, which does not tell the wearer's own; set timezone")
    date = date.replace(tzinfo=UTC)
    return (date.astimezone(ZoneInfo(timezone)).replace(tzinfo=UTC) if is_in_utc and timezone else date).timestamp()


def around_doses(
    minutes: "pd.DataFrame", doses: Mapping[str, Doses], notes: list[tuple[str, str, str]]
) -> "pd.DataFrame":
    """For each minute near one: the latest such `dose`, and `minutes_from_dose` to the start of the minute's bin."""
    import numpy as np  # a dry run reads the doses, and needs neither
    import pandas as pd

    names, bins = np.full(len(minutes), None, object), np.full(len(minutes), np.nan)
    for (subject, *_), rows in (
        minutes.groupby(["subject", "record", "segment", "site"]).indices.items() if doses else ()
    ):
        if not (own := doses.get(subject)):
            continue
        start_s, local_s = (minutes[name].to_numpy()[rows] for name in ("start_s", "local_s"))
        taken = {float(time_s): f"{time_s:.0f} s" for time_s in own["elapsed_s"]}
        if not np.isnan(local_s[0]):
            midnights_s = _DAY_S * np.arange(local_s[0] // _DAY_S - 1, local_s[-1] // _DAY_S + 2)
            walls_s = np.r_[own["dated_s"], np.add.outer(midnights_s, own["daily_s"]).ravel()]
            nearest = np.minimum(np.maximum.accumulate(local_s).searchsorted(walls_s), len(rows) - 1)
            labels = walls_s.astype("datetime64[s]").astype("datetime64[m]").astype(str)
            taken = dict(zip((walls_s - (local_s - start_s)[nearest]).tolist(), labels.tolist(), strict=True))
        times_s = np.array([-np.inf, *sorted(taken)])
        latest = times_s.searchsorted(start_s + 30 + 60 * BEFORE_MIN, "right") - 1
        since_min = (start_s + 30 - times_s[latest]) / 60
        is_near = since_min < AFTER_MIN
        names[rows[is_near]] = [taken[time_s] for time_s in times_s[latest[is_near]].tolist()]
        bins[rows[is_near]] = since_min[is_near] // BIN_MIN * BIN_MIN
    for subject in sorted(set(minutes["subject"]) - set(minutes["subject"][~np.isnan(bins)])) if doses else ():
        notes.append((subject, "", "none of the doses lies in the time of this person's recordings"))
    return pd.DataFrame({"dose": pd.Series(names, dtype=object), "minutes_from_dose": pd.array(bins, "Int64")})
