"""The `table` format, for any laboratory's own sensors: a list or a pattern of recordings, and a file per sensor."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataRoot
from pdbio.formats._patterns import PathPattern
from pdbio.formats.sensors._actigraph import ACTIGRAPH, ACTIGRAPH_SUFFIXES, actigraph_parts
from pdbio.formats.sensors._axivity import AXIVITY, AXIVITY_MARK, axivity_parts
from pdbio.formats.sensors._binaries import refuse_known_binary
from pdbio.formats.sensors._containers import Structures, open_mat, open_npy, open_parquet
from pdbio.formats.sensors._delimited import open_text
from pdbio.formats.sensors._device_parts import Device, Part, gathered
from pdbio.formats.sensors._edf import EDF, EDF_MARK, edf_parts
from pdbio.formats.sensors._empatica import (
    AVRO_MARK,
    E4,
    EMBRACE_PLUS,
    e4_clock,
    e4_member,
    e4_parts,
    embrace_plus_parts,
)
from pdbio.formats.sensors._geneactiv import GENEACTIV, GENEACTIV_MARK, geneactiv_parts
from pdbio.formats.sensors._layout import counts_error, declared_columns, is_header, label_columns
from pdbio.formats.sensors._raw_table import RawTable
from pdbio.formats.sensors._recording import Entry, Events, Listed, ReadOptions, Recording, Visit, medication_of
from pdbio.formats.sensors._sensor_table import read_sensors
from pdbio.formats.sensors._sites import site_words
from pdbio.formats.text import find_table, plain_name, read_rows

_LISTED = ("rate_hz", "acc_unit", "gyr_unit")
_START_BYTES = 256


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    """A site may have several files, such as one for each of its sensors."""
    source, rows = ("files", _matching_rows(root, options.files)) if options.files else _listed_rows(root)
    events = PathPattern("events", options.events) if options.events else None
    entries: dict[tuple[str, ...], Entry] = {}
    tables: dict[str, Events] = {}
    owners: dict[PurePosixPath, str] = {}
    for row in rows:
        names = row["subject"], row["record"], row["segment"], row["site"]
        events_path = row.get("events") or (events.filled(row) if events else "")
        if events_path and events_path not in tables:
            tables[events_path] = Events(root.file(events_path))
        listed = Listed(*(row.get(key, "") for key in _LISTED))
        entry = Entry(
            *names,
            root.file(row["path"]),
            visit=Visit(row.get("device", ""), medication_of(row.get("medication", ""))),
            listed=None if listed == Listed() else listed,
            events=tables.get(events_path),
        )
        entries.setdefault((*names[:3], plain_name(entry.site), entry.file.name), entry)
        owner = owners.setdefault(PurePosixPath(entry.file.name), entry.subject)
        if owner != entry.subject:
            raise InputError(f"{source}: lists {entry.file.name} under two people, {owner} and {entry.subject}")
    if not entries:
        raise InputError(f"{source}: lists no recordings")
    of_events = {table.file.name for table in tables.values()}
    sensors = [entry for entry in entries.values() if entry.file.name not in of_events]
    for entry in sensors:
        if entry.events:
            entry.events.serves.append((entry.subject, entry.record, entry.segment, entry.file.name))
    return sensors


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    """False only if files could be read and none has a label, so that broken files get their own errors."""
    return shows_labels(entries, options) is not False


def shows_labels(entries: list[Entry], options: ReadOptions) -> bool | None:
    """None if no file can be read."""
    if not options.label_words or any(entry.events for entry in entries):
        return bool(options.label_words)
    any_readable = False
    for entry in entries:
        try:
            table = _opened(entry, options, [])
            declared = declared_columns(options, entry.site)
            if isinstance(table, RawTable) and label_columns(table, declared, options.label_words)[0]:
                return True
        except InputError:
            continue
        any_readable = True
    return False if any_readable else None


def read(entry: Entry, options: ReadOptions) -> Recording:
    defects: list[str] = []
    opened = _opened(entry, options, defects)
    if not isinstance(opened, RawTable):
        return gathered(*opened, defects, entry, options)
    if clock := e4_clock(opened):
        return replace(gathered(E4, e4_parts(opened, *clock), [], entry, options), defects=opened.defects)
    return read_sensors(opened, entry, options)


def _listed_rows(root: DataRoot) -> tuple[str, list[dict[str, str]]]:
    if (table := find_table(root, "recordings")) is None:
        raise InputError(
            f"{root.path}: holds no recordings.tsv, recordings.csv or recordings.xlsx; write one, or describe the "
            "folder with files: '{subject}/{record}_{site}.csv'"
        )
    optional = ("segment", "device", "medication", "events", *_LISTED)
    return table.name, read_rows(table, ("subject", "record", "site", "path"), optional)


def _matching_rows(root: DataRoot, written: str) -> list[dict[str, str]]:
    pattern = PathPattern("files", written)
    paths = [file.name for file in root.all_files()]
    paths = [
        path for path in paths if not path.lower().startswith(("participants.", "visits.", "recordings.", "simulated."))
    ]
    defaults = {"record": "1", "segment": "", "site": "sensor"}
    rows = [defaults | fields | {"path": path} for path in paths if (fields := pattern.fields(path))]
    if not rows:
        example = f", such as {paths[0]}," if paths else ""
        raise InputError(f"files: none of the {len(paths)} files in {root.path}{example} fits {written!r}")
    return rows


def _opened(entry: Entry, options: ReadOptions, defects: list[str]) -> RawTable | tuple[Device, Iterator[Part]]:
    """A table, or a device's parts, which are not read yet. It goes by the file's first bytes."""
    file, start = entry.file, entry.file.read_start(_START_BYTES)
    if start.startswith(AXIVITY_MARK):
        return AXIVITY, axivity_parts(file, defects)
    if start.removeprefix(BOM_UTF8).startswith(GENEACTIV_MARK):
        return GENEACTIV, geneactiv_parts(file, defects)
    if start.startswith(b"PK") and file.name.lower().endswith(ACTIGRAPH_SUFFIXES):
        return ACTIGRAPH, actigraph_parts(file, defects)
    if start.startswith(AVRO_MARK):
        return EMBRACE_PLUS, embrace_plus_parts(file, defects)
    if EDF_MARK.match(start):
        return EDF, edf_parts(entry, options, defects)
    if start.startswith(b"PAR1"):
        return open_parquet(entry.file.name, partial(entry.file.open, MAX_RECORDING_BYTES))
    if start.startswith(b"\x93NUMPY"):
        return open_npy(entry.file)
    if start.startswith(b"MATLAB "):
        return open_mat(entry.file, partial(_own_structure, entry))
    if start.startswith(b"SQLite") and entry.file.name.lower().endswith(".agd"):
        raise counts_error(entry.file.name)
    refuse_known_binary(file.name, start)
    declared = declared_columns(options, entry.site)
    return open_text(e4_member(file) or file, lambda cells: is_header(cells, declared), options.notation.decimal)


def _own_structure(entry: Entry, structures: Structures) -> tuple[str, ...]:
    """The one whose path has most of the entry's record, segment and site in it."""
    wanted = plain_name(f"{entry.record} {entry.segment}").split("_")

    def likeness(path: tuple[str, ...]) -> int:
        names = plain_name(" ".join(path)).split("_")
        return sum(map(names.__contains__, wanted)) + (site_words(entry.site) <= site_words(" ".join(path)))

    best, *others = sorted(structures, key=likeness, reverse=True)
    if others and likeness(others[0]) == likeness(best):
        raise InputError(
            f"{entry.file.name}: holds several recordings, such as {'.'.join(best)} and {'.'.join(others[0])}; give it "
            "a site and a task or record that are named in one of them"
        )
    return best
