"""The records of an ActiGraph's log.bin, as the maker's GT3X-File-Format frames them."""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from pdbio.formats.sensors._device_parts import DAMAGED, PART_BYTES

LOST = -1  # the type of a stand-in for damaged bytes
_HEAD = struct.Struct("<BBIH")  # separator, type, time, size; a checksum follows the payload
_SEPARATOR = b"\x1e"
_LONGEST_BYTES = _HEAD.size + 2**16
_PADDING = b"\0\xff"
_FARTHEST_S = 400 * 86400


class Record(NamedTuple):
    type: int
    time_s: int
    payload: bytes


def log_records(log: IO[bytes], defects: list[str]) -> Iterator[Record]:
    """Those with a true checksum. Padding is passed over, and after damage the next record is sought."""
    raw, last_s, is_lost, is_last = b"", None, False, False
    while not is_last:
        raw += (more := log.read(PART_BYTES))
        is_last = not more
        # A whole record's bytes cancel to all ones, which a running sum shows for any span at once.
        sums = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(raw, np.uint8)).tobytes()
        at, stop = 0, len(raw) if is_last else len(raw) - _LONGEST_BYTES
        while at < stop:
            if at + _HEAD.size < len(raw) and raw[at] == _SEPARATOR[0]:
                _, kind, time_s, size = _HEAD.unpack_from(raw, at)
                end = at + _HEAD.size + size + 1
                # Among damaged bytes, one checksum in 256 is true by chance.
                is_likely = not is_lost or (
                    raw[end : end + 1] in _SEPARATOR + _PADDING and abs(time_s - (last_s or time_s)) < _FARTHEST_S
                )
                if end <= len(raw) and sums[at] ^ sums[end] == 0xFF and is_likely:
                    if is_lost:
                        defects.append(DAMAGED)
                        yield Record(LOST, time_s, b"")
                    yield Record(kind, time_s, raw[at + _HEAD.size : end - 1])
                    at, last_s, is_lost = end, time_s, False
                    continue
            following = found if (found := raw.find(_SEPARATOR, at + 1)) > 0 else len(raw)
            is_lost = is_lost or bool(raw[at:following].strip(_PADDING))
            at = following
        raw = raw[at:]
    if is_lost:
        defects.append("damaged or cut off at its end; the samples before that are used")
