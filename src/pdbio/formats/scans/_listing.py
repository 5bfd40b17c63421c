"""What an MRI format lists: visits, and the series of each. No image is opened."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from pdbio.formats._files import DataFile
from pdbio.formats.text import Table, plain_name

# An `unlikely` series is named like no 3D T1, and is opened only if the visit has no other.
Kind = Literal["t1", "diffusion", "fieldmap", "unlikely", "ignore", "unknown"]

_T1_WORDS = r"mp2?_?rage|spgr|bravo|t1|_mpr_"
# The first pattern that fits decides. They are matched against words joined by `_`.
_KINDS: tuple[tuple[Kind, str], ...] = (
    ("ignore", r"_(fa|adc|tracew|trace|colfa|tensor_b0|exp|isodwi|[a-z]{0,2}reg)_"),  # made by the scanner from others
    ("ignore", r"fmri|rsmri|bold|resting|flair|locali[sz]|scout|survey|calibr|field_?map|swi|swan|asl"),
    ("diffusion", r"dti|dwi|_diff|non_?gated"),
    (
        "unlikely",
        r"_(nm|mt|nmmt|se|tse|fse|pd)_|_2d|mpr_(cor|tra|ax)|_(w|weighted|nd)_mpr_sag|(?<!repea)t2|_inv_?[12]_",
    ),
    ("t1", _T1_WORDS),
)


@dataclass(frozen=True)
class Place:
    """Files of a series: those directly in `folder`, within the folder or zip `container`."""

    container: str
    folder: str


@dataclass(frozen=True)
class Series:
    """`kind` goes by the description, and the header has the last word unless the user `forced` it.

    A T1 of another visit has that visit's session in `lent_by`.
    """

    name: str
    description: str
    kind: Kind
    forced: bool
    places: list[Place]
    lent_by: str | None = None

    @property
    def date(self) -> str:
        """Year first, where its folder is named after one."""
        return "".join(re.findall(r"(\d{4}-\d\d-\d\d)_[^/]*/[IS]\d+$", "".join(one.folder for one in self.places[:1])))


@dataclass
class Scan:
    """One visit of one person. `stamp` changes with its files."""

    subject: str
    session: str
    series: list[Series] = field(default_factory=list)
    stamp: str = ""

    def wanted(self) -> list[Series]:
        """Those that are worth opening."""
        has_t1 = any(one.kind == "t1" for one in self.series)
        return [
            one
            for one in self.series
            if one.kind != "ignore"
            and (one.kind != "unlikely" or not has_t1 or re.search(_T1_WORDS, f"_{plain_name(one.description)}_"))
        ]

    def may_have(self, kind: Kind) -> bool:
        possible = (kind, "unknown", "unlikely" if kind == "t1" else kind)
        return any(one.kind in possible for one in self.series)


@dataclass
class Listing:
    """`described` are the tables of people, and those of visits, which have the column `record`."""

    scans: list[Scan]
    described: list[Table]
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
    found: Kind = next((kind for kind, pattern in _KINDS if re.search(pattern, words)), "unknown")
    if found in ("ignore", "diffusion") and re.search(_T1_WORDS, words):
        return "unlikely" if found == "ignore" else "unknown"
    return found
