"""What reading found: usable people, what was left out, and the files' checksums."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

# With one, the fold that tests this person could not learn the class.
MIN_PEOPLE_PER_CLASS = 2
# One to test, one to stop training on, and one to train on.
MIN_PEOPLE = 3


@dataclass
class Inventory:
    """`classes` and `sites` are by subject; a usable person without labels has an empty list of classes.

    The `untested` are trained on, and never tested. `sketches` are a subject, an item and a mark that its copies share.
    `near_copies` are pairs of people whose measures are too alike for strangers.
    """

    classes: dict[str, list[str]] = field(default_factory=dict)
    sites: dict[str, list[str]] = field(default_factory=dict)
    exclusions: list[tuple[str, str, str]] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    untested: list[str] = field(default_factory=list)
    sketches: list[tuple[str, str, str]] = field(default_factory=list)
    near_copies: list[tuple[str, str]] = field(default_factory=list)
    unlabelled: list[str] = field(default_factory=list)  # those whom the label left out

    def add_person(self, subject: str, classes: Iterable[str], sites: Iterable[str]) -> None:
        self.classes[subject] = sorted({*self.classes.get(subject, ()), *classes})
        self.sites[subject] = sorted({*self.sites.get(subject, ()), *sites})

    def all_sites(self) -> list[str]:
        return sorted({site for sites in self.sites.values() for site in sites})

    def exclude(self, subject: str, item: str, reason: str) -> None:
        self.exclusions.append((subject, item, reason))

    def exclude_unlabelled(self, subject: str, reason: str) -> None:
        self.exclude(subject, "", reason)
        self.unlabelled.append(subject)

    def add_sketch(self, subject: str, item: str, sketch: str | None) -> None:
        self.sketches += [(subject, item, sketch)] if sketch else []

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(vars(self)))


def load_inventories(paths: Iterable[Path]) -> Inventory:
    """The shards' inventories as one."""
    whole = Inventory()
    for path in paths:
        part = msgspec.json.decode(path.read_bytes(), type=Inventory)
        whole.classes |= part.classes
        whole.sites |= part.sites
        whole.exclusions += part.exclusions
        whole.checksums |= part.checksums
        whole.untested += part.untested
        whole.sketches += part.sketches
        whole.near_copies += part.near_copies
        whole.unlabelled += part.unlabelled
    return whole
