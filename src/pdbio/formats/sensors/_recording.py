"""What every sensor format turns into, and what a format's module must offer.

A format hands over what its files say, as they say it. `pdbio.recordings` decides what is true.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Generic, Literal, Protocol, TypeVar
from zoneinfo import ZoneInfo

from pdbio import _plugins
from pdbio._arrays import BoolArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats.text import UNSTATED, Notation, Table, plain_name, plain_value
from pdbio.storage import LongArray

# Who states a unit or a rate, from the most to the least particular.
FORMAT, LISTING, HEADER, STUDY, DEFAULT = "the format", "recordings.tsv", "the file", "the study", "the default"
STORED_MODELS = "the stored models"
NO_LABEL = -1

T = TypeVar("T")
Offsets = list[list[float]]  # rows of a time, and of the seconds by which one clock is ahead of another from then on


@dataclass(frozen=True, slots=True)
class Stated(Generic[T]):
    value: T
    source: str


@dataclass(frozen=True, slots=True)
class Visit:
    """What is known of a record beside its samples. `medication` is `none`, `before`, `after`, `other` or unknown."""

    device: str = ""
    medication: str = ""
    created: str = ""


@dataclass(frozen=True, slots=True)
class Listed:
    """What a listing says of one file, as written there."""

    rate_hz: str = ""
    acc_unit: str = ""
    gyr_unit: str = ""


@dataclass(frozen=True, eq=False)
class Events:
    """A table of events, and the subject, record, segment and file of each sensor that it serves."""

    file: DataFile
    serves: list[tuple[str, str, str, str]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Entry:
    """One file of one recording. `site` is empty where the file holds several sensors and names them itself."""

    subject: str
    record: str
    segment: str
    site: str
    file: DataFile
    visit: Visit = field(default=Visit(), kw_only=True)
    listed: Listed | None = field(default=None, kw_only=True)
    events: Events | None = field(default=None, kw_only=True)

    def files(self) -> list[DataFile]:
        """The files that reading this entry may open."""
        return [self.file, self.events.file] if self.events else [self.file]


@dataclass(frozen=True)
class ReadOptions:
    """What a study says about files that do not describe themselves, and what its analysis reads of them.

    `files` and `events` are patterns of paths. A column with one of the `label_words` in its name holds labels. A
    listing may leave out all but the `subjects`, to save time. Models of earlier releases took `acc_x` and so on for
    g and `gyr_x` for rad/s without proof, and `for_stored_models` still does.
    """

    units: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    files: str | None = None
    events: str | None = None
    kinds: tuple[str, ...] = ("acc", "gyr", "quat")
    label_words: tuple[str, ...] = ()
    subjects: frozenset[str] | None = None
    notation: Notation = UNSTATED
    timezone: str | None = None
    for_stored_models: bool = False

    def __post_init__(self) -> None:
        try:
            if self.timezone is not None:
                ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError, TypeError) as error:
            raise InputError(
                f"timezone: {self.timezone!r} is no known zone; name a region and a city, such as Europe/Berlin"
            ) from error


@dataclass(frozen=True)
class Quantity:
    """A column for each axis, with NaN where a value is missing. `units` are what is said of them, the best first.

    An acceleration that `is_reversed` reads -1 g upward at rest, as an iPhone's does.
    """

    axes: Sequence[LongArray]
    units: Sequence[Stated[str]] = ()
    is_reversed: bool = False


@dataclass(frozen=True)
class Stamps:
    """A clock's column.

    It is `exact` where the format vouches that each stamp is the instant of its sample, and `unnamed` where only its
    values suggest that it is a clock. `period` is where it starts again, as a time of day does.
    """

    ticks: LongArray
    units: Sequence[Stated[str]] = ()
    name: str = "time"
    exact: bool = False
    unnamed: bool = False
    counts_samples: bool = False
    period: float | None = None


@dataclass(frozen=True)
class Zone:
    """What a file says of where its dates hold.

    Its `clock` counts `utc`; or local time as a `wall` clock does, which may follow daylight saving; or as a `device`
    does, which is set once. `offsets_s` are how far the file puts the wearer ahead of UTC, and `name` is their zone.
    """

    clock: Literal["utc", "wall", "device"]
    offsets_s: Offsets = field(default_factory=list)
    name: str = ""


@dataclass(frozen=True)
class Labels:
    """Each sample's place among the `names`, or NO_LABEL. They are `unasked` if only their column's name is a hint."""

    codes: LongArray
    names: list[str]
    column: str = "label"
    unasked: bool = False


@dataclass(frozen=True)
class Sensor:
    """Those of `acc`, `gyr` and `quat` (w, x, y, z) that share their rows. Several may make up one site."""

    site: str
    quantities: Mapping[str, Quantity]
    stamps: Stamps | None
    rates_hz: Sequence[Stated[float]] = ()
    labels: Labels | None = None
    start_s: float | None = None  # where there are no stamps and a title gives the start
    outside_protocol: BoolArray | None = None
    gaps_are_expected: bool = False  # so that they are not reported
    may_be_several: bool = False  # where nothing vouches that all rows are one sensor's
    may_continue: bool = False  # in the site's other files, which have the same units and a clock in seconds
    columns: str = ""  # how each was read
    zone: Zone | None = None  # where the clock is more than a column of numbers


@dataclass(frozen=True)
class Pedometer:
    """A phone leaves out what it cannot measure."""

    duration_s: float
    steps: float | None
    distance_m: float | None


@dataclass(frozen=True)
class Recording:
    """An entry's sensors, the faults that did not stop it from being read, and `remarks` on choices that were made.

    A format that opens only some of an entry's files gives their `contents`, for checksums, and the `name` of the one
    that the sensors came from.
    """

    sensors: list[Sensor]
    defects: list[str]
    remarks: list[str] = field(default_factory=list)
    pedometer: Pedometer | None = None
    contents: dict[str, bytes] | None = None
    name: str = ""
    why_undated: str = ""  # where a date was dropped, since it could be read in two ways
    dropped_days_s: Sequence[float] = ()  # those two


class Format(Protocol):
    """A format is a module with these functions. All but `read` must be quick: Snakemake calls them as it parses."""

    def list_entries(self, root: DataRoot, options: ReadOptions) -> list[Entry]: ...

    def has_labels(self, entries: list[Entry], options: ReadOptions) -> bool: ...

    def read(self, entry: Entry, options: ReadOptions) -> Recording: ...


class FormatWithPeople(Format, Protocol):
    def list_people(self, root: DataRoot) -> list[Table]: ...


def import_format(name: str) -> FormatWithPeople:
    """Only a format whose people are not in a participants.tsv has `list_people`."""
    module: FormatWithPeople = _plugins.imported("reader", name)
    return module


def fixed(unit: str) -> list[Stated[str]]:
    """The units of a format that allows no other."""
    return [Stated(unit, FORMAT)]


def stated(*claims: tuple[T | None, str]) -> list[Stated[T]]:
    """The claims, each a value and its source, that say anything."""
    return [Stated(value, source) for value, source in claims if value]


@cache
def medication_of(answer: str) -> str:
    """`none`, `before`, `after` or `other`, from those words or mPower's answers. Empty if there is no answer."""
    words = set(plain_name(plain_value(answer)).split("_"))
    if words == {""}:
        return ""
    if words & {"none", "don", "dont", "0"}:
        return "none"
    return next((word for word in ("before", "after") if word in words), "other")
