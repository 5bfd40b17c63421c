"""From a look at a folder to the kind of its study."""

import re
from contextlib import suppress
from pathlib import Path

from pdbio.commands._contents import Contents, contents_of
from pdbio.commands._draft import Draft
from pdbio.commands._file_names import PEOPLE, data_files
from pdbio.commands._labels import set_label
from pdbio.commands._people import clinic_columns, start_of
from pdbio.commands._scan_study import offer_the_midbrain, scan_study, scans_among
from pdbio.commands._sensor_study import sensor_study
from pdbio.commands._table_study import table_study
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot
from pdbio.formats.text import TABLE_SUFFIXES, find_table

_BIDS_IMAGE = r"sub-[^/]+/(?:ses-[^/]+/)?(?:anat|dwi)/[^/]+\.nii(?:\.gz)?$"
# The first whose name some file has.
_KNOWN_NAMES = [
    ("daphnet", "freezing", r"(^|/)S\d\dR\d\d\.txt$"),
    ("uci_har", "activity", r"total_acc_x_train\.txt$|UCI HAR Dataset\.zip$"),
    ("pads", "screening", r"(^|/)patients/patient_\d+\.json$"),
    ("bids", "imaging", f"^{_BIDS_IMAGE}"),
    ("ppmi", "imaging", r"/\d{4}-\d\d-\d\d_[^/]*/[IS]\d+/"),
    ("apdm", "measures", r"\.(h5|hdf5)$"),
    ("connectomes", "imaging", r"(?i:connect(ome|ivity)[^/]*(/.*)?\.(csv|tsv|txt|np[yz]|mat)$)"),
]
_KNOWN_STARTS = [
    ("mpower", "screening", rb"(?i)walking_outbound"),
    ("apdm", "measures", rb"/Acceleration/X|^Format=\d"),
]
# Where a data set that describes itself may lie further down.
_NESTED = re.compile(rf"(?!.*derivatives/)(?:(.*)/)?(?:recordings\.(?:tsv|csv|xlsx)$|{_BIDS_IMAGE})", re.IGNORECASE)
_MOST_ZIPS, _SAMPLED_FILES = 3, 20


def guess_study(path: Path) -> Draft:
    if path.is_file() and path.suffix.lower() != ".zip":
        return _of_one_file(path)
    root = DataRoot(path)
    if find_table(root, "recordings"):
        return sensor_study(root, None)
    files = root.all_files()
    homes = {found[1] or "" for file in files if (found := _NESTED.match(file.name))}
    if len(homes) == 1 and "" not in homes and path.is_dir():
        return guess_study(path / homes.pop())
    candidates = [root.file(name) for name in data_files([file.name for file in files])]
    return _known_format(root, files, candidates) or _of_plain_files(root, files, candidates)


def _of_one_file(path: Path) -> Draft:
    """A clinic's table stands for the data beside it, if there is any."""
    if path.stem.lower() in ("visits", "participants", "recordings"):
        with suppress(InputError):
            beside = DataRoot(path.parent)
            if find_table(beside, "recordings") or find_table(beside, "features"):
                return guess_study(path.parent)
    return table_study(path)


def _of_plain_files(root: DataRoot, files: list[DataFile], candidates: list[DataFile]) -> Draft:
    dicoms, images = scans_among(files)
    contents = contents_of(candidates)
    if len(dicoms) + len(images) > len(contents.signals):
        return scan_study(root, dicoms, images)
    if contents.signals or len(contents.numbers) > len(contents.tables):
        return sensor_study(root, contents)
    visits = find_table(root, "visits")
    if root.path.is_dir() and (tables := contents.tables or ([visits.name] if visits else [])):
        first, *others = sorted(tables, key=_likelihood_of_features)
        draft = table_study(root.path / first)
        if others:
            draft.ask(f"Is {first} the table that you mean? There is also {others[0]}. Name another to pdbio init.")
        return draft
    if root.path.is_dir() and (packed := root.only_zip()):
        return guess_study(packed.path)
    raise InputError(f"{root.path}: {_why_no_data(contents, files)}; see docs/inputs.md for what pdbio reads")


def _likelihood_of_features(name: str) -> tuple[int, bool, int]:
    """A key that sorts the likeliest table first."""
    return name.count("/"), not re.search("feature|measure", name, re.IGNORECASE), len(name)


def _why_no_data(contents: Contents, files: list[DataFile]) -> str:
    nothing = "holds no sensor files, scans or table of measures"
    if contents.others:
        name, reason = next(iter(contents.others.items()))
        return f"{nothing}: {name} {reason}"
    if people := [file.name for file in files if PEOPLE.search(file.name)]:
        return f"{nothing}, but only tables of people such as {people[0]}. If that has measures too, name the table"
    return nothing


def _known_format(root: DataRoot, files: list[DataFile], candidates: list[DataFile]) -> Draft | None:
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
    starts = [start_of(file) for file in (*tables[:_SAMPLED_FILES], *candidates[:1])]
    found += [
        (name, analysis, root.path)
        for name, analysis, mark in _KNOWN_STARTS
        if any(re.search(mark, start) for start in starts)
    ]
    if candidates and _is_matrix(candidates[0]):
        found.append(("connectomes", "imaging", root.path))
    if not found:
        return None
    name, analysis, path = found[0]
    draft = Draft({"analysis": analysis, "format": name, "path": str(path)})
    if name in ("bids", "connectomes"):
        set_label(draft, clinic_columns(root))
    if name == "bids":
        offer_the_midbrain(draft)
    return draft


def _is_matrix(file: DataFile) -> bool:
    """Square, as no recording is."""
    if shape := re.search(rb"^\x93NUMPY.*'shape': \((?:\d+, )*(\d+), (\d+)\)", start_of(file), re.DOTALL):
        return shape[1] == shape[2]
    columns = len(re.split(rb"[,;\s]+", start_of(file).partition(b"\n")[0].strip()))
    return columns > 20 and file.size_bytes() < 2**25 and abs(len(file.read().splitlines()) - columns) <= 1
