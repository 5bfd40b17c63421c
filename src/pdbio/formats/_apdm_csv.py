"""APDM's two raw CSV exports.

The older names a column `Lumbar/Acceleration/X`, has a row of units below, and counts seconds. Format 7 spreads
monitor, quantity and axis over three header rows, and counts microseconds since 1970.
"""

from dataclasses import replace

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._numbers import read_numbers
from pdbio.formats._recording import G_PER_UNIT, Recording, Sensor
from pdbio.formats._text import Sheet, find_header, plain_name, split_line, table_text

_KIND_OF_QUANTITY = {"acceleration": "acc", "accelerometer": "acc", "angular_velocity": "gyr", "gyroscope": "gyr"}
# Seconds since 1970 stay far below this, and microseconds far above.
_EPOCH_MICROSECONDS = 1e13

_Columns = dict[tuple[str, str, str], int]  # (site, kind, axis)


def read_csv_export(name: str, raw: bytes) -> Recording:
    def is_header(names: list[str]) -> bool:
        return names[:1] == ["time"] and any("accelerat" in cell or cell == "accelerometer" for cell in names)

    sheet = find_header(name, table_text(name, raw), is_header, "an APDM header with Time and Acceleration columns")
    line, _, rest = sheet.body.lstrip("\n").partition("\n")
    below = split_line(line, sheet.delimiter)
    columns = _path_columns(sheet) if any("/" in cell for cell in sheet.header) else _stacked_columns(sheet, below)
    if not any(character.isdigit() for character in "".join(below[:1])):
        sheet = replace(sheet, above=[*sheet.above, below], header=sheet.header + [""] * 4, body=rest)

    numbers = read_numbers(sheet, [0, *columns.values()])
    values = dict(zip(columns, numbers.values[:, 1:].T, strict=True))
    clock = numbers.values[:, 0]
    first = clock[np.isfinite(clock).argmax()]
    time_s = (clock - first) * (1e-6 if first > _EPOCH_MICROSECONDS else 1.0)
    sensors = []
    for site in dict.fromkeys(site for site, _, _ in columns):
        vectors = {
            kind: np.column_stack([values[site, kind, axis] for axis in "xyz"])
            for kind in ("acc", "gyr")
            if all((site, kind, axis) in values for axis in "xyz")
        }
        if "acc" not in vectors:
            raise InputError(f"{name}: monitor {site} lacks acceleration along X, Y or Z")
        sensors.append(Sensor(site, time_s, acc_g=vectors["acc"] * G_PER_UNIT["m/s2"], gyr_rad_s=vectors.get("gyr")))
    if not sensors:
        raise InputError(f"{name}: no monitor has acceleration along X, Y and Z")
    return Recording(sensors, numbers.defects)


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
