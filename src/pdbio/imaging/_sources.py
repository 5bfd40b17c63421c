"""Where an imaging study's scans are. Only listings and small tables are read."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pdbio.cohort import CLASSES, MIN_PEOPLE_PER_CLASS, UNLABELLED, Outcome, Register, check_label
from pdbio.errors import InputError
from pdbio.formats.scans import Listing, Scan, Series
from pdbio.imaging._cohorts import DataSet, new_roster
from pdbio.imaging._review import Review
from pdbio.imaging._simulated_layout import SESSION, class_of, subject_of
from pdbio.imaging._visits import Visit
from pdbio.imaging.external import ready_made
from pdbio.workflow.configuration import Settings, locate, spellings
from pdbio.workflow.plans import Source, cohort_settings_of, written_label

_PPMI_LABEL = Outcome("group", ["PD", "Parkinson's Disease"], ["Control", "Healthy Control"])


@dataclass(frozen=True)
class PlannedScan:
    visit: Visit
    cohort: DataSet
    scan: Scan
    truth: int
    freesurfer: str | None = None  # the folder of ready-made results
    centre: str = ""


@dataclass(frozen=True)
class ScanSource(Source):
    """`scans` are by their visits' names."""

    cohorts: list[DataSet] = field(default_factory=list)
    reviews: dict[str, Review] = field(default_factory=dict)
    scans: dict[str, PlannedScan] = field(default_factory=dict)
    left_out: list[tuple[str, str, str]] = field(default_factory=list)
    register: Register = field(default_factory=Register)


def open_scans(study: str, settings: Settings, bases: Sequence[Path]) -> ScanSource:
    if "simulate" in settings:
        if any(map(settings.get, ("path", "more_data", "label", "everyone", "freesurfer"))):
            raise InputError("simulate: cannot be combined with path, more_data, label, everyone or freesurfer")
        if settings["format"] not in ("ppmi", "bids"):
            raise InputError(f"simulate: format {settings['format']} cannot be simulated; use ppmi or bids")
        return _simulated(f"simulated/{study}", settings)
    if settings.get("download"):
        raise InputError(f"download: format {settings['format']} has no public download; give a path")
    if "path" not in settings:
        raise InputError("needs a path to its data")
    of_cohort = cohort_settings_of(settings, bases)
    roster, cohorts, listings, ready = new_roster(of_cohort), [], [], {}
    places: dict[str, str] = {}
    for name, own in {"": settings, **settings["more_data"]}.items():
        cohort, listing = _listed(name, own, settings, bases)
        roster.add(cohort, listing)
        cohorts.append(cohort)
        listings.append(listing)
        places |= spellings(f"data {name}".strip(), own["path"], cohort.path)
        if "freesurfer" in own:
            places |= spellings(f"freesurfer {name}".strip(), own["freesurfer"], locate(own["freesurfer"], bases))
            ready[name] = ready_made(locate(own["freesurfer"], bases), listing)
    if not roster.scans:
        raise InputError(f"{cohorts[0].path}: no visit has a T1; series.t1 can name its description")
    if label := cohorts[0].label:
        cohorts[0] = replace(
            cohorts[0], label=label.settled(roster.register, {scan.subject for scan in listings[0].scans})
        )
        roster.scans = {key: (cohorts[0] if not own.name else own, scan) for key, (own, scan) in roster.scans.items()}
    if len(cohorts) > 1 and any(one.label and not one.label.is_case_control for one in cohorts):
        raise InputError("more_data: joins data sets of cases and controls only; give all scans one table of people")
    for cohort, listing, own in zip(cohorts, listings, [settings, *settings["more_data"].values()], strict=True):
        if cohort.label and "label" in own:
            subjects = {cohort.id_of(scan.subject) for scan in listing.scans}
            could_train = len(subjects) >= len(CLASSES) * MIN_PEOPLE_PER_CLASS and "model_from" not in settings
            check_label(roster.register, cohort.label, subjects, cohort.path, could_train and len(cohorts) == 1)
    scans = {}
    for visit in _visits(list(roster.scans)):
        cohort, scan = roster.scans[visit.subject, visit.session]
        sessions = [scan.session, *(one.lent_by for one in scan.series if one.lent_by is not None)]
        results = next(filter(None, (ready.get(cohort.name, {}).get((scan.subject, one)) for one in sessions)), None)
        truth, _ = roster.class_of(visit.subject, visit.session)
        scans[visit.name] = PlannedScan(
            visit, cohort, scan, truth, results, roster.centre(visit.subject, visit.session)
        )
    tables = {one.id_of(file.name): file for one, own in zip(cohorts, listings, strict=True) for file in own.tables}
    return ScanSource(
        f"pdbio.formats.scans._{settings['format']}",
        cohorts[0].path,
        len({subject for subject, _ in roster.scans}),
        {},
        any(one.truth != UNLABELLED for one in scans.values()),
        simulated=any(listing.simulated for listing in listings),
        table_sha256={name: file.sha256() for name, file in tables.items()},
        other_paths=[
            *(cohort.path for cohort in cohorts),
            *(str(file.path) for file in tables.values()),
            *(one.freesurfer for one in scans.values() if one.freesurfer),
        ],
        places=places,
        cohorts=cohorts,
        scans=scans,
        left_out=roster.losses(),
        register=roster.register,
    ).with_cohort(settings, of_cohort)


