"""Step: read and clean one shard of people."""

import hashlib
import importlib
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import cast

from pdbio._progress import progress
from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats._recording import Entry, Format, ReadOptions, Sensor
from pdbio.formats._sites import is_selected, place_of, site_name
from pdbio.freezing._cleaning import Piece, cut_pieces, join_pieces
from pdbio.freezing._stretches import CLASSES, FREEZE, NONE, Stretch, recording_name, save_stretches
from pdbio.learning._inventory import Inventory


def read_people(
    reader: str,
    path: Path,
    subjects: list[str] | None,
    options: ReadOptions,
    sites: list[str] | None,
    site_names: dict[str, str],
    model_places: list[str] | None,
    needs_labels: bool,
    freezers_only: bool,
    max_gap_s: float,
    stretches: Path,
    inventory: Path,
) -> None:
    """Write the people's stretches, and an inventory of what was found and left out.

    Without `subjects`, everyone is read. `model_places` are the places that another study's models know, if any.
    """
    source = cast(Format, importlib.import_module(reader))
    recordings: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    for entry in source.list_entries(DataRoot(path)):
        if subjects is None or entry.subject in subjects:
            recordings[entry.subject, entry.record, entry.segment].append(entry)

    def why_unused(site: str) -> str | None:
        if not is_selected(site, sites):
            return f"site {site} is not among the study's sites"
        if model_places is not None and place_of(site) not in model_places:
            return f"no model for site {site}, only for {', '.join(model_places)} (site_names can rename it)"
        return None

    found = Inventory()
    cleaned: list[Stretch] = []
    for subject, record, segment in progress(sorted(recordings), "recording"):
        pieces: list[Piece] = []
        reasons: list[str] = []
        seen: set[str] = set()
        for entry in recordings[subject, record, segment]:
            if entry.site and (reason := why_unused(site_name(entry.site, site_names))):
                reasons.append(f"{entry.file.name}: {reason}")
                continue
            for sensor in _read_sensors(source, entry, options, found, reasons):
                sensor = replace(sensor, site=site_name(sensor.site, site_names))
                try:
                    if reason := why_unused(sensor.site):
                        raise InputError(f"{entry.file.name}: {reason}")
                    if sensor.site in seen:
                        raise InputError(f"{entry.file.name}: a second sensor is named {sensor.site}")
                    seen.add(sensor.site)
                    new_pieces, notes = cut_pieces(f"{entry.file.name} ({sensor.site})", sensor, max_gap_s)
                except InputError as error:
                    new_pieces, notes = [], [str(error)]
                pieces += new_pieces
                reasons += notes
        joined = join_pieces(subject, record, segment, pieces)
        if needs_labels and joined and not any(len(one.intervals_s(NONE, FREEZE)) for one in joined):
            reasons.append(f"{entry.file.name}: has no labels; a study with model_from can score it")
            joined = []
        for reason in _said_once(reasons):
            found.exclude(subject, recording_name(record, segment), reason)
        cleaned += joined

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


def _read_sensors(
    source: Format, entry: Entry, options: ReadOptions, found: Inventory, reasons: list[str]
) -> list[Sensor]:
    try:
        found.checksums[entry.file.name] = hashlib.sha256(entry.file.read()).hexdigest()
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
