"""ActiGraph's .gt3x and .agdc: a zip of settings and of a log, which has a record for each second of samples."""

import json
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile, check_size
from pdbio.formats.sensors._actigraph_log import LOST, Record, log_records
from pdbio.formats.sensors._device_parts import Device, Part, twelve_bits
from pdbio.formats.text import as_number
from pdbio.storage import chunks

ACTIGRAPH, ACTIGRAPH_SUFFIXES = Device("ActiGraph"), (".gt3x", ".agdc")
_YXZ_12_BITS, _EVENT, _PARAMETERS, _XYZ_16_BITS, _XYZ_12_BITS = 0, 3, 21, 26, 27
_SAMPLE_BITS = {_YXZ_12_BITS: 36, _XYZ_16_BITS: 48, _XYZ_12_BITS: 36}
_FALLS_ASLEEP, _WAKES = b"\x08", b"\x09"
_SCALE_KEY = (0, 55)
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}  # by the serial number's start
_SETTINGS_BYTES, _FASTEST_HZ = 2**16, 1000
_RECORDS_AT_ONCE = 3600
_EVENT_SLACK_S = 5  # between an event and the samples beside it
_LONGEST_SLEEP_S = 7 * 86400  # a longer one is a clock that jumped


@dataclass(frozen=True)
class _Settings:
    """A device that stores uncalibrated counts has its own `offsets` and `g_per_count`, a matrix."""

    name: str
    rate_hz: float
    ahead_s: float | None
    counts_per_g: float
    offsets: FloatArray = field(default_factory=lambda: np.zeros(3))
    g_per_count: FloatArray | None = None

    def part(self, time_s: FloatArray, counts: Array) -> Part:
        if self.g_per_count is None and not self.counts_per_g > 0:
            raise InputError(f"{self.name}: neither its info.txt nor its log gives the Acceleration Scale")
        acc_g = counts / self.counts_per_g if self.g_per_count is None else (counts - self.offsets) @ self.g_per_count
        return Part(time_s, {"acc": acc_g}, self.rate_hz, self.ahead_s)


def actigraph_parts(file: DataFile, defects: list[str]) -> Iterator[Part]:
    try:
        with file.open(MAX_RECORDING_BYTES) as raw, zipfile.ZipFile(raw) as archive:
            if not {"info.txt", "log.bin"} <= set(archive.namelist()):
                raise InputError(f"{file.name}: has no log.bin, as files from before 2012 do; export it as raw CSV")
            settings, log = _settings(file.name, archive), archive.getinfo("log.bin")
            check_size(file.name, log.file_size, log.compress_size, MAX_RECORDING_BYTES)
            del log.CRC  # which would cost the whole log for one bad record; each has its own checksum
            with archive.open(log) as content:
                yield from _parts(log_records(content, defects), settings)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, struct.error, UnicodeError, OSError) as error:
        raise InputError(f"{file.name}: not a readable .gt3x; it may be cut off ({error})") from error


