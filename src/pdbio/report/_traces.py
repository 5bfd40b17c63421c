"""The signals, scores and events that a reader of the page can zoom into."""

import base64
import gzip
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.recordings import UNITS, Stretch, load_stretches
from pdbio.report._wall_clock import Offsets, time_origin
from pdbio.signals import merge_intervals
from pdbio.storage import CHUNK_SAMPLES, Computed, LongArray, chunks

_NAME = "traces.json"
_PAGE_VALUES = 5_000_000  # about 8 MB, which a browser opens at once
_LEAST_BINS = 300  # of a recording, however many share the page
_VALUES_PER_EVENT = 12  # that take as much room
_LEAST_EVENTS = 1000  # that a recording may keep
_RESOLUTION = {"acc": 0.002, "gyr": 0.005, "score": 0.001}
_MISSING = -(2**15)
_TOUCH_S = 0.05


@dataclass(frozen=True)
class Piece:
    """Even samples of one sensor, as (samples, 3)."""

    site: str
    sensor: str
    start_s: float
    rate_hz: float
    values: LongArray
    zone_offsets_s: Offsets = ()


@dataclass(frozen=True)
class Score:
    """From 0 to 1, in steps of `step_s` but for gaps. It calls an event from `threshold`, if it has one."""

    title: str
    time_s: FloatArray
    values: FloatArray
    step_s: float
    threshold: float | None = None


