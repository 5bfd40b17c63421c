"""APDM's two raw CSV exports.

The older names a column `Lumbar/Acceleration/X`, has a row of units below, and counts seconds. Format 7 spreads
monitor, quantity and axis over three header rows, and counts microseconds since 1970.
"""

from collections.abc import Collection
from functools import partial

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._delimited import Body, head_lines, read_blocks
from pdbio.formats.sensors._raw_table import TICKS, VALUES, RawTable
from pdbio.formats.sensors._recording import Quantity, Recording, Sensor, Stamps, fixed
from pdbio.formats.sensors._sensor_table import read_columns
from pdbio.formats.text import Sheet, find_header, plain_name, split_line
from pdbio.storage import rebuilt

UNITS = {"acc": "m/s2", "gyr": "rad/s"}
_KIND_OF_QUANTITY = {"acceleration": "acc", "accelerometer": "acc", "angular_velocity": "gyr", "gyroscope": "gyr"}
# Seconds since 1970 stay far below this, and microseconds far above.
_EPOCH_MICROSECONDS = 1e13

_Columns = dict[tuple[str, str, str], int]  # (site, kind, axis)


def read_csv_export(file: DataFile, kinds: Collection[str]) -> Recording:
    def is_header(names: list[str]) -> bool:
        return names[:1] == ["time"] and any("accelerat" in cell or cell == "accelerometer" for cell in names)

    name = file.name
    sheet = find_header(
        name, "\n".join(head_lines(file)), is_header, "an APDM header with Time and Acceleration columns"
    )
    rows = [(at, split_line(line, sheet.delimiter)) for at, line in enumerate(sheet.body.split("\n")) if line.strip()]
    below = rows[0][1] if rows else []
    columns = _path_columns(sheet) if any("/" in cell for cell in sheet.header) else _stacked_columns(sheet, below)
    if not (samples := [(at, cells) for at, cells in rows if any(map(str.isdigit, "".join(cells[:1])))]):
        raise InputError(f"{name}: has no samples")
    body = Body(file, sheet.first_line - 1 + samples[0][0], sheet.delimiter, sheet.header, len(samples[0][1]))
    defects: list[str] = []
    table = RawTable(name, sheet.header, [], lambda _: [], partial(read_blocks, body, defects))
    values = read_columns(table, {0: TICKS} | {at: VALUES for key, at in columns.items() if key[1] in kinds}, {})
    first = next(filter(np.isfinite, values[0][:1000]), 0.0)
    stamps = Stamps(
        rebuilt(values[0], lambda _, ticks: ticks - first), fixed("us" if first > _EPOCH_MICROSECONDS else "s")
    )
    sensors = []
    for site in dict.fromkeys(site for site, _, _ in columns):
        quantities = {
            kind: Quantity([values[columns[site, kind, axis]] for axis in "xyz"], fixed(unit))
            for kind, unit in UNITS.items()
            if kind in kinds and all((site, kind, axis) in columns for axis in "xyz")
        }
        if "acc" not in quantities:
            raise InputError(f"{name}: monitor {site} lacks acceleration along X, Y or Z")
        sensors.append(Sensor(site, quantities, stamps))
    if not sensors:
        raise InputError(f"{name}: no monitor has acceleration along X, Y and Z")
    return Recording(sensors, defects)


def _path_columns(sheet: Sheet) -> _Columns:
    columns: _Columns = {}
    for at, cell in enumerate(sheet.header):
        parts = [plain_name(part) for part in cell.rsplit("/", 2)]
        if len(parts) == 3 and parts[1] in _KIND_OF_QUANTITY:
            _add(columns, (parts[0], _KIND_OF_QUANTITY[parts[1]], parts[2]), at, sheet.name)
    return columns


def _stacked_columns(sheet: Sheet, axes: list[str]) -> _Columns:
    monitors = next((row for row in reversed(sheet.above) if any(row)), [])
    columns: _Columns = {}
    site = quantity = ""
    for at, axis in enumerate(axes):
        written = plain_name("".join(sheet.header[at : at + 1]))
        quantity = written or quantity
        if written == "accelerometer":
            # A monitor's block starts with its serial number, followed by its label if it was given one.
            site = plain_name(next((cell for cell in reversed(monitors[at : at + 4]) if cell), f"column {at + 1}"))
        if quantity in _KIND_OF_QUANTITY and axis:
            _add(columns, (site, _KIND_OF_QUANTITY[quantity], plain_name(axis)), at, sheet.name)
    return columns


def _add(columns: _Columns, key: tuple[str, str, str], at: int, name: str) -> None:
    if columns.setdefault(key, at) != at:
        raise InputError(f"{name}: two monitors are labelled {key[0]}")
