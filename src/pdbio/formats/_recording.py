"""What every sensor format turns into, and what a format's module must offer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.formats._files import DataFile, DataRoot

STANDARD_GRAVITY_M_S2 = 9.80665
G_PER_UNIT = {"g": 1.0, "mg": 1e-3, "m/s2": 1 / STANDARD_GRAVITY_M_S2}
RAD_S_PER_UNIT = {"rad/s": 1.0, "deg/s": math.pi / 180}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class Entry:
    """One file of one recording. `site` is empty where the file holds several sensors and names them itself."""

    subject: str
    record: str
    segment: str
    site: str
    file: DataFile


@dataclass(frozen=True)
class ReadOptions:
    """What a study says about files that do not describe themselves."""

    units: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None


@dataclass(frozen=True)
class Sensor:
    """One sensor's samples on its own clock. Vectors are (samples, axes), with NaN where a value is missing."""

    site: str
    time_s: FloatArray
    acc_g: FloatArray | None = None
    gyr_rad_s: FloatArray | None = None
    quat_wxyz: FloatArray | None = None
    label: Array | None = None  # text; empty where a sample has no label
    outside_protocol: BoolArray | None = None
    declared_acc_unit: str | None = None  # None where the format fixes the unit


@dataclass(frozen=True)
class Recording:
    """A file's sensors, and the faults in it that did not stop it from being read."""

    sensors: list[Sensor]
    defects: list[str]


class Format(Protocol):
    """A format is a module with these functions. All but `read` must be quick: Snakemake calls them as it parses."""

    def list_entries(self, root: DataRoot) -> list[Entry]: ...

    def has_labels(self, entries: list[Entry]) -> bool: ...

    def read(self, entry: Entry, options: ReadOptions) -> Recording: ...
