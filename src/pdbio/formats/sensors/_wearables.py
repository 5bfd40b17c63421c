"""The binary files of Axivity (.cwa), GENEActiv (.bin) and ActiGraph (.gt3x), decoded by actfast.

actfast holds a whole file in memory, which for a week is gigabytes. So it is handed parts, each a valid file with the
device's header and some of its blocks.
"""

import io
import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile, check_size
from pdbio.formats.sensors._recording import (
    HEADER,
    Entry,
    Quantity,
    ReadOptions,
    Recording,
    Sensor,
    Stamps,
    Zone,
    fixed,
    stated,
)
from pdbio.formats.text import as_number
from pdbio.storage import Spool

PART_BYTES = 2**22
_CWA_HEADER_BYTES, _CWA_BLOCK_BYTES = 1024, 512
_PAGE_MARK, _PAGE_DIGITS = b"Recorded Data", 3600
_RECORD_HEAD = struct.Struct("<BBIH")  # separator, type, Unix time, size; a checksum follows the content
_SEPARATOR, _PARAMETERS, _ACTIVITY_2 = 0x1E, 0x15, 0x1A
_MOST_BLOCK_DRIFT = 0.06  # how far a block's true rate may lie from the nominal one


@dataclass(frozen=True)
class _Part:
    time_s: FloatArray
    values: dict[str, FloatArray]  # (samples, 3) in g and deg/s
    rate_hz: float


_Reader = Callable[[DataFile, list[str]], Iterator[_Part]]


def device_reader(file: DataFile, start: bytes) -> _Reader | None:
    """By the file's first bytes."""
    if start.startswith(b"MD\xfc\x03"):
        return _axivity
    if start.startswith(b"Device Identity"):
        return _geneactiv
    return _actigraph if start.startswith(b"PK") and file.name.lower().endswith(".gt3x") else None


def read_device(reader: _Reader, entry: Entry, options: ReadOptions) -> Recording:
    name = entry.file.name
    clock, rate_hz = Spool(float), 0.0
    spools: dict[str, list[Spool]] = {}
    defects: list[str] = []
    for part in reader(entry.file, defects):
        if len(part.time_s):
            clock.append(part.time_s)
            rate_hz = part.rate_hz
            for kind in part.values.keys() & options.kinds:
                for spool, axis in zip(
                    spools.setdefault(kind, [Spool("f") for _ in "xyz"]), part.values[kind].T, strict=True
                ):
                    spool.append(axis)
    if not spools:
        raise InputError(f"{name}: has no raw samples; the device recorded nothing, or only activity counts")
    units = {"acc": "g", "gyr": "deg/s"}
    quantities = {kind: Quantity([one.finish() for one in spools[kind]], fixed(units[kind])) for kind in sorted(spools)}
    stamps = Stamps(clock.finish(), fixed("s"), "the device's own")
    if any(len(one.axes[0]) != len(stamps.ticks) for one in quantities.values()):
        raise InputError(f"{name}: its sensors change in the middle of the file")
    sensor = Sensor(
        entry.site, quantities, stamps, stated((rate_hz, HEADER)), columns="the device's own file", zone=Zone("device")
    )
    return Recording([sensor], [f"{name}: {defect}" for defect in dict.fromkeys(defects)][:5])


def _decoded(file: DataFile, content: bytes, defects: list[str]) -> dict[str, Any]:
    import actfast  # kept out of Snakemake's parsing

    with tempfile.NamedTemporaryFile(suffix=Path(file.name).suffix) as part:
        part.write(content)
        part.flush()
        try:
            decoded = actfast.read(part.name, lenient=True)
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # a panic in its Rust is no Exception
            raise InputError(f"{file.name}: damaged; {str(error).replace(part.name, '')[:200]}") from error
    defects += ["has damaged blocks, which are left out"] * bool(decoded["warnings"])
    return dict(decoded)


def _part(table: dict[str, Any], rate: str) -> _Part:
    names = {"acc": "acceleration", "gyr": "gyroscope"}
    values = {kind: table[name].reshape(-1, 3) for kind, name in names.items() if name in table}
    return _Part(table["datetime"] / 1e9, values, as_number(rate.removesuffix("Hz").strip()))


def _axivity(file: DataFile, defects: list[str]) -> Iterator[_Part]:
    """Each part also gets the first block of the next, whose stamp ends its last block."""
    header, held = b"", b""
    for raw in file.blocks(PART_BYTES):
        if not header:
            header, raw = raw[:_CWA_HEADER_BYTES], raw[_CWA_HEADER_BYTES:]
        if held:
            yield _axivity_part(file, header, held, raw[:_CWA_BLOCK_BYTES], defects)
        held = raw
    if spare := len(held) % _CWA_BLOCK_BYTES:
        defects.append("cut off in its last block; the blocks before it are used")
    yield _axivity_part(file, header, held[: len(held) - spare], b"", defects)


