"""Read and clean the recordings of some people. A fault costs its own sensor or file, and no more."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.errors import InputError
from pdbio.formats import DataRoot
from pdbio.formats.sensors import (
    SECONDS_PER_UNIT,
    Entry,
    Offsets,
    Pedometer,
    ReadOptions,
    Recording,
    Sensor,
    Zone,
    declared_columns,
    import_format,
    is_selected,
    open_events,
    place_of,
    quantity_named,
    site_name,
)
from pdbio.recordings._aligning import align
from pdbio.recordings._cleaning import Needs, clean_sensor
from pdbio.recordings._continuing import ContinuedSensor
from pdbio.recordings._findings import Findings, save_findings
from pdbio.recordings._labels import Annotations, Span, Vocabulary, annotations, column_classes
from pdbio.recordings._pieces import Piece
from pdbio.recordings._stretch import recording_name
from pdbio.recordings._track import Notes
from pdbio.recordings._zones import best_known, past_clock_changes, wearers_offsets


@dataclass(frozen=True)
class Reading:
    """What a study takes from its files. `model_places` are the places that another study's models know, if any."""

    path: Path
    options: ReadOptions
    max_gap_s: float
    sites: list[str] | None = None
    site_names: dict[str, str] = field(default_factory=dict)
    model_places: list[str] | None = None
    needs_labels: bool = False
    empty_label: str | None = None
    id_prefix: str = ""  # for the people of a further data set
    gravity_points_down: bool = False  # as an iPhone has it

    def why_unused(self, site: str) -> str | None:
        if not is_selected(site, self.sites):
            return f"site {site} is not among the study's sites"
        if self.model_places is not None and place_of(site) not in self.model_places:
            return f"no model for site {site}, only for {', '.join(self.model_places)} (site_names can rename it)"
        return None


@dataclass
class Worn:
    """The sensors of one recording that could be used. `pieces` and `files` are by site.

    `zone_offsets_s` lead from its times to the wearer's, and `stamp_offsets_s` to local stamps that jump.
    `dropped_days_s` are the two days that its date could mean, if it was dropped for that.
    """

    subject: str
    record: str
    segment: str
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    events: list[Annotations] = field(default_factory=list)
    pedometer: Pedometer | None = None
    findings: dict[str, Findings] = field(default_factory=dict)
    losses: list[str] = field(default_factory=list)
    zone_offsets_s: Offsets = field(default_factory=list)
    stamp_offsets_s: Offsets = field(default_factory=list)
    dropped_days_s: Sequence[float] = ()

    def note(self, file: str, site: str, notes: Notes) -> None:
        """Without a site, the notes are on the whole file and name it themselves."""
        self.losses += [f"{file} ({site}): {loss}" if site else loss for loss in notes.losses]
        for found in self.findings.values():
            if found.site == site or (not site and file in found.file.split(", ")):
                said = [one.removeprefix(f"{file}: ") for one in notes.losses + notes.remarks]
                found.notes = " | ".join(dict.fromkeys(filter(None, [*found.notes.split(" | "), *said])))


