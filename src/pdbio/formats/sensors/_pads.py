"""The PADS data set (Varghese et al. 2024) as PhysioNet publishes it."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats.sensors._delimited import open_text
from pdbio.formats.sensors._recording import Entry, ReadOptions, Recording, Visit
from pdbio.formats.sensors._sensor_table import read_sensors
from pdbio.formats.text import MAX_SMALL_FILE_BYTES, Table, decode, plain_name

_OBSERVATION = re.compile(r"(.*/|)observation_(\w+)\.json", re.IGNORECASE)
_PATIENT = re.compile(r"(.*/|)patient_(\w+)\.json", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Task(Entry):
    """One wrist in one task. Its file has no header, so the `observation` names its channels, or has a `fault`."""

    observation: DataFile
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    rate_hz: float | None = None
    fault: str = ""

    def files(self) -> list[DataFile]:
        return [self.file, self.observation]


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    entries: list[Entry] = []
    for file in root.all_files():
        if found := _OBSERVATION.fullmatch(file.name):
            try:
                entries += _tasks(root, found[1], file)
            except InputError as error:
                entries.append(Task(found[2], "1", "", "", file, file, fault=str(error)))
    if not entries:
        raise InputError(f"{root.path}: holds no PADS observations (files such as movement/observation_001.json)")
    return entries


def people_tables(root: DataRoot) -> list[DataFile]:
    return [file for file in root.all_files() if _PATIENT.fullmatch(file.name)]


def list_people(root: DataRoot) -> list[Table]:
    """A person whose file is broken has no label, and is listed as such."""
    rows = []
    for file in people_tables(root):
        try:
            fields = _read_object(file)
        except InputError:
            continue
        row = {plain_name(name): "" if value is None else str(value) for name, value in fields.items()}
        if isinstance(height_cm := fields.get("height"), int | float):
            row["height_m"] = f"{height_cm / 100:g}"
        rows.append(row | {"id": row.get("id") or file.name.rpartition("_")[2].partition(".")[0]})
    return [Table.of_rows("patients", rows, "id")]


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    return False  # they belong to people, not to samples


def read(entry: Entry, options: ReadOptions) -> Recording:
    assert isinstance(entry, Task)
    if entry.fault:
        raise InputError(entry.fault)
    table = open_text(entry.file, lambda cells: False)
    if not len(table.header) == len(entry.channels) == len(entry.units):
        raise InputError(
            f"{table.name}: has {len(table.header)} columns, and {entry.observation.name} names {len(entry.channels)}"
        )
    table = replace(table, header=list(entry.channels), units=list(entry.units), rate_hz=entry.rate_hz)
    return read_sensors(table, entry, options)


def _read_object(file: DataFile) -> dict[str, Any]:
    try:
        return dict(json.loads(decode(file.read(max_bytes=MAX_SMALL_FILE_BYTES))))
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{file.name}: broken JSON ({error})") from error


def _tasks(root: DataRoot, folder: str, file: DataFile) -> list[Entry]:
    observation = _read_object(file)
    try:
        return [
            Task(
                str(observation["subject_id"]),
                "1",
                str(task["record_name"]),
                str(wrist["device_location"]),
                root.file(folder + wrist["file_name"]),
                file,
                tuple(map(str, wrist["channels"])),
                tuple(map(str, wrist["units"])),
                float(observation["sampling_rate"]),
                visit=Visit(str(observation.get("device_id") or "")),
            )
            for task in observation["session"]
            for wrist in task["records"]
        ]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file.name}: not laid out as a PADS observation ({error!r})") from error
