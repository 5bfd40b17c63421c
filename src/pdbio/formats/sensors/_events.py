"""Labels kept as a table of events, each with a start, an end and a name. ELAN's exports are such tables."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors._event_owners import Names, Owners, names_an_owner
from pdbio.formats.sensors._recording import Events
from pdbio.formats.sensors._text_stamps import StampReader, is_stamp
from pdbio.formats.sensors._units import SECONDS_PER_UNIT, unit_named
from pdbio.formats.text import (
    DELIMITERS,
    WORKBOOK_MARK,
    DateOrder,
    Decimal,
    Notation,
    Sheet,
    Table,
    decimal_shown_by,
    decode,
    find_header,
    is_number,
    plain_name,
    read_whole,
    split_line,
    table_of_sheet,
    table_text,
    whole_number,
    words_of,
)

_TIME_WORDS = {"start": {"start", "begin", "onset", "from"}, "end": {"end", "stop", "offset", "to"}}
_TIME_WORDS["duration"] = {"duration"}
_LABEL_WORDS = {"label", "annotation", "event", "type", "activity", "value", "class", "behavior", "behaviour"}
_REMARK_WORDS = {"annotator", "rater", "tier", "site", "note", "notes", "comment", "comments"}


@dataclass(frozen=True)
class Event:
    """`tier` is the column or ELAN tier that `label` stands in."""

    start_s: float
    end_s: float
    tier: str
    label: str


class EventTable:
    """It is read once, however many recordings it serves. A faulty row costs only the recording that it belongs to."""

    def __init__(self, table: Table, served: Collection[Names]) -> None:
        self.table, names = table, list(table.columns)
        start, end, duration = (_time_columns(list(map(plain_name, names)), role) for role in _TIME_WORDS)
        self._times = names[start[0]], names[(end or duration)[0]]
        self._has_durations = not end
        free = [name for at, name in enumerate(names) if at not in (*start, *end, *duration)]
        free = [name for name in free if _REMARK_WORDS.isdisjoint(words_of(name))]
        of_events = [name for name in free if _LABEL_WORDS.intersection(words_of(name))]
        self._owners = Owners(table, [name for name in free if name not in of_events or names_an_owner(name)], served)
        free = [name for name in free if name not in self._owners.columns and not names_an_owner(name)]
        free = [name for name in free if not name.startswith("unnamed ")]
        self._labels = [name for name in of_events if name in free][:1] or free

    def events_of(self, sensors: Collection[Names]) -> list[Event]:
        rows, table = self._owners.rows_of(sensors), self.table
        starts_s, ends_s = self._seconds(rows)
        tiers = {name: "" if plain_name(name) in _LABEL_WORDS else name for name in self._labels}
        own_tiers, events = table.named("tier"), []
        for row, start_s, end_s in zip(rows, starts_s, ends_s, strict=True):
            if end_s < start_s:
                raise InputError(f"{table.where(row)}: the event ends before it starts")
            tier = table.text(own_tiers)[row] if own_tiers else ""
            named = [(tier or tiers[name], table.text(name)[row]) for name in tiers if table.text(name)[row]]
            unnamed = tier or ("".join(tiers.values()) if len(tiers) == 1 else ""), ""
            events += [Event(float(start_s), float(end_s), *pair) for pair in named or [unnamed]]
        return events

    def _seconds(self, rows: list[int]) -> tuple[FloatArray, FloatArray]:
        starts_s, others_s = (_seconds(self.table, name, rows) for name in self._times)
        return starts_s, starts_s + others_s if self._has_durations else others_s


@lru_cache(maxsize=4)
def open_events(events: Events, decimal: Decimal | None, dates: DateOrder | None) -> EventTable:
    """An empty file says that nothing happened."""
    name, raw = events.file.name, read_whole(events.file)
    if not raw.startswith(WORKBOOK_MARK) and not decode(raw).strip():
        return EventTable(Table(name, {"start": (), "end": ()}), events.serves)
    text = table_text(name, raw)
    try:
        sheet = find_header(name, text, _is_header, "the columns start, end and label")
    except InputError:
        if (bare := _without_header(name, text)) is None:
            raise
        sheet = bare
    notation = Notation(decimal or ("point" if raw.startswith(WORKBOOK_MARK) else None), dates)
    return EventTable(_with_units_in_names(table_of_sheet(sheet, lambda _: None, notation)), events.serves)


def _with_units_in_names(table: Table) -> Table:
    first = {name: table.text(name)[0] for name in table.columns} if len(table) else {}
    if not any(map(unit_named, first.values())) or re.search(r"\d", "".join(first.values())):
        return table
    columns = {f"{name} {first[name]}".strip(): cells[1:] for name, cells in table.columns.items()}
    return replace(table, columns=columns, lines=table.lines[1:])


def _time_columns(names: list[str], role: str) -> list[int]:
    """Those in seconds come before those in frames or samples."""
    found = [at for at, name in enumerate(names) if _TIME_WORDS[role] & set(re.split("_|(?=time)", name))]
    return sorted(found, key=lambda at: _counts_frames(names[at]))


def _counts_frames(name: str) -> bool:
    return not {"frame", "frames", "sample", "samples", "index", "idx", "pal", "ntsc"}.isdisjoint(words_of(name))


def _is_header(names: list[str]) -> bool:
    start, end, duration = (set(_time_columns(names, role)) for role in _TIME_WORDS)
    return bool(start and (end | duration) - start)


def _seconds(table: Table, name: str, rows: list[int]) -> FloatArray:
    import pyarrow as pa  # kept out of Snakemake's parsing

    cells = [table.text(name)[row] for row in rows]
    if _counts_frames(name):
        raise InputError(f"{table.name}: {name} counts frames or samples; give the events in seconds")
    for row, cell in zip(rows, cells, strict=True):
        if re.fullmatch(r"\d+:\d\d", cell):
            raise InputError(f"{table.where(row)}: {cell} could be minutes or hours; write 0:{cell} or {cell}:00")
        if not is_number(cell) and not is_stamp(cell):
            raise InputError(f"{table.where(row)}: {name} is {cell[:40]!r}, which is no time")
    # ELAN's `ss.msec` is seconds with a fraction.
    units = [] if "ss_ms" in plain_name(name) else [unit_named(word) for word in words_of(name)]
    unit_s = next((SECONDS_PER_UNIT[unit] for unit in units if unit in SECONDS_PER_UNIT), 1.0)
    numbers = ["" if is_stamp(cell) else cell for cell in cells]
    # Nobody times an event to a thousandth of a millisecond, so such a mark groups thousands.
    if unit_s < 1 and not decimal_shown_by(numbers):
        numbers = [whole_number(cell) for cell in numbers]
    seconds = unit_s * np.array(table.numbers(name, numbers).values)
    if stamped := [at for at, cell in enumerate(cells) if is_stamp(cell)]:
        reader = StampReader(table.notation.dates)
        seconds[stamped] = reader.seconds(pa.array([cells[at] for at in stamped]))
        seconds[stamped] += 0 if reader.doubtful_date else reader.shift_s
    return seconds


def _without_header(name: str, text: str) -> Sheet | None:
    """ELAN writes a tier, a participant, the begin, end and duration in each form that was ticked, and the label."""
    first = text.lstrip("\n").partition("\n")[0]
    cells, delimiter = max(((split_line(first, one), one) for one in DELIMITERS[:3]), key=lambda one: len(one[0]))
    timed = [at for at, cell in enumerate(cells[:-1] if len(cells) > 2 else cells) if is_number(cell) or is_stamp(cell)]
    timed = [at for at in timed if is_stamp(cells[at])] or timed
    forms = 2 if len(timed) >= 4 and not is_stamp(cells[timed[0]]) else 1
    if len(timed) < 2:
        return None
    header = [""] * len(cells)
    header[0], header[-1] = "tier", "label"
    in_ms = timed[0] > 0 and all(cells[at].isdecimal() for at in timed)
    header[timed[0]], header[timed[forms]] = (f"{role} {'ms' * in_ms}" for role in ("start", "end"))
    return Sheet(name, delimiter, [], header, text, 1)
