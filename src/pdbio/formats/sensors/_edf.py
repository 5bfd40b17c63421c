"""The European Data Format, with EDF+ and BDF. edfio decodes it, a few of its records at a time."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._device_parts import PART_BYTES, Device, Part
from pdbio.formats.sensors._layout import find_layout
from pdbio.formats.sensors._raw_table import RawTable
from pdbio.formats.sensors._recording import Entry, ReadOptions
from pdbio.formats.sensors._sensor_table import stated_units

EDF = Device("EDF")
EDF_MARK = re.compile(rb"(0 {7}|\xffBIOSEMI).{160}\d\d\D\d\d\D(\d\d|yy)\d\d\D\d\d\D\d\d", re.DOTALL)
_FIXED_BYTES, _BYTES_BEFORE_COUNTS = 256, 216  # the second of each signal's part of the header
_LONGEST_RECORD_BYTES = 2**27
_ONSET = re.compile(rb"[-+]\d+(\.\d+)?")


@dataclass(frozen=True)
class _Frame:
    """How a file is cut into records. In EDF+ each says at `onset_at` when it begins."""

    header: bytes
    record_bytes: int
    onset_at: int | None


def edf_parts(entry: Entry, options: ReadOptions, defects: list[str]) -> Iterator[Part]:
    try:
        yield from _parts(entry, options, defects)
    except InputError:
        raise
    except (ValueError, IndexError, TypeError, ArithmeticError) as error:
        raise InputError(f"{entry.file.name}: not a readable EDF file ({error})") from error


def _parts(entry: Entry, options: ReadOptions, defects: list[str]) -> Iterator[Part]:
    frame, done, start_s = _frame(entry.file), 0, None
    for records in _records(entry.file, frame, defects):
        with warnings.catch_warnings(action="ignore"):  # that the header counts more records than this part has
            edf = _decoded(frame.header + records)
        start_s = _start_s(edf) if start_s is None else start_s
        count, signals = len(records) // frame.record_bytes, edf.signals
        onsets_s = start_s + _onsets_s(frame, records, (done + np.arange(count)) * edf.data_record_duration)
        labels, units = [one.label for one in signals], [one.physical_dimension for one in signals]
        layout = find_layout(
            RawTable(entry.file.name, labels, units, lambda _: [], lambda _: iter(())), entry.site, options
        )
        by_rate: dict[float, dict[str, FloatArray]] = {}
        for kind in layout.vectors.keys() & {"acc", "gyr"}:
            axes = [signals[at] for at in layout.vectors[kind].columns]
            if len({axis.sampling_frequency for axis in axes}) > 1:
                raise InputError(f"{entry.file.name}: the axes of {kind} differ in their rates")
            by_rate.setdefault(axes[0].sampling_frequency, {})[kind] = np.column_stack([axis.data for axis in axes])
        claims = {kind: stated_units(kind, vector, entry, options) for kind, vector in layout.vectors.items()}
        for rate_hz, values in by_rate.items():
            time_s = onsets_s[:, None] + np.arange(round(rate_hz * edf.data_record_duration)) / rate_hz
            yield Part(time_s.ravel(), values, rate_hz, units=claims)
        done += count


def _decoded(content: bytes) -> Any:
    import edfio  # kept out of Snakemake's parsing

    return (edfio.read_edf if content.startswith(b"0") else edfio.read_bdf)(content, header_encoding="latin-1")


def _frame(file: DataFile) -> _Frame:
    signals = int(file.read_start(_FIXED_BYTES)[-4:])
    header = file.read_start(_FIXED_BYTES * (1 + max(signals, 0)))
    counts = header[_FIXED_BYTES + _BYTES_BEFORE_COUNTS * signals :]
    sizes = [int(counts[8 * at : 8 * at + 8]) * (2 if header.startswith(b"0") else 3) for at in range(signals)]
    if not 0 < sum(sizes) <= _LONGEST_RECORD_BYTES or min(sizes) < 0:
        raise ValueError(f"its records have {sum(sizes)} bytes")
    timing = [at for at in range(signals) if header[_FIXED_BYTES + 16 * at :][3:15] == b" Annotations"]
    return _Frame(header, sum(sizes), sum(sizes[: timing[0]]) if timing else None)


def _records(file: DataFile, frame: _Frame, defects: list[str]) -> Iterator[bytes]:
    rest, to_skip = b"", len(frame.header)
    for raw in file.blocks(PART_BYTES):
        rest, to_skip = rest + raw[to_skip:], max(to_skip - len(raw), 0)
        if whole := len(rest) // frame.record_bytes * frame.record_bytes:
            yield rest[:whole]
            rest = rest[whole:]
    if rest:
        defects.append("cut off in its last record; the records before it are used")


def _start_s(edf: Any) -> float:
    """The time of day alone, where the date was made anonymous."""
    from edfio import AnonymizedDateError

    try:
        with warnings.catch_warnings(action="ignore"):  # that the header's two dates differ
            day = edf.startdate
    except AnonymizedDateError:
        day = datetime(1970, 1, 1)
    return datetime.combine(day, edf.starttime.replace(microsecond=0), UTC).timestamp()


def _onsets_s(frame: _Frame, records: bytes, counted_s: FloatArray) -> FloatArray:
    if frame.onset_at is None:
        return counted_s
    found = [_ONSET.match(records, at) for at in range(frame.onset_at, len(records), frame.record_bytes)]
    return np.array([float(onset[0]) if onset else np.nan for onset in found])
