"""Axivity's .cwa: a header, and then blocks of 512 bytes, as Open Movement's cwa.h lays them out."""

from collections.abc import Iterator

import numpy as np

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._device_parts import DAMAGED, PART_BYTES, Device, Part

AXIVITY, AXIVITY_MARK = Device("Axivity"), b"MD\xfc\x03"
_HEADER_BYTES, _SAMPLES_BYTES = 1024, 480
_BLOCK = np.dtype(
    {
        "names": ["mark", "fraction", "stamp", "scales", "rate", "layout", "stamped_row", "count", "samples"],
        "formats": ["S2", "<u2", "<u4", "<u2", "u1", "u1", "<i2", "<u2", ("u1", _SAMPLES_BYTES)],
        "offsets": [0, 4, 14, 18, 24, 25, 26, 28, 30],
        "itemsize": 512,
    }
)
_PACKED = 0x30
_BYTES_PER_SAMPLE = {_PACKED: 4, 0x32: 6, 0x62: 12, 0x92: 18}  # by layout: the number of axes, and their packing
_MOST_DRIFT = 0.1  # a longer step between two stamps is a pause


def axivity_parts(file: DataFile, defects: list[str]) -> Iterator[Part]:
    layout = None
    for number, raw in enumerate(file.blocks(PART_BYTES)):
        raw = raw if number else raw[_HEADER_BYTES:]
        if len(raw) % _BLOCK.itemsize:
            defects.append("cut off in its last block; the blocks before it are used")
        blocks = np.frombuffer(raw, _BLOCK, len(raw) // _BLOCK.itemsize)
        words = np.frombuffer(raw, "<u2", 256 * len(blocks)).reshape(-1, 256)
        is_whole = words.sum(axis=1, dtype=np.uint16) == 0
        is_good = is_whole & (blocks["mark"] == b"AX") & np.isin(blocks["layout"], list(_BYTES_PER_SAMPLE))
        if is_good.any():
            layout = layout or int(blocks["layout"][is_good][0])
            is_good &= blocks["layout"] == layout
            yield _part(blocks[is_good], layout)
        is_erased = words.min(axis=1) == words.max(axis=1)
        if np.any(~is_good & ~is_erased & (~is_whole | (blocks["mark"] == b"AX"))):
            defects.append(DAMAGED)


def _part(blocks: Array, layout: int) -> Part:
    room = _SAMPLES_BYTES // _BYTES_PER_SAMPLE[layout]
    counts = np.minimum(blocks["count"], room).astype(int)
    is_sample = np.arange(room) < counts[:, None]
    samples = np.ascontiguousarray(blocks["samples"][:, : room * _BYTES_PER_SAMPLE[layout]])
    if layout == _PACKED:
        # Ten bits an axis, and on top an exponent for all three.
        words = samples.view("<i4")[is_sample]
        axes = np.column_stack([words << (22 - 10 * axis) >> 22 << (words >> 30 & 3) for axis in range(3)])
    else:
        axes = samples.view("<i2").reshape(len(blocks), room, -1)[is_sample]
    scales = np.repeat(blocks["scales"].astype(int), counts)[:, None]
    g_per_count = np.float32(2**-8) if layout == _PACKED else 2.0 ** -(8 + (scales >> 13))
    values = {"acc": (axes[:, 3:6] if axes.shape[1] > 3 else axes) * g_per_count}
    if axes.shape[1] > 3:
        range_code = scales >> 10 & 7
        values["gyr"] = axes[:, :3] * (np.where(range_code, 8000 / 2.0**range_code, 2000) / 2**15)
    rate_hz = 3200 / 2 ** (15 - (int(blocks["rate"][0]) & 15)) if len(blocks) else 0.0
    return Part(_times_s(blocks, counts, rate_hz, room)[is_sample], values, rate_hz)


def _times_s(blocks: Array, counts: IntArray, rate_hz: float, room: int) -> FloatArray:
    """As (blocks, samples). The sensor runs some percent off its nominal rate, so the stamps set the pace."""
    fraction_s = np.where(blocks["fraction"] >> 15, (blocks["fraction"] & 0x7FFF) / 2**15, 0)
    stamps_s = _whole_seconds(blocks["stamp"].astype(int)) + fraction_s
    # For older readers the device has moved the stamp's row back by that fraction.
    rows = blocks["stamped_row"] + np.floor(fraction_s * int(rate_hz))
    spans_s, spanned = np.diff(stamps_s), np.diff(rows) + counts[:-1]
    is_plain = np.abs(spans_s * rate_hz - spanned) < _MOST_DRIFT * spanned
    step_s = spans_s[is_plain].sum() / spanned[is_plain].sum() if is_plain.any() else 1 / (rate_hz or 1)
    starts_s = stamps_s - rows * step_s
    # Each block is spread up to the next, unless a pause follows it.
    steps_s = np.diff(starts_s, append=np.inf) / np.maximum(counts, 1)
    steps_s = np.where(np.abs(steps_s / step_s - 1) < _MOST_DRIFT, steps_s, step_s)
    return np.asarray(starts_s[:, None] + np.arange(room) * steps_s[:, None])


def _whole_seconds(stamps: IntArray) -> IntArray:
    """From the highest bit: six for the year from 2000, four for the month, five, five, six and six for the rest."""
    months = (12 * (30 + (stamps >> 26)) + (stamps >> 22 & 15) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(int) + (stamps >> 17 & 31) - 1
    return 86400 * days + 3600 * (stamps >> 12 & 31) + 60 * (stamps >> 6 & 63) + (stamps & 63)
