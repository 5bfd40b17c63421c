"""Step: one shard of people as stretches."""

from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._sites import place_of
from pdbio.freezing._classes import CLASSES, FREEZE, NONE
from pdbio.learning._inventory import Inventory
from pdbio.stretches._reading import Reading, read_stretches
from pdbio.stretches._stretch import save_stretches

_MIN_STRETCH_S = 4.0  # the longest window
_CLASS_OF_LABEL = {"0": NONE, "false": NONE, "no": NONE, "1": FREEZE, "true": FREEZE, "yes": FREEZE}


def read_people(
    reader: str, subjects: list[str] | None, reading: Reading, freezers_only: bool, stretches: Path, inventory: Path
) -> None:
    """Write the people's stretches, and an inventory of what was found and left out."""
    found = Inventory()
    cleaned = read_stretches(reader, subjects, reading, _class_of, _MIN_STRETCH_S, found)
    if freezers_only:
        freezers = {stretch.subject for stretch in cleaned if FREEZE in stretch.label}
        for subject in sorted({stretch.subject for stretch in cleaned} - freezers):
            found.exclude(subject, "", "never freezes, and freezers_only is set")
        cleaned = [stretch for stretch in cleaned if stretch.subject in freezers]
    for stretch in cleaned:
        classes = [CLASSES[label] for label in (NONE, FREEZE) if label in stretch.label]
        found.add_person(stretch.subject, classes, map(place_of, stretch.sites))
    save_stretches(stretches, cleaned)
    found.save(inventory)


def _class_of(label: str) -> int:
    if label not in _CLASS_OF_LABEL:
        raise InputError(f"label must be 0 (no freeze) or 1 (freeze), not {label[:40]!r}")
    return _CLASS_OF_LABEL[label]
