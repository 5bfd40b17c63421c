"""Labels as classes, from a column or from a table of events."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats.sensors import NO_LABEL, Event, Labels, Offsets
from pdbio.formats.text import as_number, is_number
from pdbio.recordings._stretch import UNLABELLED
from pdbio.recordings._track import Notes
from pdbio.storage import chunks

_DAY_S = 86400


@dataclass(frozen=True)
class Vocabulary:
    """How an analysis numbers labels. Either function may raise an InputError, and takes plain labels.

    `class_of_event` also takes the event's tier, and gives None for an event of no interest. Time without an event has
    the class `between_events`, which is called `between_name`.
    """

    class_of: Callable[[str], int]
    class_of_event: Callable[[str, str], int | None]
    between_events: int = UNLABELLED
    between_name: str = ""


@dataclass(frozen=True)
class Annotations:
    """Events on a recording's clock, in the order in which they overrule each other."""

    spans_s: FloatArray
    classes: list[int]
    between: int

    def paint(self, label: IntArray, start_s: float, rate_hz: float) -> None:
        """An event overrules a column of labels. The time between events is painted only where that has none."""
        label[label == UNLABELLED] = self.between
        bounds = np.clip(np.ceil((self.spans_s - start_s) * rate_hz - 1e-3), 0, len(label)).astype(int)
        for (first, stop), own in zip(bounds, self.classes, strict=True):
            label[first:stop] = own


def plain_label(written: str) -> str:
    """`Walking upstairs` is `walking_upstairs`, and `1,0` is `1`."""
    written = unicodedata.normalize("NFKC", written)
    return f"{as_number(written):.12g}" if is_number(written) else "_".join(written.casefold().split())


def column_classes(labels: Labels, vocabulary: Vocabulary, empty_label: str | None, notes: Notes) -> IntArray | None:
    """The class of each code, and last that of an empty cell. None for a column that only seemed to hold labels."""
    try:
        classes = [vocabulary.class_of(plain_label(name)) for name in labels.names]
    except InputError as error:
        if not labels.unasked:
            raise
        notes.losses.append(f"the column {labels.column} is not used as labels; {error}")
        return None
    if empty_label is not None:
        return np.array([*classes, vocabulary.class_of(plain_label(empty_label))], np.int8)
    lacks_rest = vocabulary.between_name and classes and vocabulary.between_events not in classes
    if lacks_rest and any(NO_LABEL in labels.codes[rows] for rows in chunks(len(labels.codes))):
        notes.losses.append(
            f"{labels.column} is {labels.names[0]} or empty, and an empty label means unknown; if it means class "
            f"{vocabulary.between_name}, set empty_label: 0"
        )
    return np.array([*classes, UNLABELLED], np.int8)


def annotations(
    events: Sequence[Event], vocabulary: Vocabulary, start_s: float, end_s: float, jumps: Offsets, notes: Notes
) -> Annotations:
    """Events count on the recording's own clock, or else from its start, or from midnight: whichever most fit.

    Where the file's stamps jump for daylight saving, the events are taken to do so too.
    """
    classes = [vocabulary.class_of_event(plain_label(one.tier), plain_label(one.label)) for one in events]
    if others := sorted({one.label or one.tier for one, own in zip(events, classes, strict=True) if own is None}):
        is_all = classes.count(None) == len(classes)
        (notes.losses if is_all else notes.remarks).append(
            f"events named {', '.join(others)[:100]} are not known, and count as none"
        )
    spans_s = np.array([(one.start_s, one.end_s) for one in events]).reshape(-1, 2)
    origins_s = {"the file's own clock": 0.0, "the recording's start": start_s, "midnight": start_s // _DAY_S * _DAY_S}
    placed_s = {
        name: _counted_on(spans_s + origin_s, [] if name == "the recording's start" else jumps)
        for name, origin_s in origins_s.items()
    }
    inside = {name: int(np.sum((own_s[:, 1] > start_s) & (own_s[:, 0] < end_s))) for name, own_s in placed_s.items()}
    origin = max(inside, key=lambda name: inside[name])
    if outside := len(events) - inside[origin]:
        where = f"outside the recording, which runs from {start_s:.2f} to {end_s:.2f} s"
        if not inside[origin]:
            raise InputError(f"all its events lie {where}; give them in seconds on that clock")
        notes.losses.append(f"{outside} event(s) lie {where}")
    notes.remarks += [f"its events count from {origin}"] * (bool(events) and start_s > 1)
    used = [at for at, own in enumerate(classes) if own is not None]
    used.sort(key=lambda at: classes[at] != vocabulary.between_events)
    return Annotations(placed_s[origin][used], [classes[at] or 0 for at in used], vocabulary.between_events)


def _counted_on(stamps_s: FloatArray, jumps: Offsets) -> FloatArray:
    """An hour that comes twice is taken for the first."""
    times_s, offsets_s = np.transpose(jumps or [[0.0, 0.0]])
    changes_s = times_s[1:] + np.maximum(offsets_s[1:], offsets_s[:-1])
    return stamps_s - offsets_s[np.searchsorted(changes_s, stamps_s, side="right")]
