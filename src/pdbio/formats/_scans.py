"""What an MRI format lists: visits, and the series of each. No image is opened."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from pdbio.formats._files import DataFile
from pdbio.formats._text import People, plain_name

Kind = Literal["t1", "diffusion", "ignore", "unknown"]

# The first pattern that fits decides. They are matched against words joined by `_`.
_KINDS: tuple[tuple[Kind, str], ...] = (
    ("ignore", r"_(fa|adc|tracew|trace|colfa|tensor_b0|exp|isodwi|[a-z]{0,2}reg)_"),  # made by the scanner from others
    ("ignore", r"fmri|rsmri|bold|resting|flair|locali[sz]|scout|survey|calibr|field_?map|swi|swan|asl"),
    ("diffusion", r"dti|dwi|_diff|non_?gated"),
    ("ignore", r"_(nm|mt|nmmt|se|tse|fse|pd)_|_2d|mpr_(cor|tra|ax)|_(w|weighted|nd)_mpr_sag|(?<!repea)t2"),
    ("t1", r"mp_?rage|spgr|bravo|t1|_mpr_"),
)


@dataclass(frozen=True)
class Place:
    """Files of a series: those directly in `folder`, within the folder or zip `container`."""

    container: str
    folder: str


@dataclass(frozen=True)
class Series:
    """`kind` goes by the description, and the header has the last word unless the user `forced` it."""

    name: str
    description: str
    kind: Kind
    forced: bool
    places: list[Place]


@dataclass
class Scan:
    """One visit of one person. `stamp` changes with its files."""

    subject: str
    session: str
    series: list[Series] = field(default_factory=list)
    age: str = ""
    stamp: str = ""

    def may_have(self, kind: Kind) -> bool:
        return any(one.kind in (kind, "unknown") for one in self.series)


@dataclass
class Listing:
    scans: list[Scan]
    people: People
    tables: list[DataFile]
    left_out: list[tuple[str, str, str]] = field(default_factory=list)
    simulated: bool = False


class ScanFormat(Protocol):
    def list_scans(self, path: Path, overrides: Mapping[str, list[str]]) -> Listing: ...


def forced_kind(name: str, description: str, overrides: Mapping[str, list[str]]) -> Kind | None:
    """What the user's lists of descriptions and names say, if anything. `*` in them stands for any text."""
    for kind in ("ignore", "t1", "diffusion"):
        for written in overrides.get(kind, []):
            pattern = ".*".join(map(plain_name, written.split("*")))
            if any(re.fullmatch(pattern, plain_name(one)) for one in (name, description)):
                return kind
    return None


def described_kind(description: str) -> Kind:
    words = f"_{plain_name(description)}_"
    return next((kind for kind, pattern in _KINDS if re.search(pattern, words)), "unknown")
