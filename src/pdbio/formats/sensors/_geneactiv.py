"""GENEActiv's .bin: a header of text, and then pages, each with its time, its rate and 300 samples in hexadecimal."""

import re
from binascii import unhexlify
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._device_parts import DAMAGED, PART_BYTES, Device, Part, twelve_bits
from pdbio.formats.text import as_number

GENEACTIV, GENEACTIV_MARK = Device("GENEActiv"), b"Device Identity"
_PAGE_MARK = b"\nPage Time:"
_PAGE = re.compile(
    rb"(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)[:.,](\d{1,3})\s.{0,400}?"
    rb"Measurement Frequency: ?(\d+(?:[.,]\d+)?)[^\n]*\n([0-9A-F]{0,3600})",
    re.DOTALL,
)
_PAGE_SAMPLES, _SAMPLE_DIGITS = 300, 12


def geneactiv_parts(file: DataFile, defects: list[str]) -> Iterator[Part]:
    header, rest = "", b""
    for raw in file.blocks(PART_BYTES):
        *pages, rest = (rest + raw).split(_PAGE_MARK)
        if len(rest) > PART_BYTES:
            raise InputError(f"{file.name}: damaged; its pages of samples end before the file does")
        if pages and not header:
            header = pages.pop(0).decode("latin-1")
        if pages:
            yield _part(file.name, header, pages, defects, DAMAGED)
    if header:
        yield _part(file.name, header, [rest], defects, "cut off in its last page; the samples before that are used")


def _part(name: str, header: str, pages: list[bytes], defects: list[str], if_short: str) -> Part:
    times_s, digits, rate_hz = [np.empty(0)], [], 0.0
    for page in pages:
        found = _PAGE.match(page)
        start_s = _start_s(found) if found else None
        if not found or start_s is None or not (page_hz := float(found[8].replace(b",", b"."))):
            defects.append(if_short)
            continue
        if (count := len(found[9]) // _SAMPLE_DIGITS) < _PAGE_SAMPLES:
            defects.append(if_short)
        rate_hz = page_hz
        times_s.append(start_s + np.arange(count) / rate_hz)
        digits.append(found[9][: count * _SAMPLE_DIGITS])
    counts = twelve_bits(np.frombuffer(unhexlify(b"".join(digits)), np.uint8).reshape(-1, _SAMPLE_DIGITS // 2), 3)
    gains, offsets = _calibration(name, header)
    zone = re.search(r"^Time Zone:\s*GMT\s*([-+])(\d\d?)(?::(\d\d))?", header, re.MULTILINE)
    ahead_s = float(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3] or 0)) if zone else None
    return Part(np.concatenate(times_s), {"acc": (100.0 * counts - offsets) / gains}, rate_hz, ahead_s)


def _start_s(page: re.Match[bytes]) -> float | None:
    year, month, day, hour, minute, second, milliseconds = map(int, page.groups()[:7])
    try:
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp() + milliseconds / 1000
    except ValueError:
        return None


def _calibration(name: str, header: str) -> tuple[FloatArray, FloatArray]:
    written = dict(re.findall(r"^([xyz] (?:gain|offset)):\s*(\S+)", header, re.MULTILINE))
    gains, offsets = (
        np.array([as_number(written.get(f"{axis} {key}", "")) for axis in "xyz"]) for key in ("gain", "offset")
    )
    if not (np.all(gains > 0) and np.isfinite(offsets).all()):
        raise InputError(f"{name}: damaged; its header lacks the gain or the offset of an axis")
    return gains, offsets
