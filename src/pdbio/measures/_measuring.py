"""Step: all measures of one shard's recordings. It first decides what the person is doing, and then measures that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.detectors import Detector
from pdbio.formats.sensors import other_side
from pdbio.learning import load_model
from pdbio.measures._doses import Doses
from pdbio.measures._freezes import add_freezes
from pdbio.measures._gait import add_gait
from pdbio.measures._hands import add_arm_swing, add_tremor, add_vigour
from pdbio.measures._postures import add_transitions
from pdbio.measures._set_tasks import add_repetitions, add_sway, add_tug
from pdbio.measures._site import Site
from pdbio.measures._spans import spans_of
from pdbio.measures._states import add_timeline, correct_kinds
from pdbio.measures._summary import summaries
from pdbio.measures._survey import surveyed
from pdbio.measures._tables import Collector, Tables, save_tables
from pdbio.measures._tasks import CHAIR_RISES, REPEATED, STANDING, TREMOR_TEST, TUG, task_named
from pdbio.motor import HAND, IDLE, SITE_ADVICE, WALKING, Heights, read_heights, wearing_of
from pdbio.recordings import Findings, Stretch, load_findings, load_stretches, recording_name
from pdbio.signals import merge_intervals

_NO_SPANS_S = np.empty((0, 2))


@dataclass(frozen=True)
class People:
    """What is known of them besides their recordings, by id."""

    heights: Mapping[str, Heights]
    doses: Mapping[str, Doses] = field(default_factory=dict)


def measure_people(
    stretches: Path,
    findings: Path,
    heights: dict[str, dict[str, str]],
    doses: dict[str, Doses],
    tables: Path,
    inventory: Path,
    detector: Path | None = None,
) -> None:
    """`heights` are by person, as written. Without a `detector`, no freezes are looked for."""
    left_out = Inventory()
    known = read_heights(heights, left_out.exclude)
    every = progress(list(load_stretches(stretches)), "stretch")
    measured, notes = measure_stretches(every, load_findings(findings), People(known, doses), detector)
    left_out.exclusions += notes
    save_tables(tables, measured)
    left_out.save(inventory)


def measure_stretches(
    stretches: Iterable[Stretch], findings: Sequence[Findings], people: People, detector: Path | None
) -> tuple[Tables, list[tuple[str, str, str]]]:
    """The results, and notes: a subject, a recording and what could not be measured there."""
    found, freezing = Collector(), Detector(load_model(detector)) if detector else None
    read = {(one.subject, one.record, one.segment, one.site): one for one in findings}
    for ids, own in groupby(stretches, lambda one: (one.subject, one.record, one.segment)):
        parts, task, notes = list(own), task_named(*ids[1:]), set()
        found.zone_offsets_s[ids] = np.array(parts[0].zone_offsets_s or [[0.0, 0.0]])
        sites = []
        for name in sorted({name for part in parts for name in part.sites}):
            if wearing_of(name).part:
                sites.append(_site(parts, read[*ids, name], people.heights.get(ids[0], Heights()), task))
            else:
                notes.add(f"{name}: nothing is measured at this site; site_names can call it {SITE_ADVICE}")
        _measure_sites(parts, [site for site in sites if site.surveys], task, freezing, found)
        notes |= {f"{site.name}: {note}" for site in sites for note in site.notes}
        found.notes += [(ids[0], recording_name(*ids[1:]), note) for note in sorted(notes)]
    return found.events() | summaries(found, people.doses), found.notes


def _site(stretches: list[Stretch], read: Findings, heights: Heights, task: str) -> Site:
    keys = read.subject, read.record, read.segment, read.site
    wearing = wearing_of(read.site, heights.height_m, heights.sensor_height_m)
    start_s = read.start_s or 0.0
    rate_hz = min(filter(None, (read.rate_hz, read.gyr_rate_hz)))
    site = Site(keys, wearing, rate_hz, (start_s, start_s + (read.duration_s or 0.0)))
    looks_for_tremor = wearing.part == HAND and site.allows("tremor")
    for stretch in (one for one in stretches if read.site in one.sites):
        # An attitude puts gravity back into an accelerometer that came without.
        for span in spans_of(stretch, read.site, bool(read.gravity) or "quat" in read.sensors):
            site.surveys.append(survey := surveyed(span, wearing, looks_for_tremor))
            correct_kinds(survey)
            if task == TUG:  # the name rules out stairs and sport
                survey.kinds[survey.kinds != WALKING] = IDLE
            elif task in (REPEATED, CHAIR_RISES):  # and these rule out walking too
                survey.kinds[:] = IDLE
    return site


def _measure_sites(
    stretches: list[Stretch], sites: list[Site], task: str, detector: Detector | None, found: Collector
) -> None:
    may_walk, by_name = task not in (REPEATED, CHAIR_RISES), {site.name: site for site in sites}
    of_the_body = [site for site in sites if site.wearing.part != HAND]
    freezes_s = add_freezes(stretches, of_the_body, detector, found) if detector and may_walk else _NO_SPANS_S
    walks_s: dict[str, FloatArray] = {}
    for site in sites:
        other_leg = by_name.get(other_side(site.name)) if site.wearing.is_on_a_leg else None
        other_leg = None if other_leg is site else other_leg
        walks_s[site.name] = add_gait(site, other_leg, freezes_s, found) if may_walk else _NO_SPANS_S
        add_timeline(site, walks_s[site.name], freezes_s, found)
    for site in sites:
        repeats_hz = _add_task(site, task, found)
        if site.wearing.part == HAND:
            add_tremor(site, task not in (TREMOR_TEST, REPEATED), repeats_hz, found)
            add_vigour(site, found)
            felt_s = np.vstack([walks_s[one.name] for one in of_the_body or [site]])
            add_arm_swing(site, merge_intervals(felt_s, 0), found)


def _add_task(site: Site, task: str, found: Collector) -> float | None:
    """Returns the rate of its repeated movements, if it has any."""
    if task == REPEATED:
        return add_repetitions(site, found)
    if task == STANDING:
        add_sway(site, found)
    if task != TUG or not add_tug(site, found):
        add_transitions(site, task == CHAIR_RISES, found)
    return None
