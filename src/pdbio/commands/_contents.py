"""What a folder's files hold, going by a look inside one file of each kind."""

import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pdbio.commands._file_names import DEVICE_SUFFIXES, EVENTS
from pdbio.commands._people import has_few_rows_each, start_of, table_of_people
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.sensors import Entry, ReadOptions, import_format
from pdbio.formats.text import decode, is_number

_SIGNALS, _NUMBERS, _TABLE, _EVENTS = "signals", "numbers", "table", "events"
_PACKED = (b"PK", b"PAR1", b"\x93NUMPY", b"MATLAB ")  # these cannot be read in part
_NO_SAMPLES = re.compile("activity counts|no table of text|has no samples|needs rows and columns|by its name|is empty")
_PROBED_BYTES, _MOST_BYTES = 2**16, 2**25
_MOST_NAMES, _MOST_COLUMNS, _LEAST_ROWS = 50, 64, 10


@dataclass
class Contents:
    """`numbers` may be samples, but do not name their columns. `tables` have a column of people.

    `others` has the reason against each of the rest.
    """

    signals: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    events: list[str] = field(default_factory=list)
    others: dict[str, str] = field(default_factory=dict)


def contents_of(files: list[DataFile]) -> Contents:
    contents = Contents()
    lists = {_SIGNALS: contents.signals, _NUMBERS: contents.numbers, _TABLE: contents.tables, _EVENTS: contents.events}
    shapes = [re.sub(r"\d+", "", file.name.rpartition("/")[2]) for file in files]
    if len(set(shapes)) > _MOST_NAMES:  # people's names or random ids, which say nothing of the kind
        shapes = [Path(shape).suffix + "".join(EVENTS.findall(shape)) for shape in shapes]
    verdicts: dict[tuple[str, bytes], str] = {}
    for file, shape in zip(files, shapes, strict=True):
        start = start_of(file, 256)
        first_line = b"" if start.startswith(_PACKED) else re.sub(rb"[-+\d.eE]", b"", start.partition(b"\n")[0])[:40]
        if (kind := (shape, first_line)) not in verdicts:
            verdicts[kind] = _verdict(file)
        if verdicts[kind] in lists:
            lists[verdicts[kind]].append(file.name)
        else:
            contents.others[file.name] = verdicts[kind]
    return contents


def _verdict(file: DataFile) -> str:
    """One of the kinds, or why the file is of none."""
    start = start_of(file, _PROBED_BYTES)
    if file.name.lower().endswith(DEVICE_SUFFIXES) or (start.startswith(_PACKED) and file.size_bytes() > _MOST_BYTES):
        return _SIGNALS
    refusal = _refusal(file, start)
    is_signal = "needs the columns" not in refusal and not _NO_SAMPLES.search(refusal)
    if not is_signal and EVENTS.search(file.name.rpartition("/")[2]):
        return _EVENTS
    if _NO_SAMPLES.search(refusal) and "activity counts" not in refusal:  # steps a day may be a table of measures
        return refusal
    if file.size_bytes() <= _MOST_BYTES or not is_signal:
        # A sensor's file may number its rows in a column named id.
        try:
            table = table_of_people(file, takes_vague_names=not is_signal)
        except InputError as error:
            return _SIGNALS if is_signal else f"cannot be read: {str(error).removeprefix(file.name).lstrip(':, ')}"
        if table and (people := len(set(table.text(table.key)))) > 1:
            if has_few_rows_each(table):
                return _TABLE
            return f"holds the samples of {people} people, and each needs a file of their own"
    if is_signal:
        return _SIGNALS
    if "needs the columns" not in refusal:
        return refusal
    return _NUMBERS if _are_numbers(start) else "has neither a sensor's samples nor a column of people, such as subject"


def _refusal(file: DataFile, start: bytes) -> str:
    """What the reader of sensors says of the file's first lines. Empty if it takes them."""
    name = file.name.rpartition("/")[2]
    with tempfile.TemporaryDirectory() as folder:
        if not start.startswith(_PACKED) and len(start) == _PROBED_BYTES and b"\n" in start:
            file = DataFile(name, Path(folder, "start"))
            file.path.write_bytes(decode(start).rpartition("\n")[0].encode())
        try:
            import_format("pdbio.formats.sensors._table").read(Entry("", "", "", "sensor", file), ReadOptions())
        except InputError as error:
            return str(error).removeprefix(f"{file.name}: ")
    return ""


def _are_numbers(start: bytes) -> bool:
    if start.startswith(_PACKED):
        return not start.startswith(b"PK")
    with suppress(InputError):
        rows = [re.split(r"[,;|\s]+", line.strip()) for line in decode(start).splitlines()[:-1]][-_LEAST_ROWS:]
        return len(rows) == _LEAST_ROWS and all(
            sum(map(is_number, cells)) >= 3 and len(cells) <= _MOST_COLUMNS for cells in rows
        )
    return False
