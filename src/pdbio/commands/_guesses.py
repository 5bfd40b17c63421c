"""From a look at a folder to the format, the analysis and the keys of its study."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pdbio.activity import ActivityPlan
from pdbio.cohort import SUBJECT_NAMES
from pdbio.commands._diagnoses import set_label
from pdbio.commands._draft import Draft
from pdbio.commands._endpoints import add_trial, set_design
from pdbio.commands._file_names import EVENTS, PEOPLE, pattern_of, signal_files
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot, PathPattern
from pdbio.formats.sensors import ReadOptions, list_entries, shows_labels
from pdbio.formats.text import TABLE_SUFFIXES, UNSTATED, find_table, plain_name, read_table
from pdbio.freezing import FreezingPlan
from pdbio.wide import Columns, open_features

# The first whose name some file has.
_KNOWN_NAMES = [
    ("daphnet", "freezing", r"(^|/)S\d\dR\d\d\.txt$"),
    ("uci_har", "activity", r"total_acc_x_train\.txt$|UCI HAR Dataset\.zip$"),
    ("pads", "screening", r"(^|/)patients/patient_\d+\.json$"),
    ("bids", "imaging", r"^sub-[^/]+/(ses-[^/]+/)?(anat|dwi)/[^/]+\.nii(\.gz)?$"),
    ("ppmi", "imaging", r"/\d{4}-\d\d-\d\d_[^/]*/[IS]\d+/"),
    ("apdm", "measures", r"\.(h5|hdf5)$"),
    ("connectomes", "imaging", r"(?i:connect(ome|ivity)[^/]*(/.*)?\.(csv|tsv|txt|np[yz]|mat)$)"),
]
_KNOWN_STARTS = [
    ("mpower", "screening", rb"(?i)walking_outbound"),
    ("apdm", "measures", rb"/Acceleration/X|^Format=\d"),
]
_OTHER_IDS = (None, "id", "patient", "patient_id", "participant", "person", "patno", "pid", "name")
_START_BYTES, _MOST_ZIPS, _MOST_ROWS_EACH = 8192, 3, 200
_PEOPLE_TO_TRAIN, _SAMPLED_FILES = 5, 20


def guess_study(path: Path) -> Draft:
    if path.is_file() and path.suffix.lower() != ".zip":
        return _of_one_table(path)
    root = DataRoot(path)
    files = root.all_files()
    listings = [file for file in files if re.search(r"(^|/)recordings\.(tsv|csv|xlsx)$", file.name, re.IGNORECASE)]
    if len(listings) == 1 and "/" in listings[0].name and path.is_dir():
        return guess_study(listings[0].path.parent)
    signals = [root.file(name) for name in signal_files([file.name for file in files])]
    if not find_table(root, "recordings") and (known := _known_format(root, files, signals)):
        return known
    if not listings and len(scans := _scans_among(files)) > len(signals):
        raise InputError(
            f"{path}: holds scans, such as {scans[0].name}, but neither as BIDS nor as a download of PPMI. Lay them "
            "out as BIDS, such as sub-01/anat/sub-01_T1w.nii.gz, and sub-01/dwi/sub-01_dwi.nii.gz with its .bval, "
            ".bvec and .json. The programs dcm2bids and HeuDiConv do that from DICOM"
        )
    if len(signals) == 1 and path.is_dir():
        with suppress(InputError):
            return _of_one_table(signals[0].path)
    return _of_sensor_files(root, [file.name for file in signals], [file.name for file in files])


def _known_format(root: DataRoot, files: list[DataFile], signals: list[DataFile]) -> Draft | None:
    listings = [(root.path, [file.name for file in files])]
    for archive in [file for file in files if file.name.lower().endswith(".zip") and not file.member][:_MOST_ZIPS]:
        with suppress(InputError):
            listings.append((archive.path, [file.name for file in DataRoot(archive.path).all_files()]))
    found = [
        (name, analysis, root.path if name == "ppmi" else path)
        for name, analysis, mark in _KNOWN_NAMES
        for path, names in listings
        if any(re.search(mark, one) for one in names)
    ]
    tables = [file for file in root.top_files() if file.name.lower().endswith(TABLE_SUFFIXES)]
    starts = [_start(file) for file in (*tables[:_SAMPLED_FILES], *signals[:1])]
    found += [
        (name, analysis, root.path)
        for name, analysis, mark in _KNOWN_STARTS
        if any(re.search(mark, one) for one in starts)
    ]
    found += [("connectomes", "imaging", root.path)] * bool(signals and _is_matrix(signals[0]))
    if not found:
        return None
    name, analysis, path = found[0]
    draft = Draft({"analysis": analysis, "format": name, "path": str(path)})
    if name in ("bids", "connectomes"):
        set_label(draft, _people_columns(root))
    if name == "bids":
        draft.ask(
            "Do you want the midbrain's nuclei in regions.tsv? They need the CIT168 atlas.", {"cit168": "atlases"}
        )
    return draft


def _scans_among(files: list[DataFile]) -> list[DataFile]:
    """A scanner often gives its DICOM files no ending."""
    named = [file for file in files if re.search(r"\.(nii(\.gz)?|dcm|ima|par)$", file.name, re.IGNORECASE)]
    return named or [file for file in files[-_SAMPLED_FILES:] if _start(file)[128:132] == b"DICM"]


def _start(file: DataFile) -> bytes:
    with suppress(InputError):
        return file.read_start(_START_BYTES)
    return b""


def _is_matrix(file: DataFile) -> bool:
    """Square, as no recording is."""
    if shape := re.search(rb"^\x93NUMPY.*'shape': \((?:\d+, )*(\d+), (\d+)\)", _start(file), re.DOTALL):
        return shape[1] == shape[2]
    columns = len(re.split(rb"[,;\s]+", _start(file).partition(b"\n")[0].strip()))
    return columns > 20 and file.size_bytes() < 2**25 and abs(len(file.read().splitlines()) - columns) <= 1


def _people_columns(root: DataRoot) -> dict[str, Sequence[str]]:
    """Under their plain names."""
    with suppress(InputError):
        if file := find_table(root, "participants"):
            table = read_table(file, SUBJECT_NAMES)
            return {"subject" if name == table.key else plain_name(name): table.text(name) for name in table.columns}
    return {}


def _of_one_table(path: Path) -> Draft:
    for subject in _OTHER_IDS:
        with suppress(InputError):
            table = open_features(path, Columns(subject), UNSTATED)
            ids = table.text(table.key)
            if len(ids) <= _MOST_ROWS_EACH * len(set(ids)):
                draft = _of_features(path, subject, {name: table.text(name) for name in table.columns})
                trial = Draft({key: draft.settings[key] for key in ("path", "columns") if key in draft.settings})
                trial.settings = {"analysis": "endpoints", "format": "features"} | trial.settings
                is_a_trial = set_design(trial, [table]) and ("arm" in trial.settings or "label" not in draft.settings)
                return trial if is_a_trial else draft
    raise InputError(
        f"{path}: is no table of features, which needs a column subject. For one device's file, use pdbio measure; "
        "for a study of sensors, name their folder"
    )


def _of_features(path: Path, subject: str | None, cells: dict[str, Sequence[str]]) -> Draft:
    draft = Draft({"analysis": "screening", "format": "features", "path": str(path)})
    if subject:
        draft.settings["columns"] = {"subject": subject}
        draft.ask(f"Does the column {subject} name the person? All rows of one person must have the same value there.")
    beside = DataRoot(path.parent)
    if not set_label(draft, cells) and (table := find_table(beside, "participants")) and table.path != path:
        draft.settings["participants"] = str(table.path)
        draft.questions = draft.questions[: bool(subject)]
        set_label(draft, _people_columns(beside))
    text = "Does a column say how people were recorded? The audit knows age, sex, site and device by their names."
    draft.ask(f"{text} List any others, so that no model gets them.", {"confounds": ["microphone"]})
    return draft


def _of_sensor_files(root: DataRoot, signals: list[str], every: list[str]) -> Draft:
    draft, people = Draft({"analysis": "measures", "format": "table", "path": str(root.path)}), _people_columns(root)
    if not find_table(root, "recordings"):
        if not signals:
            raise InputError(f"{root.path}: holds no data that pdbio knows; see docs/inputs.md for what it reads")
        _set_patterns(draft, signals, every, list(people.get("subject", [])))
    if not people and (tables := [file.name for file in root.top_files() if PEOPLE.search(file.name)]):
        draft.ask(
            f"Does {tables[0]} describe the people? To use it, name it participants{Path(tables[0]).suffix}, call its "
            "column of ids subject, and run pdbio init again."
        )
    pattern = draft.settings.get("files")
    entries = list_entries(root, ReadOptions(files=pattern))
    for analysis, words in (("freezing", FreezingPlan.label_words), ("activity", ActivityPlan.label_words)):
        if shows_labels(entries[:_SAMPLED_FILES], ReadOptions(files=pattern, label_words=words)):
            draft.settings["analysis"] = analysis
            if analysis == "freezing" and len({entry.subject for entry in entries}) < _PEOPLE_TO_TRAIN:
                draft.settings["model_from"] = "pretrained"
            return draft
    if set_label(draft, people):
        draft.settings["analysis"] = "screening"
    add_trial(draft, root)
    return draft


def _set_patterns(draft: Draft, names: list[str], every: list[str], people: list[str]) -> None:
    of_events = [name for name in names if EVENTS.search(name.rpartition("/")[2])]
    of_events = of_events if len(of_events) < len(names) else []
    signals = sorted(set(names) - set(of_events))
    written, is_ambiguous = pattern_of(signals, people)
    any_kind = re.sub(r"\.\w+(\.gz)?$", ".*", written)
    own, wider = (set(filter(PathPattern("files", one).fields, every)) for one in (written, any_kind))
    if own < wider <= set(signals):  # several kinds of device
        written = any_kind
    draft.settings["files"] = written
    pattern = PathPattern("files", written)
    fitting = {name: fields for name in signals if (fields := pattern.fields(name))}
    for name, fields in list(fitting.items())[:1]:
        reading = ", ".join(f"{key} {value}" for key, value in fields.items())
        draft.ask(f"Are the names read rightly? {name} is taken for {reading}. If not, mend files above.")
        events = [one for one in of_events if fields["subject"] in one]
        for key, value in fields.items():
            events = [re.sub(rf"(?<![^\W_]){re.escape(value)}(?![^\W_])", f"{{{key}}}", one) for one in events]
        if events:
            draft.ask(
                "Are these tables of labelled events? Then set analysis to freezing or activity.", {"events": events[0]}
            )
    if unfit := [name for name in signals if name not in fitting]:
        draft.ask(
            f"{len(unfit)} files, such as {unfit[0]}, do not fit the pattern and are not read. "
            "To add them, list all files in a recordings.tsv, and remove files above."
        )
    if is_ambiguous:
        draft.ask(
            "The names do not tell people apart, as when patients and controls are both numbered from 1. "
            "Give each their own id in a recordings.tsv, and remove files.",
            blocks=True,
        )
