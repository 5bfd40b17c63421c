"""Empatica's wristbands: the E4's ACC.csv, alone or in its session's zip, and the Avro files of EmbracePlus."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile, DataRoot
from pdbio.formats.sensors._device_parts import Device, Part
from pdbio.formats.sensors._raw_table import VALUES, RawTable
from pdbio.formats.sensors._text_stamps import StampReader, is_stamp
from pdbio.formats.text import as_number, plain_value

E4 = Device("Empatica E4", "utc", may_continue=True)
EMBRACE_PLUS, AVRO_MARK = Device("EmbracePlus", "utc", may_continue=True), b"Obj\x01"
_E4_COUNTS_PER_G = 64
_E4_RATES_HZ, _E4_STARTS_S = (20, 128), (1e9, 4e9)
_SENSORS = {"acc": "accelerometer", "gyr": "gyroscope"}


def e4_member(file: DataFile) -> DataFile | None:
    """The accelerometer's file in a session's zip."""
    if not file.name.lower().endswith(".zip") or file.inner_zip:
        return None
    member = DataRoot(file.path, file if file.member else None).file("ACC.csv")
    return DataFile(file.name, member.path, member.member, member.inner_zip) if member.member else None


def e4_clock(table: RawTable) -> tuple[float, float] | None:
    """The start and the rate, which the E4 writes above each of its three columns. None for any other table."""
    import pyarrow as pa  # kept out of Snakemake's parsing

    rows = [[cell for cell in row if cell] for row in (table.header, *table.head(2)) if any(row)][:2]
    if len(rows) < 2 or any(len(row) != 3 or len(set(map(plain_value, row))) != 1 for row in rows):
        return None
    start, rate_hz = rows[0][0], as_number(rows[1][0])
    start_s = float(StampReader().seconds(pa.array([start]))[0]) if is_stamp(start) else as_number(start)
    is_e4 = _E4_STARTS_S[0] < start_s < _E4_STARTS_S[1] and _E4_RATES_HZ[0] < rate_hz < _E4_RATES_HZ[1]
    return (start_s, rate_hz) if is_e4 else None


def e4_parts(table: RawTable, start_s: float, rate_hz: float) -> Iterator[Part]:
    row = -1 if any(table.header) else -2
    axes = [at for at, cell in enumerate(table.head(1)[0]) if cell]
    for block in table.blocks(dict.fromkeys(axes, VALUES)):
        counts = np.column_stack([block[at] for at in axes])
        rows = row + np.arange(len(counts))
        yield Part(start_s + rows[rows >= 0] / rate_hz, {"acc": counts[rows >= 0] / _E4_COUNTS_PER_G}, rate_hz)
        row += len(counts)


def embrace_plus_parts(file: DataFile, defects: list[str]) -> Iterator[Part]:
    for session in _avro_records(file):
        try:
            sensors = {kind: session["rawData"].get(name) for kind, name in _SENSORS.items()}
            parts = [_part(kind, one, session.get("timezone")) for kind, one in sensors.items() if one and one["x"]]
        except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
            raise InputError(
                f"{file.name}: is an Avro file, but not laid out as EmbracePlus writes it ({error!r}); export its "
                "samples as CSV"
            ) from error
        yield from parts


def _avro_records(file: DataFile) -> Iterator[Any]:
    try:
        import fastavro
    except ModuleNotFoundError as error:
        raise InputError(f"{file.name}: an Avro file needs an extra; install 'pdbio[embraceplus]'") from error

    with file.open(MAX_RECORDING_BYTES) as raw:
        try:
            yield from fastavro.reader(raw)
        except Exception as error:  # damage surfaces as almost any error, and a wrong length as a MemoryError
            raise InputError(f"{file.name}: not a readable Avro file; it may be cut off ({error!r:.100})") from error


def _part(kind: str, sensor: dict[str, Any], ahead_s: int | None) -> Part:
    """From version 6.5 of the schema the scale is given, and before that the ranges are."""
    ranges, step_s = sensor["imuParams"], 1 / sensor["samplingFrequency"]
    scale = ranges.get("conversionFactor") or (
        (ranges["physicalMax"] - ranges["physicalMin"]) / (ranges["digitalMax"] - ranges["digitalMin"])
    )
    values = scale * np.column_stack([np.array(sensor[axis], float) for axis in "xyz"])
    time_s = sensor["timestampStart"] / 1e6 + step_s * np.arange(len(values))
    return Part(time_s, {kind: values}, 1 / step_s, None if ahead_s is None else float(ahead_s))
