"""A device's own file is decoded a part at a time, and the parts are gathered into sensors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors._recording import (
    HEADER,
    Entry,
    Offsets,
    Quantity,
    ReadOptions,
    Recording,
    Sensor,
    Stamps,
    Stated,
    Zone,
    fixed,
    stated,
)
from pdbio.storage import Spool

PART_BYTES = 2**22
DAMAGED = "has damaged blocks, which are left out"
_UNITS = {"acc": "g", "gyr": "deg/s"}
_MOST_SAMPLES = 2**30  # four months at 100 Hz


@dataclass(frozen=True)
class Part:
    """`values` are (samples, 3) by kind, in g and deg/s unless there are `units`.

    `ahead_s` is how far the file puts the wearer ahead of UTC.
    """

    time_s: FloatArray
    values: Mapping[str, Array]
    rate_hz: float
    ahead_s: float | None = None
    units: Mapping[str, Sequence[Stated[str]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Device:
    """What holds for all of a device's files. The fields are those of `Zone` and `Sensor`."""

    name: str
    clock: Literal["utc", "device"] = "device"
    may_continue: bool = False


class _Columns:
    """The kinds that share a clock."""

    def __init__(self, first: Part, kinds: Iterable[str]) -> None:
        self._rate_hz, self._units = first.rate_hz, first.units
        self._clock = Spool(float)
        self._axes = {kind: [Spool("f") for _ in "xyz"] for kind in kinds}
        self._offsets_s: Offsets = []

    def add(self, part: Part) -> None:
        self._clock.append(part.time_s)
        for kind, spools in self._axes.items():
            for spool, axis in zip(spools, part.values[kind].T, strict=True):
                spool.append(axis)
        if part.ahead_s is not None and (not self._offsets_s or part.ahead_s != self._offsets_s[-1][1]):
            self._offsets_s.append([float(part.time_s[0]), part.ahead_s])

    def sensor(self, site: str, device: Device) -> Sensor:
        quantities = {
            kind: Quantity([spool.finish() for spool in spools], self._units.get(kind, fixed(_UNITS[kind])))
            for kind, spools in self._axes.items()
        }
        return Sensor(
            site,
            quantities,
            Stamps(self._clock.finish(), fixed("s"), "the device's own"),
            stated((self._rate_hz, HEADER)),
            columns=f"{device.name}'s own file",
            zone=Zone(device.clock, self._offsets_s),
            may_continue=device.may_continue,
        )


def gathered(
    device: Device, parts: Iterable[Part], defects: list[str], entry: Entry, options: ReadOptions
) -> Recording:
    """`defects` grow as the parts are read."""
    name = entry.file.name
    wanted = [kind for kind in _UNITS if kind in options.kinds]
    by_kinds: dict[tuple[str, ...], _Columns] = {}
    samples = 0
    for part in parts:
        if (samples := samples + len(part.time_s)) > _MOST_SAMPLES:
            raise InputError(f"{name}: has more than the limit of {_MOST_SAMPLES} samples; split it")
        if len(part.time_s) and (kinds := tuple(kind for kind in wanted if kind in part.values)):
            by_kinds.setdefault(kinds, _Columns(part, kinds)).add(part)
    if not samples:
        cause = "it is damaged" if defects else "the device recorded nothing, or only activity counts"
        raise InputError(f"{name}: has no raw samples; {cause}")
    if not by_kinds:
        raise InputError(f"{name}: has no {' or '.join(wanted) or 'sensor'}, which this analysis needs")
    sensors = [by_kinds[kinds].sensor(entry.site, device) for kinds in sorted(by_kinds)]
    return Recording(sensors, [f"{name}: {defect}" for defect in dict.fromkeys(defects)])


def twelve_bits(packed: Array, count: int) -> Array:
    """The first signed values of 12 bits in each row of bytes, which begin with the highest bit."""
    starts = np.arange(count) * 3 // 2
    words = packed[:, starts].astype(np.uint16) << 8 | packed[:, starts + 1]
    words[:, 1::2] <<= 4
    return words.view(np.int16) >> 4
