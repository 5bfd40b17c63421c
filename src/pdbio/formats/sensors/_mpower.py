"""The mPower walking test as Synapse delivers it: a walking table, a demographics table and files by handle."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats.sensors._mpower_json import SITE, read_accelerometer, read_device_motion, read_pedometer
from pdbio.formats.sensors._recording import Entry, ReadOptions, Recording, Visit, medication_of
from pdbio.formats.sensors._synapse_files import SynapseFiles, plain_handle
from pdbio.formats.text import (
    MAX_SMALL_FILE_BYTES,
    TABLE_SUFFIXES,
    Table,
    find_header,
    plain_name,
    read_rows,
    read_table,
    table_text,
)

SEGMENTS = ("outbound", "rest", "return")
REPEATS_PEOPLE = True  # a person's first survey counts, as in the public release
_KINDS = ("devicemotion", "accel", "pedometer")
_HANDLE_COLUMNS = {segment: [f"{kind}_walking_{segment}_json_items" for kind in _KINDS] for segment in SEGMENTS}
_MEDICATION_COLUMNS = ("medtimepoint", "momentindayformat_json_choiceanswers")
_NAMES_A_LEG = re.compile(f"walking_({'|'.join(SEGMENTS)})")  # a survey may ask about walking too
_HEADER_BYTES = 65536
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Leg(Entry):
    """One segment of one record. `file` is the walking table, and `handles` are in the order of _KINDS."""

    handles: tuple[str, ...]
    store: SynapseFiles

    def files(self) -> list[DataFile]:
        return [file for handle in self.handles if (file := self.store.find(handle))]


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    if not root.path.is_dir():
        raise InputError(f"{root.path}: mPower data must be a folder; unpack it")
    store = SynapseFiles(root.path)
    optional = [*(name for names in _HANDLE_COLUMNS.values() for name in names), *_MEDICATION_COLUMNS]
    optional += ["createdon", "phoneinfo"]
    entries: list[Entry] = []
    owners: dict[str, str] = {}
    for table in _tables(root, walking=True):
        for row in read_rows(table, ("healthcode", "recordid"), optional):
            subject, record = row["healthcode"], row["recordid"]
            if options.subjects is not None and subject not in options.subjects:
                continue
            if record in owners:  # Synapse's exports overlap
                if owners[record] != subject:
                    raise InputError(f"{table.name}: lists {record} under two people, {owners[record]} and {subject}")
                continue
            owners[record] = subject
            medication = medication_of("".join(row[name] for name in _MEDICATION_COLUMNS))
            visit = Visit(row["phoneinfo"], medication, row["createdon"])
            for segment, names in _HANDLE_COLUMNS.items():
                handles = tuple(plain_handle(row[name]) for name in names)
                entries.append(Leg(subject, record, segment, SITE, table, handles, store, visit=visit))
    if not entries:
        raise InputError(f"{root.path}: holds no walking table with rows (recordId, healthCode and file handles)")
    return entries


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    return False  # they belong to people, not to samples


def list_people(root: DataRoot) -> list[Table]:
    """Where several tables fill one column, the demographics go first."""
    tables = [read_table(table, ["healthcode"]) for table in _tables(root, walking=False)]
    return sorted(tables, key=lambda table: not table.named("professional_diagnosis"))


def read(entry: Entry, options: ReadOptions) -> Recording:
    """deviceMotion if it can be read, and else the accelerometer. A faulty pedometer costs only itself."""
    assert isinstance(entry, Leg)
    defects: list[str] = []
    contents: dict[str, bytes] = {}

    def attempt(kind: int, reader: Callable[[str, bytes], T]) -> T | None:
        try:
            if not (handle := entry.handles[kind]):
                return None
            if not (file := entry.store.find(handle)):
                hint = "; a spreadsheet rounded it" * ("E" in handle.upper())
                raise InputError(f"no file for {_KINDS[kind]} handle {handle}{hint}")
            contents[file.name] = file.read(max_bytes=MAX_SMALL_FILE_BYTES)
            return reader(file.name, contents[file.name])
        except InputError as error:
            defects.append(str(error))
            return None

    sensor = attempt(0, read_device_motion)
    if sensor is None:
        defects += [] if entry.handles[0] else [f"{entry.file.name}: the deviceMotion handle is empty"]
        if (sensor := attempt(1, read_accelerometer)) is not None:
            defects[-1] += "; the accelerometer's file is used instead"
    name = next(reversed(contents), "")
    pedometer = attempt(2, read_pedometer)
    return Recording([] if sensor is None else [sensor], defects, [], pedometer, contents, name)


def _tables(root: DataRoot, walking: bool) -> list[DataFile]:
    """Tables are told by their columns, because Synapse names them after the query."""
    found = []
    for file in root.top_files():
        if file.name.lower().endswith(TABLE_SUFFIXES) and not file.name.startswith((".", "~$")):
            raw = file.read(-1 if file.name.lower().endswith(".xlsx") else _HEADER_BYTES)
            try:
                header = find_header(file.name, table_text(file.name, raw), lambda names: "healthcode" in names, "")
            except InputError:
                continue
            if any(_NAMES_A_LEG.search(plain_name(name)) for name in header.header) == walking:
                found.append(file)
    return found
