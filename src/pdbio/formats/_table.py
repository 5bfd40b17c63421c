"""The `table` format, for any laboratory's own sensors: a list of recordings, and one table per sensor."""

from pathlib import PurePosixPath

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats._labels import medication_of
from pdbio.formats._numbers import read_numbers
from pdbio.formats._recording import (
    G_PER_UNIT,
    RAD_S_PER_UNIT,
    SECONDS_PER_UNIT,
    Entry,
    ReadOptions,
    Recording,
    Sensor,
    Visit,
)
from pdbio.formats._text import (
    People,
    Sheet,
    column_of,
    find_header,
    plain_name,
    read_people_table,
    read_rows,
    table_text,
    with_ids_of,
)

TABLE_SUFFIXES = (".tsv", ".csv", ".xlsx")
_AXES = {"acc": "xyz", "gyr": "xyz", "quat": "wxyz"}
_HEADER_BYTES = 65536


def find_table(root: DataRoot, stem: str) -> DataFile | None:
    found = [file for file in root.top_files() if file.name.lower() in [stem + end for end in TABLE_SUFFIXES]]
    if len(found) > 1:
        raise InputError(f"{root.path}: holds both {found[0].name} and {found[1].name}; keep one")
    return found[0] if found else None


def list_entries(root: DataRoot) -> list[Entry]:
    table = find_table(root, "recordings")
    if table is None:
        raise InputError(f"{root.path}: holds no recordings.tsv, recordings.csv or recordings.xlsx")
    entries: dict[tuple[str, ...], Entry] = {}
    owners: dict[PurePosixPath, str] = {}
    for row in read_rows(table, ("subject", "record", "site", "path"), ("segment", "device", "medication")):
        names = row["subject"], row["record"], row["segment"], plain_name(row["site"])
        entry = Entry(*names, root.file(row["path"]), visit=Visit(row["device"], medication_of(row["medication"])))
        earlier = entries.setdefault((entry.subject, entry.record, entry.segment, entry.site), entry)
        if earlier.file.name != entry.file.name:
            raise InputError(
                f"{table.name}: {earlier.file.name} and {entry.file.name} have one subject, record, segment and site"
            )
        owner = owners.setdefault(PurePosixPath(entry.file.name), entry.subject)
        if owner != entry.subject:
            raise InputError(f"{table.name}: lists {entry.file.name} under two people, {owner} and {entry.subject}")
    if not entries:
        raise InputError(f"{table.name}: lists no recordings")
    return list(entries.values())


def list_people(root: DataRoot) -> People:
    table = find_table(root, "participants")
    people = read_people_table(table, "subject", repeats_allowed=False) if table else {}
    return with_ids_of(people, {entry.subject for entry in list_entries(root)})


def has_labels(entries: list[Entry]) -> bool:
    """False only if headers could be read and none names a label, so that broken files get their own errors."""
    any_readable = False
    for entry in entries:
        try:
            raw = entry.file.read(-1 if entry.file.name.lower().endswith(".xlsx") else _HEADER_BYTES)
            if column_of(_signal_sheet(entry.file.name, raw), "label") is not None:
                return True
        except InputError:
            continue
        any_readable = True
    return not any_readable


def read(entry: Entry, options: ReadOptions) -> Recording:
    raw = entry.file.read()
    sheet = _signal_sheet(entry.file.name, raw)
    groups = {kind: _columns(sheet, kind) for kind in _AXES}
    time_column = column_of(sheet, "time")
    columns = [column for group in groups.values() for column in group]
    numbers = read_numbers(sheet, columns + ([] if time_column is None else [time_column]), column_of(sheet, "label"))
    if time_column is not None:
        time_s = numbers.values[:, -1] * SECONDS_PER_UNIT[options.units.get("time", "s")]
    elif options.rate_hz:
        time_s = np.arange(len(numbers.values)) / options.rate_hz
    else:
        raise InputError(f"{sheet.name}: has no time column; add one, or give the study's rate_hz")

    def vectors(kind: str, scale: float) -> FloatArray | None:
        return numbers.values[:, [columns.index(column) for column in groups[kind]]] * scale if groups[kind] else None

    acc_unit = options.units.get("acc", "g")
    sensor = Sensor(
        entry.site,
        time_s,
        acc_g=vectors("acc", G_PER_UNIT[acc_unit]),
        gyr_rad_s=vectors("gyr", RAD_S_PER_UNIT[options.units.get("gyr", "rad/s")]),
        quat_wxyz=vectors("quat", 1.0),
        label=numbers.text,
        declared_acc_unit=acc_unit,
    )
    return Recording([sensor], numbers.defects, contents={sheet.name: raw}, name=sheet.name)


def _signal_sheet(name: str, raw: bytes) -> Sheet:
    def is_header(names: list[str]) -> bool:
        return any(f"{kind}_{axis}" in names for kind in ("acc", "gyr") for axis in "xyz")

    return find_header(name, table_text(name, raw), is_header, "the columns acc_x, acc_y, acc_z or gyr_x, gyr_y, gyr_z")


def _columns(sheet: Sheet, kind: str) -> list[int]:
    found = {f"{kind}_{axis}": column_of(sheet, f"{kind}_{axis}") for axis in _AXES[kind]}
    present = [column for column in found.values() if column is not None]
    if present and (absent := [name for name, column in found.items() if column is None]):
        raise InputError(f"{sheet.name}: lacks the column {absent[0]}")
    return present
