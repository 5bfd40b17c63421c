"""What reading found: usable people, what was left out, and the files' checksums."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

# With one, the fold that tests this person could not learn the class.
MIN_PEOPLE_PER_CLASS = 2
# One to test, one to stop training on, and one to train on.
MIN_PEOPLE = 3


@dataclass
class Inventory:
    """`classes` and `sites` are by subject; a usable person without labels has an empty list of classes.

    The `untested` are trained on, and never tested. `sketches` are a subject, an item and a mark that its copies share.
    """

    classes: dict[str, list[str]] = field(default_factory=dict)
    sites: dict[str, list[str]] = field(default_factory=dict)
    exclusions: list[tuple[str, str, str]] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    untested: list[str] = field(default_factory=list)
    sketches: list[tuple[str, str, str]] = field(default_factory=list)

    def add_person(self, subject: str, classes: Iterable[str], sites: Iterable[str]) -> None:
        self.classes[subject] = sorted({*self.classes.get(subject, ()), *classes})
        self.sites[subject] = sorted({*self.sites.get(subject, ()), *sites})

    def all_sites(self) -> list[str]:
        return sorted({site for sites in self.sites.values() for site in sites})

    def exclude(self, subject: str, item: str, reason: str) -> None:
        self.exclusions.append((subject, item, reason))

    def add_sketch(self, subject: str, item: str, sketch: str | None) -> None:
        self.sketches += [(subject, item, sketch)] if sketch else []

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1))


def load_inventories(paths: Iterable[Path]) -> Inventory:
    """The shards' inventories as one."""
    whole = Inventory()
    for path in paths:
        part = json.loads(path.read_text())
        whole.classes |= part["classes"]
        whole.sites |= part["sites"]
        whole.exclusions += map(tuple, part["exclusions"])
        whole.checksums |= part["checksums"]
        whole.untested += part["untested"]
        whole.sketches += map(tuple, part["sketches"])
    return whole