def _settings(name: str, archive: zipfile.ZipFile) -> _Settings:
    def text(member: str) -> str:
        with archive.open(member) as content:
            return content.read(_SETTINGS_BYTES).decode("utf-8-sig", errors="replace")

    info = dict(re.findall(r"^(.+?): (.*?)\s*$", text("info.txt"), re.MULTILINE))
    if not 0 < (rate_hz := as_number(info.get("Sample Rate", ""))) <= _FASTEST_HZ:
        raise InputError(f"{name}: its info.txt lacks the Sample Rate")
    zone = re.match(r"(-?)\+?(\d\d?):(\d\d)", info.get("TimeZone", ""))
    ahead_s = float(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3])) if zone else None
    if not (counts_per_g := as_number(info.get("Acceleration Scale", ""))) > 0:
        counts_per_g = _COUNTS_PER_G.get(info.get("Serial Number", "")[:3], np.nan)
    settings = _Settings(name, rate_hz, ahead_s, counts_per_g)
    if "calibration.json" not in archive.namelist():
        return settings
    try:
        return _calibrated(settings, json.loads(text("calibration.json")))
    except (ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        raise InputError(f"{name}: its calibration.json cannot be applied ({error}); export it as raw CSV") from error


def _calibrated(settings: _Settings, calibration: dict[str, Any]) -> _Settings:
    """The maker's second method. Sensitivities are in hundredths of a count, and those across axes lack 250 counts."""
    if calibration["isCalibrated"]:
        return settings
    if calibration["calibrationMethod"] != 2:
        raise ValueError(f"method {calibration['calibrationMethod']} is not known")

    def value(key: str) -> float:
        return float(calibration[f"{key}_{settings.rate_hz:g}"])

    def g_per_count(row: str, column: str) -> float:
        counts = value("sensitivity" + "".join(sorted(row + column))) / 100
        return 1 / counts if row == column else 1 / (counts + 250) - 1 / 250

    matrix = np.array([[g_per_count(row, column) for column in "XYZ"] for row in "XYZ"])
    return replace(settings, offsets=np.array([value(f"offset{axis}") for axis in "XYZ"]), g_per_count=matrix)


def _parts(records: Iterable[Record], settings: _Settings) -> Iterator[Part]:
    """The device sleeps only while it is still, so its last sample stands for that time."""
    waiting: list[Record] = []
    last: Record | None = None
    sleeps_until_s: float | None = None
    time_s = 0
    for record in records:
        if record.type == LOST:  # it may have woken there
            sleeps_until_s = sleeps_until_s and min(sleeps_until_s, time_s)
        time_s = record.time_s
        if record.type == _PARAMETERS:
            settings = replace(settings, counts_per_g=_scale_in(record.payload) or settings.counts_per_g)
        elif record.type == _EVENT and record.payload == _FALLS_ASLEEP:
            if sleeps_until_s is not None or (last and time_s - last.time_s <= _EVENT_SLACK_S):
                sleeps_until_s = np.inf
        elif record.type == _EVENT and record.payload == _WAKES:
            sleeps_until_s = sleeps_until_s and min(sleeps_until_s, time_s)
        elif 8 * len(record.payload) >= _SAMPLE_BITS.get(record.type, np.inf):  # a shorter one marks a USB connection
            if sleeps_until_s is not None or len(waiting) == _RECORDS_AT_ONCE:
                yield from _decoded(waiting, settings)
                waiting = []
            if last and sleeps_until_s is not None:
                yield from _held(
                    last, time_s if time_s <= sleeps_until_s + _EVENT_SLACK_S else sleeps_until_s, settings
                )
            waiting.append(record)
            last, sleeps_until_s = record, None
    yield from _decoded(waiting, settings)
    if last and sleeps_until_s is not None:
        yield from _held(last, min(sleeps_until_s, time_s), settings)


def _scale_in(parameters: bytes) -> float:
    """A value has a signed exponent in its top byte, above a fraction of 23 bits."""
    entries = struct.iter_unpack("<HH3sb", parameters[: len(parameters) // 8 * 8])
    scales = (
        int.from_bytes(part, "little") * 2.0 ** (power - 23)
        for *key, part, power in entries
        if tuple(key) == _SCALE_KEY
    )
    return next(scales, 0.0)


def _decoded(records: list[Record], settings: _Settings) -> Iterator[Part]:
    for _, alike in groupby(records, lambda record: (record.type, len(record.payload))):
        counts = _counts(same := list(alike))
        time_s = np.array([[record.time_s] for record in same]) + np.arange(counts.shape[1]) / settings.rate_hz
        yield settings.part(time_s.ravel(), counts.reshape(-1, 3))


def _counts(records: list[Record]) -> Array:
    """Of records of one type and size, as (records, samples, 3)."""
    kind = records[0].type
    packed = np.frombuffer(b"".join(record.payload for record in records), np.uint8).reshape(len(records), -1)
    values = 3 * (8 * packed.shape[1] // _SAMPLE_BITS[kind])
    counts = packed[:, : 2 * values].copy().view("<i2") if kind == _XYZ_16_BITS else twelve_bits(packed, values)
    return counts.reshape(len(records), -1, 3)[..., [1, 0, 2] if kind == _YXZ_12_BITS else [0, 1, 2]]


def _held(last: Record, until_s: float, settings: _Settings) -> Iterator[Part]:
    (counts,) = _counts([last])
    if until_s - last.time_s < _LONGEST_SLEEP_S:
        for rows in chunks(round((until_s - last.time_s) * settings.rate_hz) - len(counts)):
            time_s = last.time_s + (len(counts) + np.arange(rows.start, rows.stop)) / settings.rate_hz
            yield settings.part(time_s, np.tile(counts[-1], (len(time_s), 1)))
