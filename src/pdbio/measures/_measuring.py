"""Step: all measures of one shard's recordings."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.detectors import Detector
from pdbio.errors import InputError
from pdbio.formats.sensors import other_side
from pdbio.learning import load_model
from pdbio.measures._freezes import add_freezes
from pdbio.measures._gait import add_gait, find_events
from pdbio.measures._hands import add_repetitions, measure_hand
from pdbio.measures._heights import Heights, checked_height_m
from pdbio.measures._spans import BLOCK_S, Span, spans_of
from pdbio.measures._tables import Collector, save_tables
from pdbio.motor import HAND, SITE_ADVICE, names_a_repeated_task, tremor_measures, wearing_of
from pdbio.recordings import Stretch, load_stretches, recording_name
from pdbio.signals import merge_intervals


def measure_people(
    stretches: Path, heights: dict[str, dict[str, str]], tables: Path, inventory: Path, detector: Path | None = None
) -> None:
    """`heights` are by person, as written. Without a `detector`, no freezes are looked for."""
    left_out, known = Inventory(), {}
    for subject, written in heights.items():
        values = {}
        for name, text in written.items():
            try:
                values[name] = checked_height_m(name, text)
            except InputError as error:
                left_out.exclude(subject, "", f"the table of people: {error}; it was not used")
        known[subject] = Heights(**values)
    found = measure_stretches(progress(list(load_stretches(stretches)), "stretch"), known, detector)
    left_out.exclusions += found.notes
    save_tables(tables, found.tables())
    left_out.save(inventory)


def measure_stretches(stretches: Iterable[Stretch], heights: Mapping[str, Heights], detector: Path | None) -> Collector:
    found, freezing = Collector(), Detector(load_model(detector)) if detector else None
    for ids, own in groupby(stretches, lambda one: (one.subject, one.record, one.segment)):
        recording = _Recording(ids, heights.get(ids[0], Heights()), found)
        for stretch in own:
            recording.add(stretch, freezing)
        recording.finish()
    return found


class _Recording:
    """What goes on from one stretch of a recording to the next: the count of bouts, and each hand's tremor."""

    def __init__(self, ids: tuple[str, str, str], heights: Heights, found: Collector) -> None:
        self._ids, self._heights, self._found = ids, heights, found
        self._is_a_task = names_a_repeated_task(f"{ids[1]} {ids[2]}")
        self._bouts: Counter[str] = Counter()
        self._hands: dict[str, list[tuple[Span, FloatArray]]] = {}
        self._notes: set[str] = set()

    def add(self, stretch: Stretch, detector: Detector | None) -> None:
        parts = {site: wearing_of(site).part for site in stretch.sites}
        spans = {site: spans_of(stretch, site) for site in stretch.sites if parts[site]}
        self._notes |= {
            f"{site}: nothing is measured at this site; site_names can call it {SITE_ADVICE}"
            for site in parts
            if not parts[site]
        }
        of_the_body = {site: own for site, own in spans.items() if parts[site] != HAND}
        walks_s = None
        if self._is_a_task:
            for site, span in ((site, span) for site, own in of_the_body.items() for span in own):
                add_repetitions(span, (*self._ids, site), self._found)
        elif of_the_body:
            walks_s = self._add_walking(of_the_body)
            if detector:
                add_freezes(stretch, _fit_for_freezing(of_the_body), detector, self._found)
        for site, span in ((site, span) for site, own in spans.items() if parts[site] == HAND for span in own):
            frames = measure_hand(span, walks_s, self._is_a_task, (*self._ids, site), self._found)
            self._hands.setdefault(site, []).append((span, frames))

    def _add_walking(self, spans: dict[str, list[Span]]) -> FloatArray:
        """Returns the (start, end) rows in which any site walks."""
        worn = {site: wearing_of(site, self._heights.height_m, self._heights.sensor_height_m) for site in spans}
        events = {
            site: [find_events(one, worn[site], (*self._ids, site), self._found) for one in own]
            for site, own in spans.items()
        }
        walks_s = []
        for site, own in events.items():
            others = events.get(other_side(site), []) if other_side(site) != site else []
            other_leg_s = np.concatenate([one.strikes.time_s for one in others]) if others else None
            for one in own:
                bouts_s = add_gait(one, worn[site], other_leg_s, self._bouts[site] + 1, (*self._ids, site), self._found)
                self._bouts[site] += len(bouts_s)
                self._notes |= {f"{site}: {lack}" for lack in one.lacking}
                walks_s += bouts_s
        return merge_intervals(np.reshape(walks_s, (-1, 2)), 0)

    def finish(self) -> None:
        for site, parts in self._hands.items():
            spans, frames = zip(*parts, strict=True)
            if len(every := np.concatenate(frames)):
                when = {"start_s": spans[0].start_s, "end_s": spans[-1].end_s}
                when["duration_s"] = sum(span.end_s - span.start_s for span in spans)
                self._found.add("tremor", (*self._ids, site), when | tremor_measures(every))
        self._found.notes += [(self._ids[0], recording_name(*self._ids[1:]), note) for note in sorted(self._notes)]


def _fit_for_freezing(spans: dict[str, list[Span]]) -> set[tuple[str, str]]:
    """Sites and sensors. The detector takes no acceleration without gravity."""
    return {
        (site, sensor)
        for site, own in spans.items()
        for span in own
        for sensor in span.signals
        if sensor == "gyr" or span.between(span.start_s, span.start_s + BLOCK_S)[0].has_gravity
    }