class Traces:
    """The recordings share the page's room. Where they hold too many samples, each short span keeps its extremes."""

    def __init__(self, values_in_all: int, shares: int = 1) -> None:
        """These recordings get one of so many `shares` of the room."""
        self._room = _PAGE_VALUES / shares
        self._values_in_all = max(values_in_all, 1)
        self._bin_samples = math.ceil(2 * values_in_all / self._room)
        self._recordings: list[dict[str, Any]] = []
        self._values_kept = 0

    @property
    def is_full(self) -> bool:
        return self._values_kept > 2 * self._room

    def add(
        self,
        subject: str,
        name: str,
        pieces: Sequence[Piece],
        score: Score | None = None,
        events: Mapping[str, FloatArray] | None = None,
        colours: Mapping[str, str] | None = None,
    ) -> None:
        """`events` are rows of start and end by their name. Those of a moment have the two alike.

        `colours` are those that the study's pictures give to the same events.
        """
        if self.is_full or not pieces:
            return
        zero_s, axis = time_origin(min(one.start_s for one in pieces), pieces[0].zone_offsets_s)
        blocks: list[Array] = []
        lanes, thinned_s = [], 0.0
        for site, sensor in sorted({(one.site, one.sensor) for one in pieces}):
            own = [one for one in pieces if (one.site, one.sensor) == (site, sensor)]
            width = min(self._bin_samples, sum(len(one.values) for one in own) // _LEAST_BINS)
            runs = [(one.start_s, 1 / one.rate_hz, one.values) for one in own]
            if lane := _lane(runs, sensor, width, zero_s, blocks):
                lanes.append(lane | {"title": f"{site} ({UNITS[sensor]})", "lines": ["x", "y", "z"]})
                thinned_s = max(thinned_s, width / own[0].rate_hz * (width > 2))
        if score and (lane := _lane(_even_runs(score), "score", 1, zero_s, blocks)):
            lanes.append(lane | {"title": score.title, "lines": ["score"], "threshold": score.threshold})
        if not lanes:
            return
        values = np.concatenate([block.T.ravel() for block in blocks])
        steps = np.diff(values, prepend=np.int16(0))  # they pack better; an overflow comes right when they are summed
        events = dict(events or {})
        if score and len(unscored_s := _unscored_s(pieces, score)):
            events["Not scored"] = unscored_s
        kept = self._events_that_fit(events, sum(3 * len(piece.values) for piece in pieces))
        self._values_kept += len(values) + _VALUES_PER_EVENT * sum(len(events[kind]) for kind in kept)
        self._recordings.append(
            {
                "subject": subject,
                "name": name,
                "axis": axis,
                "thinned_s": thinned_s,
                "lanes": lanes,
                "events": [[kind, (np.reshape(events[kind], (-1, 2)) - zero_s).round(2).tolist()] for kind in kept],
                "colours": list((colours or {}).items()),
                "no_room_for": [kind for kind in events if kind not in kept],
                "steps": _packed(steps.astype("<i2").tobytes()),
            }
        )

    def _events_that_fit(self, events: Mapping[str, FloatArray], own_values: int) -> list[str]:
        """A kind is kept whole or not at all, the rarest first. A week has a hundred thousand steps."""
        room = max(self._room / _VALUES_PER_EVENT * own_values / self._values_in_all, _LEAST_EVENTS)
        rarest = sorted(events, key=lambda kind: len(events[kind]))
        counts = dict(zip(rarest, np.cumsum([len(events[kind]) for kind in rarest]), strict=True))
        return [kind for kind in events if counts[kind] <= room]

    def save(self, figures: Path) -> None:
        (figures / _NAME).write_text(json.dumps({"is_full": self.is_full, "recordings": self._recordings}))


def load_traces(figures: Path | None) -> dict[str, Any]:
    if figures and (figures / _NAME).exists():
        return dict(json.loads((figures / _NAME).read_text()))
    return {"is_full": False, "recordings": []}


def join_traces(parts: Iterable[Path], figures: Path) -> None:
    """Of folders that each took a share."""
    loaded = [load_traces(folder) for folder in parts]
    recordings = [recording for part in loaded for recording in part["recordings"]]
    joined = {"is_full": any(part["is_full"] for part in loaded), "recordings": recordings}
    (figures / _NAME).write_text(json.dumps(joined))


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


def traces_for(stretches: Iterable[Path], shares: int = 1) -> Traces:
    every = (one for path in stretches for one in load_stretches(path))
    return Traces(sum(3 * len(one.label) * len(one.sites) * len(one.signals) for one in every), shares)


def pieces_of(stretches: Iterable[Stretch]) -> list[Piece]:
    return [
        Piece(site, sensor, one.start_s, one.rate_hz, _of_site(signal, at), one.zone_offsets_s)
        for one in stretches
        for sensor, signal in one.signals.items()
        for at, site in enumerate(one.sites)
    ]


def _of_site(signal: LongArray, at: int) -> LongArray:
    return Computed(len(signal), lambda rows: signal[rows][:, at])


def _unscored_s(pieces: Sequence[Piece], score: Score) -> FloatArray:
    """The spans from the first sample to the last that no step of the score stands for."""
    first_s = min(one.start_s for one in pieces)
    last_s = max(one.start_s + len(one.values) / one.rate_hz for one in pieces)
    scored_s = merge_intervals(score.time_s[:, None] + np.array([-0.5, 0.5]) * score.step_s, _TOUCH_S)
    between_s = np.r_[first_s, scored_s.ravel(), last_s].reshape(-1, 2)
    return between_s[between_s[:, 1] - between_s[:, 0] > _TOUCH_S]


def _even_runs(score: Score) -> Iterator[tuple[float, float, LongArray]]:
    order = np.argsort(score.time_s)
    breaks = np.flatnonzero(~np.isclose(np.diff(score.time_s[order]), score.step_s, atol=0.01)) + 1
    for rows in filter(len, np.split(order, breaks)):
        yield float(score.time_s[rows[0]]), score.step_s, score.values[rows, None]


def _lane(
    runs: Iterable[tuple[float, float, LongArray]], kind: str, width: int, zero_s: float, blocks: list[Array]
) -> dict[str, Any]:
    """Its values join `blocks`. A run becomes its start, its step and its length."""
    described = []
    for start_s, step_s, values in runs:
        parts = chunks(len(values), max(CHUNK_SAMPLES // max(width, 1), 1) * max(width, 1))
        block = np.concatenate([_extremes(_whole_numbers(values[rows], kind), width) for rows in parts])
        if (block != _MISSING).any():
            blocks.append(block)
            described.append([round(start_s - zero_s, 3), step_s * max(width / 2, 1), len(block)])
    return {"resolution": _RESOLUTION[kind], "runs": described} if described else {}


def _whole_numbers(values: FloatArray, kind: str) -> Array:
    scaled = np.clip(np.round(values / _RESOLUTION[kind]), _MISSING + 1, -_MISSING - 1)
    return np.nan_to_num(scaled, nan=_MISSING).astype(np.int16)


def _extremes(values: Array, width: int) -> Array:
    """The least and the greatest of every `width` samples, in the order in which they came."""
    if width <= 2:
        return values
    bins = np.pad(values, ((0, -len(values) % width), (0, 0)), "edge").reshape(-1, width, values.shape[1])
    places = np.sort(np.stack([bins.argmin(axis=1), bins.argmax(axis=1)], axis=1), axis=1)
    return np.take_along_axis(bins, places, axis=1).reshape(-1, values.shape[1])
