"""Labels as classes, from a column or from a table of events."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats.sensors import NO_LABEL, Event, Labels, Offsets
from pdbio.formats.text import as_number, is_number
from pdbio.recordings._stretch import DATES_S, UNLABELLED
from pdbio.recordings._track import Notes
from pdbio.storage import chunks

_DAY_S = 86400
_OWN_CLOCK = "the file's own clock"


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
class Span:
    """A recording's times, the `jumps` of its stamps, and the days that its date could mean, if that was dropped."""

    start_s: float
    end_s: float
    jumps: Offsets
    dropped_days_s: Sequence[float]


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


def annotations(events: Sequence[Event], vocabulary: Vocabulary, span: Span, notes: Notes) -> Annotations:
    classes = [vocabulary.class_of_event(plain_label(one.tier), plain_label(one.label)) for one in events]
    if others := sorted({one.label or one.tier for one, own in zip(events, classes, strict=True) if own is None}):
        is_all = classes.count(None) == len(classes)
        (notes.losses if is_all else notes.remarks).append(
            f"events named {', '.join(others)[:100]} are not known, and count as none"
        )
    spans_s = _placed(np.array([(one.start_s, one.end_s) for one in events]).reshape(-1, 2), span, notes)
    used = [at for at, own in enumerate(classes) if own is not None]
    used.sort(key=lambda at: classes[at] != vocabulary.between_events)
    return Annotations(spans_s[used], [classes[at] or 0 for at in used], vocabulary.between_events)


def _placed(spans_s: FloatArray, span: Span, notes: Notes) -> FloatArray:
    """Events count on the recording's own clock, or else from its start, or from midnight: whichever most fit.

    Where the file's stamps jump for daylight saving, the events are taken to do so too. A date that the file had to
    drop is dropped from the events as well, in whichever order they have it.
    """
    readings_s = [(_OWN_CLOCK, _counted_on(spans_s - day_s, span.jumps)) for day_s in (0.0, *span.dropped_days_s)]
    readings_s.append(("the recording's start", spans_s + span.start_s))
    readings_s.append(("midnight", _counted_on(spans_s + span.start_s // _DAY_S * _DAY_S, span.jumps)))
    inside = [int(np.sum((own_s[:, 1] > span.start_s) & (own_s[:, 0] < span.end_s))) for _, own_s in readings_s]
    origin, placed_s = readings_s[int(np.argmax(inside))]
    if outside := len(spans_s) - max(inside):
        where = f"outside the recording, which runs for {span.end_s - span.start_s:.2f} s from {_shown(span.start_s)}"
        if not any(inside):
            advice = "set dates to day_first or month_first, or " if spans_s.min() > DATES_S[0] else ""
            raise InputError(f"all its events lie {where}; {advice}give them in seconds from its start")
        if origin != _OWN_CLOCK and inside[0]:
            raise InputError(
                f"its events could count from {origin} or on {_OWN_CLOCK}, and either way some lie {where}; remove "
                "those rows"
            )
        notes.losses.append(f"{outside} event(s) lie {where}")
    if len(spans_s) and span.start_s > 1:
        notes.remarks.append(f"its events count from {origin}")
    return placed_s


def _shown(time_s: float) -> str:
    is_date = DATES_S[0] < time_s < DATES_S[1]
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M:%S}" if is_date else f"{time_s:.2f} s"


def _counted_on(stamps_s: FloatArray, jumps: Offsets) -> FloatArray:
    """An hour that comes twice is taken for the first."""
    times_s, offsets_s = np.transpose(jumps or [[0.0, 0.0]])
    changes_s = times_s[1:] + np.maximum(offsets_s[1:], offsets_s[:-1])
    return stamps_s - offsets_s[np.searchsorted(changes_s, stamps_s, side="right")]
