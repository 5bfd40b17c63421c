"""Step: one shard of people as stretches."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from pdbio.detectors import CLASSES, FREEZE, LABEL_WORDS, NONE, WINDOW_S
from pdbio.errors import InputError
from pdbio.formats.sensors import place_of
from pdbio.recordings import Needs, Reader, Reading, Stretch, Vocabulary, read_stretches, save_stretches

_CLASS_OF_LABEL = dict.fromkeys(("0", "false", "no"), NONE) | dict.fromkeys(("1", "true", "yes"), FREEZE)
_NEGATIONS = {"no", "non", "not", "none", "pre", "post", "without", "normal"}
_KINDS_OF_FREEZE = {"akinesia", "akinetic", "trembling", "shuffling", "hesitation"}


def read_people(
    reader: str,
    subjects: list[str] | None,
    reading: Reading,
    freezers_only: bool,
    sensors: list[str],
    stretches: Path,
    inventory: Path,
    findings: Path,
) -> None:
    """Write the people's stretches, an inventory of what was left out, and what was found in each sensor."""
    needs = Needs(tuple(sensors), shortest_s=WINDOW_S, gravity=True)
    source = Reader(reader, reading, needs, Vocabulary(_class_of, _class_of_event, NONE, CLASSES[NONE]))

    def kept() -> Iterator[Stretch]:
        for subject, group in groupby(read_stretches(source, subjects), lambda stretch: stretch.subject):
            own = (list if freezers_only else iter)(group)
            if freezers_only and not any(stretch.label.max() == FREEZE for stretch in own):
                source.found.exclude(subject, "", "never freezes, and freezers_only is set")
                continue
            for stretch in own:
                classes = [CLASSES[label] for label in (NONE, FREEZE) if len(stretch.runs(label))]
                source.found.add_person(subject, classes, map(place_of, stretch.sites))
                yield stretch

    save_stretches(stretches, kept())
    source.save(inventory, findings)


def _named_class(label: str) -> int | None:
    words = set(re.split(r"[\W_]+", re.sub("^(no|non|pre)(?=fog|fre)", r"\1_", label)))
    if label in _CLASS_OF_LABEL:
        return _CLASS_OF_LABEL[label]
    if words & _NEGATIONS:
        return NONE
    return FREEZE if words & {*LABEL_WORDS, *_KINDS_OF_FREEZE} else None


def _class_of(label: str) -> int:
    if (found := _named_class(label)) is None:
        raise InputError(f"label must be 0 (no freeze) or 1 (freeze), not {label[:40]!r}")
    return found


def _class_of_event(tier: str, label: str) -> int | None:
    """Whatever stands in a tier of freezes is one, and so is an event without any name."""
    if (found := _named_class(label)) is not None:
        return found
    return FREEZE if _named_class(tier) == FREEZE or not (tier or label) else None