def cit168_file(path: Path) -> Path:
    """The file itself, or in a folder the one for MNI152 2009c that says most."""
    files = sorted(path.rglob("*.nii*")) if path.is_dir() else [path] * path.is_file()
    for words in ("2009c_prob", "top_two", "2009c_det", "prob", "label", ""):
        if len(fitting := [file for file in files if words in file.name]) == 1:
            return fitting[0]
    raise InputError(f"cit168: {path} is not, and does not hold, one atlas such as CIT168toMNI152-2009c_prob.nii.gz")


def _listed(name: str, own: Settings, study: Settings, bases: Sequence[Path]) -> tuple[DataSet, Listing]:
    if "label" in own and "everyone" in own:
        raise InputError("label and everyone: give one of the two")
    path = str(locate(own["path"], bases))
    cohort = DataSet(
        name, own["format"], path, study["series"], None, own.get("everyone"), study["t1_from_other_visit"]
    )
    if "files" in own and own["format"] in ("bids", "ppmi"):
        raise InputError(f"files: format {own['format']} says itself whose each scan is")
    cohort = replace(cohort, files=own.get("files"))
    listing = cohort.listing()
    if "label" in own:
        return replace(cohort, label=written_label(own["label"])), listing
    return replace(cohort, label=_PPMI_LABEL if own["format"] == "ppmi" else None), listing


def _visits(keys: list[tuple[str, str]]) -> list[Visit]:
    subjects = _bids_labels({subject for subject, _ in keys})
    sessions = _bids_labels({session for _, session in keys} - {""})
    return [
        Visit(f"sub-{subjects[subject]}" + (f"_ses-{sessions[session]}" if session else ""), subject, session)
        for subject, session in sorted(keys)
    ]


def _bids_labels(ids: set[str]) -> dict[str, str]:
    """Letters and digits. An id that loses some, or that differs from another only in letter case, gains a hash."""
    spellings = Counter(one.lower() for one in ids)
    plain = {one: re.sub("[^A-Za-z0-9]", "", one)[:40] for one in ids}
    return {
        one: label
        if label == one and spellings[one.lower()] == 1
        else label + hashlib.sha256(one.encode()).hexdigest()[:6]
        for one, label in plain.items()
    }


def _simulated(folder: str, settings: Settings) -> ScanSource:
    cohort, options = DataSet("", settings["format"], folder, {}, _PPMI_LABEL), settings["simulate"]
    series = [Series("", "", kind, False, []) for kind in ("t1", "diffusion") if options.get(kind, True)]
    scans = {}
    for number in range(options["people"]):
        (visit,) = _visits([(subject_of(number), SESSION)])
        scans[visit.name] = PlannedScan(visit, cohort, Scan(visit.subject, SESSION, series), class_of(number))
    reader = f"pdbio.formats.scans._{settings['format']}"
    return ScanSource(reader, folder, len(scans), {}, True, simulated=True, cohorts=[cohort], scans=scans)
