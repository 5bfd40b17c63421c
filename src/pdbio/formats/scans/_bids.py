"""A BIDS data set's T1s, diffusion images and field maps, and its participants and sessions."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats.scans._listing import Kind, Listing, Place, Scan, Series, forced_kind
from pdbio.formats.text import TABLE_SUFFIXES, read_table

_IMAGE = re.compile(r"sub-([^/]+)/(?:ses-([^/]+)/)?(?:anat|dwi|fmap)/([^/]+_([A-Za-z0-9]+)\.nii(?:\.gz)?)")
_SESSIONS = re.compile(r"(?:sub-([^/]+)/sub-[^/]+_)?sessions\.tsv|visits\.(tsv|csv|xlsx)")
_NOT_THE_IMAGE = re.compile(r"_part-(phase|real|imag)|_ce-")
_KIND_OF_SUFFIX: dict[str, Kind] = {"T1w": "t1", "UNIT1": "t1", "dwi": "diffusion"}
_KIND_OF_SUFFIX |= dict.fromkeys(("epi", "fieldmap", "phasediff", "phase1", "phase2"), "fieldmap")


def list_scans(path: Path, overrides: Mapping[str, list[str]]) -> Listing:
    root = DataRoot(path)
    top = root.top_files()
    scans: dict[tuple[str, str], Scan] = {}
    files = root.all_files(below="sub-")
    for file in files:
        if (found := _IMAGE.fullmatch(file.name)) and found[4] in _KIND_OF_SUFFIX:
            subject, session, name, suffix = found.groups("")
            scan = scans.setdefault((subject, session), Scan(subject, session))
            forced = forced_kind(name, name.partition(".nii")[0], overrides)
            kind = forced or ("ignore" if _NOT_THE_IMAGE.search(name) else _KIND_OF_SUFFIX[suffix])
            series = Series(name, name, kind, bool(forced), [Place(str(path), file.name.rpartition("/")[0])])
            scan.series.append(series)
            stamps = [one.stamp() for one in (file, *sidecars(root, series, ".json", ".bval", ".bvec"))]
            scan.stamp = hashlib.sha256(f"{scan.stamp} {stamps}".encode()).hexdigest()[:16]
    if not scans:
        raise InputError(f"{path}: holds no BIDS images, such as sub-01/anat/sub-01_T1w.nii.gz")
    tables = [file for file in top if file.name.lower() in [f"participants{suffix}" for suffix in TABLE_SUFFIXES]]
    people = [read_table(file, ["participant_id", "subject"]) for file in tables[:1]]
    listing = Listing(list(scans.values()), people, tables[:1], [], any(one.name == SIMULATED_MARKER for one in top))
    _add_sessions(
        listing, [file for file in {one.name: one for one in top + files}.values() if _SESSIONS.fullmatch(file.name)]
    )
    return listing


def sidecars(root: DataRoot, series: Series, *suffixes: str) -> list[DataFile]:
    """The files that BIDS lets the image inherit, from the most general to its own."""
    folders = series.places[0].folder.split("/")
    *entities, ending = series.name.partition(".nii")[0].split("_")
    found = []
    for depth in range(len(folders) + 1):
        fitting = []
        for file in root.files_in(["/".join(folders[:depth])]):
            *own, last = file.name.rpartition("/")[2].split("_")
            if last in [ending + suffix for suffix in suffixes] and set(own) <= set(entities):
                fitting.append(file)
        found += sorted(fitting, key=lambda file: len(file.name))
    return found


def _add_sessions(listing: Listing, files: list[DataFile]) -> None:
    """A person's own table of sessions does not name them, and is left out if it cannot be read."""
    for file in files:
        owner = file.name.partition("/")[0] if "/" in file.name else ""
        try:
            table = read_table(file, ["session_id", "record", "session", "visit"])
            person = table.named("participant_id", "subject")
            if not (person or owner):
                raise InputError(f"{file.name}: needs the column participant_id")
        except InputError as error:
            if not owner:
                raise
            listing.left_out.append((owner.removeprefix("sub-"), file.name, str(error)))
            continue
        columns = {("record" if name == table.key else name): cells for name, cells in table.columns.items()}
        columns["participant_id"] = [owner] * len(table) if owner else columns.pop(person or "")
        listing.described.append(replace(table, columns=columns, key="participant_id"))
        listing.tables.append(file)
