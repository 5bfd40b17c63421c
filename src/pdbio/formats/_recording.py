"""What every sensor format turns into, and what a format's module must offer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats._text import People

STANDARD_GRAVITY_M_S2 = 9.80665
G_PER_UNIT = {"g": 1.0, "mg": 1e-3, "m/s2": 1 / STANDARD_GRAVITY_M_S2}
RAD_S_PER_UNIT = {"rad/s": 1.0, "deg/s": math.pi / 180}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@dataclass(frozen=True, slots=True)
class Visit:
    """What is known of a record beside its samples. `medication` is `none`, `before`, `after`, `other` or unknown."""

    device: str = ""
    medication: str = ""
    created: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    """One file of one recording. `site` is empty where the file holds several sensors and names them itself."""

    subject: str
    record: str
    segment: str
    site: str
    file: DataFile
    visit: Visit = field(default=Visit(), kw_only=True)

    def files(self) -> list[DataFile]:
        """The files that reading this entry may open."""
        return [self.file]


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
    gaps_are_expected: bool = False  # so that they are not reported


@dataclass(frozen=True)
class Pedometer:
    """A phone leaves out what it cannot measure."""

    duration_s: float
    steps: float | None
    distance_m: float | None


@dataclass(frozen=True)
class Recording:
    """An entry's sensors, and the faults that did not stop it from being read.

    Formats that screening reads also give the `contents` of each file that they opened, for checksums, and the `name`
    of the one that the sensors came from.
    """

    sensors: list[Sensor]
    defects: list[str]
    pedometer: Pedometer | None = None
    contents: dict[str, bytes] = field(default_factory=dict)
    name: str = ""


class Format(Protocol):
    """A format is a module with these functions. All but `read` must be quick: Snakemake calls them as it parses."""

    def list_entries(self, root: DataRoot) -> list[Entry]: ...

    def has_labels(self, entries: list[Entry]) -> bool: ...

    def read(self, entry: Entry, options: ReadOptions) -> Recording: ...


class FormatWithPeople(Format, Protocol):
    def list_people(self, root: DataRoot) -> People: ...
