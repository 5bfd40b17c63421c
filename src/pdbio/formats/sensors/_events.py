"""Labels kept as a table of events, each with a start, an end and a name. ELAN's exports are such tables."""

import re
from dataclasses import dataclass

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._headers import words_of
from pdbio.formats.sensors._raw_table import is_number, number
from pdbio.formats.sensors._text_stamps import StampReader, is_stamp
from pdbio.formats.sensors._units import SECONDS_PER_UNIT, unit_named
from pdbio.formats.text import (
    COMMENT,
    DELIMITERS,
    MAX_SMALL_FILE_BYTES,
    Sheet,
    check_legible,
    decode,
    find_header,
    plain_name,
    plain_value,
    split_line,
    table_text,
)

_TIME_WORDS = {"start": {"start", "begin", "onset", "from"}, "end": {"end", "stop", "offset", "to"}}
_TIME_WORDS["duration"] = {"duration"}
_LABEL_WORDS = {"label", "annotation", "event", "type", "activity", "value", "class", "behavior", "behaviour"}
_OTHER_COLUMNS = {"subject", "record", "segment", "site", "file", "path", "participant", "annotator", "rater", "tier"}
_OTHER_OWNERS = {"participant", "participant_id", "patient", "patient_id", "subject_id", "file", "file_path"}
_OTHER_COLUMNS |= {"patient", "note", "notes", "comment", "comments", "id"}


@dataclass(frozen=True)
class Event:
    """`tier` is the column or ELAN tier that `label` stands in. `owner` has its row's subject, record and segment."""

    start_s: float
    end_s: float
    tier: str
    label: str
    owner: dict[str, str]

    def belongs_to(self, recording: dict[str, str]) -> bool:
        """A spreadsheet may have turned `007` into `7`."""
        return all(plain_value(written) == plain_value(recording[key]) for key, written in self.owner.items())


def read_events(file: DataFile) -> list[Event]:
    """An empty file says that nothing happened."""
    raw = file.read(max_bytes=MAX_SMALL_FILE_BYTES)
    if not raw.startswith(b"PK") and not decode(raw).strip():
        return []
    text = table_text(file.name, raw)
    try:
        sheet = find_header(file.name, text, _is_header, "the columns start, end and label")
    except InputError:
        if (bare := _without_header(file.name, text)) is None:
            raise
        sheet = bare
    names = [plain_name(cell) for cell in sheet.header]
    start, end, duration = (_time_columns(names, role) for role in _TIME_WORDS)
    free = [at for at, name in enumerate(names) if name and at not in (*start, *end, *duration)]
    free = [at for at in free if _OTHER_COLUMNS.isdisjoint(words_of(names[at]))]
    labelled = [at for at in free if not _LABEL_WORDS.isdisjoint(words_of(names[at]))][:1] or free
    tiers = {at: sheet.header[at] * (names[at] not in _LABEL_WORDS) for at in labelled}
    events, header = [], sheet.header
    for at in (at for at, name in enumerate(names) if name in _OTHER_OWNERS and "subject" not in names):
        if len({"".join(cells[at : at + 1]) for _, cells in sheet.rows()} - {""}) > 1:
            raise InputError(f"{file.name}: holds several recordings, by {header[at]}; say whose in a column `subject`")
    for line, cells in sheet.rows():
        if re.match(COMMENT, cells[0]) or cells == sheet.header:
            continue
        if line == sheet.first_line and any(map(unit_named, cells)) and not re.search(r"\d", "".join(cells)):
            header = [f"{name} {unit}" for name, unit in zip(header, cells + [""] * len(header), strict=False)]
            continue
        where, cells = f"{file.name}, line {line}", cells + [""] * len(names)
        row = dict(zip(names, cells, strict=False))
        start_s, end_s = (_seconds(where, header[own[0]], cells[own[0]]) for own in (start, end or duration))
        end_s += 0 if end else start_s
        if end_s < start_s:
            raise InputError(f"{where}: the event ends before it starts")
        owner = {key: row[key] for key in ("subject", "record", "segment") if row.get(key)}
        named = [(row.get("tier") or tiers[at], cells[at]) for at in labelled if cells[at]]
        for tier, label in named or [(row.get("tier") or "".join(tiers.values()) * (len(tiers) == 1), "")]:
            check_legible(where, label)
            events.append(Event(start_s, end_s, tier, label, owner))
    return events


def _time_columns(names: list[str], role: str) -> list[int]:
    """Those in seconds come before those in frames or samples."""
    found = [at for at, name in enumerate(names) if _TIME_WORDS[role] & set(re.split("_|(?=time)", name))]
    return sorted(found, key=lambda at: _counts_frames(names[at]))


def _counts_frames(name: str) -> bool:
    return not {"frame", "frames", "sample", "samples", "index", "idx", "pal", "ntsc"}.isdisjoint(words_of(name))


def _is_header(names: list[str]) -> bool:
    start, end, duration = (set(_time_columns(names, role)) for role in _TIME_WORDS)
    return bool(start and (end | duration) - start)


def _seconds(where: str, column: str, cell: str) -> float:
    import pyarrow as pa  # kept out of Snakemake's parsing

    if _counts_frames(column):
        raise InputError(f"{where}: {column} counts frames or samples; give the events in seconds")
    if is_stamp(cell):
        if re.fullmatch(r"\d+:\d\d", cell):
            raise InputError(f"{where}: {cell} could be minutes or hours; write 0:{cell} or {cell}:00")
        return float(StampReader().seconds(pa.array([cell]))[0])
    if not is_number(cell):
        raise InputError(f"{where}: {column} is {cell[:40]!r}, which is no time")
    # ELAN's `ss.msec` is seconds with a fraction.
    units = [] if "ss_ms" in plain_name(column) else [unit_named(word) for word in words_of(column)]
    return number(cell) * next((SECONDS_PER_UNIT[unit] for unit in units if unit in SECONDS_PER_UNIT), 1.0)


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