class Reader:
    """Collects what it finds in `found` and `findings`. Without a `vocabulary` it reads no labels."""

    def __init__(
        self, module: str, reading: Reading, needs: Needs, vocabulary: Vocabulary | None = None, checksums: bool = True
    ) -> None:
        self._format, self._takes_checksums = import_format(module), checksums
        self.reading, self._needs, self._vocabulary = reading, needs, vocabulary
        self._options = replace(reading.options, kinds=needs.sensors)
        self.found = Inventory()
        self.findings: list[Findings] = []

    def entries(self, subjects: list[str] | None) -> list[Entry]:
        """Of these people, by the ids in their own data set, or of everyone."""
        wanted = None if subjects is None else frozenset(subjects)
        listed = self._format.list_entries(DataRoot(self.reading.path), replace(self._options, subjects=wanted))
        return [entry for entry in listed if wanted is None or entry.subject in wanted]

    def recordings(self, entries: list[Entry]) -> Iterator[Worn]:
        """What the caller notes on each is kept too."""
        groups: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
        for entry in entries:
            groups[self.reading.id_prefix + entry.subject, entry.record, entry.segment].append(entry)
        for key in progress(sorted(groups), "recording"):
            worn = Worn(*key)
            continued: dict[tuple[str, ...], ContinuedSensor] = {}
            # A gyroscope in a file of its own is checked against the accelerometer, which is therefore read first.
            for entry in sorted(groups[key], key=lambda entry: quantity_named(Path(entry.file.name).name) == "gyr"):
                self._add_file(worn, entry, continued)
            for site_and_kinds in sorted(continued):
                self._add_sensor(worn, *continued.pop(site_and_kinds).joined(worn.losses))
            remarks = align(worn.pieces, worn.findings)
            for site, file in worn.files.items():
                worn.note(file, site, Notes(remarks=remarks))
            if self._vocabulary and worn.pieces:
                self._add_events(worn, groups[key], self._vocabulary)
            yield worn
            self.findings += worn.findings.values()
            for reason in _said_once(worn.losses):
                self.found.exclude(worn.subject, recording_name(worn.record, worn.segment), reason)

    def save(self, inventory: Path, findings: Path) -> None:
        self.found.save(inventory)
        save_findings(findings, self.findings)

    def _add_file(self, worn: Worn, entry: Entry, continued: dict[tuple[str, ...], ContinuedSensor]) -> None:
        site = site_name(entry.site, self.reading.site_names)
        if entry.site and (reason := self.reading.why_unused(site)):
            worn.losses.append(f"{entry.file.name}: {reason}")
            return
        try:
            recording = self._format.read(entry, self._options)
        except InputError as error:
            recording = Recording([], [str(error)])
        if self._takes_checksums:
            self._add_checksums(entry, recording)
        name = recording.name or entry.file.name
        worn.pedometer = recording.pedometer or worn.pedometer
        worn.dropped_days_s = recording.dropped_days_s or worn.dropped_days_s
        recording = self._without_unwanted(recording, name)
        if not recording.sensors:
            self._findings(worn, site, name)
        for sensor in recording.sensors:
            sensor = replace(sensor, site=site_name(sensor.site, self.reading.site_names))
            if sensor.may_continue:
                continued.setdefault((sensor.site, *sensor.quantities), ContinuedSensor(sensor)).add(name, sensor)
            else:
                self._add_sensor(worn, name, sensor)
        notes = Notes([*recording.defects], [*recording.remarks])
        if recording.why_undated:
            (notes.losses if self._needs.calendar else notes.remarks).append(recording.why_undated)
        worn.note(name, "", notes)

    def _without_unwanted(self, recording: Recording, name: str) -> Recording:
        """`columns: {gyr: false}` holds for every kind of file, also one that has no columns."""
        sensors = []
        for sensor in recording.sensors:
            declared = declared_columns(self._options, sensor.site)
            wanted = {kind: one for kind, one in sensor.quantities.items() if declared.get(kind) is not False}
            if wanted.keys() - {"quat"} or not sensor.quantities:
                sensors.append(replace(sensor, quantities=wanted))
        emptied = [f"{name}: has only sensors that columns leaves out"] if recording.sensors and not sensors else []
        return replace(recording, sensors=sensors, defects=[*recording.defects, *emptied])

    def _add_checksums(self, entry: Entry, recording: Recording) -> None:
        checksums, prefix = self.found.checksums, self.reading.id_prefix
        if recording.contents is not None:
            checksums |= {prefix + name: hashlib.sha256(raw).hexdigest() for name, raw in recording.contents.items()}
            return
        for file in (file for file in entry.files() if prefix + file.name not in checksums):
            with suppress(InputError):  # reading it has said why, or will
                checksums[prefix + file.name] = file.sha256()

    @staticmethod
    def _findings(worn: Worn, site: str, file: str) -> Findings:
        found = worn.findings.setdefault(site, Findings(worn.subject, worn.record, worn.segment, site, file))
        found.file += f", {file}" * (file not in found.file.split(", "))
        return found

    def _add_sensor(self, worn: Worn, file: str, sensor: Sensor) -> None:
        if reason := self.reading.why_unused(sensor.site):
            worn.losses.append(f"{file}: {reason}")
            return
        earlier = worn.pieces.get(sensor.site, [])
        if any(kind in piece.kinds for piece in earlier[:1] + earlier[-1:] for kind in sensor.quantities):
            worn.losses.append(
                f"{file}: a second sensor is named {sensor.site}, after that of {worn.files[sensor.site]}"
            )
            return
        found, notes = self._findings(worn, sensor.site, file), Notes()
        found.columns += " | " * bool(found.columns and sensor.columns) + sensor.columns
        try:
            classes = None
            if sensor.labels and self._vocabulary:
                classes = column_classes(sensor.labels, self._vocabulary, self.reading.empty_label, notes)
            sensor, jumps = past_clock_changes(sensor, self._options.timezone, notes)
            pieces = clean_sensor(sensor, self._needs, self.reading.max_gap_s, classes, earlier, found, notes)
            worn.pieces[sensor.site] = pieces
            worn.files.setdefault(sensor.site, file)
            worn.stamp_offsets_s = worn.stamp_offsets_s or jumps
            offsets_s = jumps or self._offsets_s(sensor, pieces[-1], found, notes)
            worn.zone_offsets_s = best_known(worn.zone_offsets_s, offsets_s)
            found.sensors = ", ".join(sorted({kind for piece in pieces for kind in piece.kinds}))
        except InputError as error:
            notes.losses = [str(error)]
        offered = {*found.left_out.split(", "), *sensor.quantities} & {"acc", "gyr"} & set(self._needs.sensors)
        found.left_out = ", ".join(sorted(offered - set(found.sensors.split(", "))))
        worn.note(file, sensor.site, notes)

    def _offsets_s(self, sensor: Sensor, piece: Piece, found: Findings, notes: Notes) -> Offsets:
        """Bare numbers are Unix time, unless they count days as a spreadsheet does."""
        zone = sensor.zone or Zone("wall" if piece.clock.s_per_tick == SECONDS_PER_UNIT["days"] else "utc")
        if zone.clock == "utc" and piece.clock.is_loose:
            return []
        start_s, said = found.start_s or 0.0, notes.losses if self._needs.calendar else notes.remarks
        return wearers_offsets(zone, self._options.timezone, start_s, start_s + (found.duration_s or 0.0), said)

    def _add_events(self, worn: Worn, entries: list[Entry], vocabulary: Vocabulary) -> None:
        pieces = [piece for own in worn.pieces.values() for piece in own]
        start_s = min(worn.findings[site].start_s or 0.0 for site in worn.pieces)
        span = Span(start_s, max(piece.last_s for piece in pieces), worn.stamp_offsets_s, worn.dropped_days_s)
        notation = self._options.notation
        sensors = [(entry.subject, entry.record, entry.segment, entry.file.name) for entry in entries]
        for name, listed in {entry.events.file.name: entry.events for entry in entries if entry.events}.items():
            notes = Notes()
            try:
                opened = open_events(listed, notation.decimal, notation.dates)
                if not (events := opened.events_of(sensors)) and len(opened.table):
                    notes.losses.append("none of its rows names this recording, so it has no events")
                notes.remarks += [f"its line {line} is {what}" for line, what in opened.table.passed_over]
                worn.events.append(annotations(events, vocabulary, span, notes))
            except InputError as error:
                notes.losses.append(str(error).removeprefix(name).lstrip(":, "))
            for site in worn.pieces:
                worn.note(name, site, notes)


def _said_once(reasons: list[str]) -> list[str]:
    """`a.txt (ankle): why` and `a.txt (trunk): why` become `a.txt (ankle, trunk): why`."""
    sites: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    plain = []
    for reason in reasons:
        if parts := re.fullmatch(r"(.*?) \((\w+)\): (.*)", reason):
            sites[parts[1], parts[3]][parts[2]] = None
        else:
            plain.append(reason)
    return plain + [f"{file} ({', '.join(names)}): {why}" for (file, why), names in sites.items()]
