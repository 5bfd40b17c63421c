"""What an analysis wants on its page. It is stored beside the figures, so that the page knows no analysis."""

from dataclasses import dataclass, field
from pathlib import Path

import msgspec

_NAME = "contents.json"


@dataclass(frozen=True)
class Picture:
    file: str
    caption: str


@dataclass(frozen=True)
class Section:
    """`metrics` leads from names in metrics.tsv to column headings. A section with nothing to show is left out."""

    title: str
    text: str
    metrics: dict[str, str] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    rows: list[dict[str, str]] = field(default_factory=list)


def save_contents(figures: Path, sections: list[Section]) -> None:
    (figures / _NAME).write_bytes(msgspec.json.encode(sections))


def load_contents(figures: Path) -> list[Section]:
    return msgspec.json.decode((figures / _NAME).read_bytes(), type=list[Section])