def _axivity_part(file: DataFile, header: bytes, blocks: bytes, following: bytes, defects: list[str]) -> _Part:
    """The device stamps blocks, and its sensor runs some percent off the nominal rate, by which actfast counts."""
    ending = _decoded(file, header + following, [])["timeseries"]["low_frequency"]["datetime"] if following else []
    decoded = _decoded(file, header + blocks, defects)
    table = decoded["timeseries"]["high_frequency"]
    part = _part(table, decoded["metadata"]["configuration"]["sample_rate_hz"])
    starts = np.flatnonzero(np.isin(table["datetime"], decoded["timeseries"]["low_frequency"]["datetime"]))
    starts = starts[np.r_[True, np.diff(starts) > 8][: len(starts)]] if len(starts) else starts
    if not len(starts) or starts[0]:
        return part
    counts = np.diff(starts, append=len(part.time_s))
    steps_s = np.diff(part.time_s[starts], append=ending[0] / 1e9 if len(ending) else np.inf) / counts
    is_plain = np.abs(steps_s * part.rate_hz - 1) < _MOST_BLOCK_DRIFT
    # A block before a gap, and the last, go at the pace of the block before them.
    before = np.maximum.accumulate(np.where(is_plain, np.arange(len(starts)), -1))
    steps_s = np.where(before < 0, 1 / part.rate_hz, steps_s[before])
    within = np.arange(len(part.time_s)) - np.repeat(starts, counts)
    return _Part(
        np.repeat(part.time_s[starts], counts) + within * np.repeat(steps_s, counts), part.values, part.rate_hz
    )


def _geneactiv(file: DataFile, defects: list[str]) -> Iterator[_Part]:
    def part(pages: bytes) -> _Part:
        decoded = _decoded(file, header + pages, defects)
        rate = decoded["metadata"].get("Configuration Info", {}).get("Measurement Frequency", "0")
        return _part(decoded["timeseries"]["high_frequency"], rate)

    header, rest = b"", b""
    for raw in file.blocks(PART_BYTES):
        if not header:
            header, mark, raw = raw.partition(_PAGE_MARK)
            raw = mark + raw
        pages, mark, last = (rest + raw).rpartition(_PAGE_MARK)
        if len(rest := mark + last) > PART_BYTES:
            raise InputError(f"{file.name}: damaged; its pages of samples end before the file does")
        if pages:
            yield part(pages)
    digits = re.search(rb"\n([0-9A-F]*)\s*\Z", rest.rstrip())
    if rest and (not digits or len(digits[1]) < _PAGE_DIGITS):
        defects.append("cut off in its last page; the samples before that are used")
    if digits and len(digits[1]) >= 12:
        yield part(rest)


def _actigraph(file: DataFile, defects: list[str]) -> Iterator[_Part]:
    try:
        with file.open(MAX_RECORDING_BYTES) as raw, zipfile.ZipFile(raw) as archive:
            if not {"info.txt", "log.bin"} <= set(archive.namelist()):
                raise InputError(f"{file.name}: has no log.bin, as files from before 2012 do; export it as raw CSV")
            log = archive.getinfo("log.bin")
            check_size(file.name, log.file_size, log.compress_size, MAX_RECORDING_BYTES)
            with archive.open("info.txt") as info, archive.open(log) as records:
                yield from _actigraph_parts(file, info.read(2**16), records, defects)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{file.name}: not a readable .gt3x; it may be cut off ({error})") from error


def _actigraph_parts(file: DataFile, info: bytes, log: IO[bytes], defects: list[str]) -> Iterator[_Part]:
    settings = dict(re.findall(r"^(.+?): (.*?)\s*$", info.decode(errors="replace"), re.MULTILINE))
    rate = settings.get("Sample Rate", "0")
    parameters = b""
    while records := _actigraph_records(log, defects):
        # actfast passes over the records of 16-bit samples that newer devices, such as the Link, write.
        if wide := [one for one in records if one[1] == _ACTIVITY_2 and len(one) > _RECORD_HEAD.size + 6]:
            yield _wide_records(file, wide, as_number(rate), as_number(settings.get("Acceleration Scale", "")))
            continue
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("info.txt", info)
            archive.writestr("log.bin", parameters + b"".join(records))
        parameters = next((one for one in reversed(records) if one[1] == _PARAMETERS), parameters)
        yield _part(_decoded(file, packed.getvalue(), defects)["timeseries"]["acceleration"], rate)


def _actigraph_records(log: IO[bytes], defects: list[str]) -> list[bytes]:
    records, size_bytes = [], 0
    while size_bytes < PART_BYTES and (head := log.read(_RECORD_HEAD.size)):
        whole = len(head) == _RECORD_HEAD.size and head[0] == _SEPARATOR
        content = log.read(_RECORD_HEAD.unpack(head)[3] + 1) if whole else b""
        if not whole or len(content) <= _RECORD_HEAD.unpack(head)[3]:
            defects += ["damaged or cut off; the samples before that are used"] * bool(head.strip(b"\0\xff"))
            while log.read(PART_BYTES):
                pass
            break
        records.append(head + content)
        size_bytes += len(records[-1])
    return records


def _wide_records(file: DataFile, records: list[bytes], rate_hz: float, counts_per_g: float) -> _Part:
    if not (rate_hz > 0 and counts_per_g > 0):
        raise InputError(f"{file.name}: its info.txt lacks the Sample Rate or the Acceleration Scale")
    counts = [(len(one) - _RECORD_HEAD.size - 1) // 6 for one in records]
    samples = [
        np.frombuffer(one, "<i2", 3 * count, _RECORD_HEAD.size) for one, count in zip(records, counts, strict=True)
    ]
    times_s = [
        _RECORD_HEAD.unpack_from(one)[2] + np.arange(count) / rate_hz
        for one, count in zip(records, counts, strict=True)
    ]
    return _Part(np.concatenate(times_s), {"acc": np.concatenate(samples).reshape(-1, 3) / counts_per_g}, rate_hz)
