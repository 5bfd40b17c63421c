"""Read and clean one shard of people."""

import hashlib
import importlib
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from pdbio._progress import progress
from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats._recording import Entry, Format, ReadOptions, Sensor
from pdbio.formats._sites import is_selected, place_of, site_name
from pdbio.learning._inventory import Inventory
from pdbio.signals._sketch import sketch
from pdbio.stretches._cleaning import Piece, cut_pieces, join_pieces
from pdbio.stretches._stretch import UNLABELLED, Stretch, recording_name


@dataclass(frozen=True)
class Reading:
    """What a study takes from its files. `model_places` are the places that another study's models know, if any."""

    path: Path
    options: ReadOptions
    sites: list[str] | None
    site_names: dict[str, str]
    model_places: list[str] | None
    needs_labels: bool
    max_gap_s: float

    def why_unused(self, site: str) -> str | None:
        if not is_selected(site, self.sites):
            return f"site {site} is not among the study's sites"
        if self.model_places is not None and place_of(site) not in self.model_places:
            return f"no model for site {site}, only for {', '.join(self.model_places)} (site_names can rename it)"
        return None


def read_stretches(
    reader: str,
    subjects: list[str] | None,
    reading: Reading,
    class_of: Callable[[str], int],
    min_s: float,
    found: Inventory,
) -> list[Stretch]:
    """Of these people, or of everyone. Checksums and what is left out go to `found`.

    `class_of` numbers a label, or raises an InputError that costs the sensor.
    """
    source = cast(Format, importlib.import_module(reader))
    recordings: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    for entry in source.list_entries(DataRoot(reading.path)):
        if subjects is None or entry.subject in subjects:
            recordings[entry.subject, entry.record, entry.segment].append(entry)

    cleaned: list[Stretch] = []
    for subject, record, segment in progress(sorted(recordings), "recording"):
        pieces: list[Piece] = []
        reasons: list[str] = []
        seen: set[str] = set()
        for entry in recordings[subject, record, segment]:
            if entry.site and (reason := reading.why_unused(site_name(entry.site, reading.site_names))):
                reasons.append(f"{entry.file.name}: {reason}")
                continue
            for sensor in _read_sensors(source, entry, reading.options, found, reasons):
                sensor = replace(sensor, site=site_name(sensor.site, reading.site_names))
                try:
                    if reason := reading.why_unused(sensor.site):
                        raise InputError(f"{entry.file.name}: {reason}")
                    if sensor.site in seen:
                        raise InputError(f"{entry.file.name}: a second sensor is named {sensor.site}")
                    seen.add(sensor.site)
                    where = f"{entry.file.name} ({sensor.site})"
                    new_pieces, notes = cut_pieces(where, sensor, class_of, reading.max_gap_s, min_s)
                except InputError as error:
                    new_pieces, notes = [], [str(error)]
                pieces += new_pieces
                reasons += notes
        joined = join_pieces(subject, record, segment, pieces)
        if reading.needs_labels and joined and all(np.all(one.label == UNLABELLED) for one in joined):
            reasons.append(f"{entry.file.name}: has no labels; a study with model_from can score it")
            joined = []
        for reason in _said_once(reasons):
            found.exclude(subject, recording_name(record, segment), reason)
        for stretch in joined:
            for first_axis in stretch.acc_g[..., 0].T:
                found.add_sketch(subject, recording_name(record, segment), sketch(first_axis))
        cleaned += joined
    return cleaned


def _read_sensors(
    source: Format, entry: Entry, options: ReadOptions, found: Inventory, reasons: list[str]
) -> list[Sensor]:
    try:
        for file in entry.files():
            if file.name not in found.checksums:
                found.checksums[file.name] = hashlib.sha256(file.read()).hexdigest()
        recording = source.read(entry, options)
    except InputError as error:
        reasons.append(str(error))
        return []
    reasons += recording.defects
    return recording.sensors


def _said_once(reasons: list[str]) -> list[str]:
    """`a.txt (ankle): why` and `a.txt (trunk): why` become `a.txt (ankle, trunk): why`."""
    sites: dict[tuple[str, str], list[str]] = defaultdict(list)
    plain = []
    for reason in reasons:
        if parts := re.fullmatch(r"(.*?) \((\w+)\): (.*)", reason):
            sites[parts[1], parts[3]].append(parts[2])
        else:
            plain.append(reason)
    return plain + [f"{file} ({', '.join(names)}): {why}" for (file, why), names in sites.items()]
