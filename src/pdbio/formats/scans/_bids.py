"""A BIDS data set's T1s, diffusion images and field maps, and its participants and sessions."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats.scans._listing import Kind, Listing, Place, Scan, Series, forced_kind
from pdbio.formats.text import TABLE_SUFFIXES, People, as_number, plain_value, read_people_table, read_rows, with_ids_of

_IMAGE = re.compile(r"sub-([^/]+)/(?:ses-([^/]+)/)?(?:anat|dwi|fmap)/([^/]+_([A-Za-z0-9]+)\.nii(?:\.gz)?)")
_SESSIONS = re.compile(r"(?:sub-([^/]+)/sub-[^/]+_)?sessions\.tsv")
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
    people = _people(tables[0], {subject for subject, _ in scans}) if tables else {}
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


def _add_sessions(listing: Listing, tables: list[DataFile]) -> None:
    """What `participants.tsv` lacks of a person is taken from their sessions: the first age, and else all values."""
    by_subject: dict[str, People] = {}
    for table in tables:
        owner = table.name.partition("/")[0] if "/" in table.name else ""
        try:
            for row in read_rows(table, ("session_id", *["participant_id"] * (not owner)), None):
                subject = re.sub("(?i)^sub-", "", row.pop("participant_id", "") or owner)
                by_subject.setdefault(subject, {})[re.sub("(?i)^ses-", "", row.pop("session_id"))] = row
            listing.tables.append(table)
        except InputError as error:
            listing.left_out.append((owner.removeprefix("sub-"), table.name, str(error)))
    scans: dict[str, list[Scan]] = {}
    for scan in listing.scans:
        scans.setdefault(scan.subject, []).append(scan)
    for subject in by_subject.keys() & scans.keys():
        rows, person = with_ids_of(by_subject[subject], [one.session for one in scans[subject]]), {}
        for scan in scans[subject]:
            scan.row = {name: cell for name, cell in rows.get(scan.session, {}).items() if plain_value(cell)}
            scan.age = scan.row.get("age", "")
        for name in {name for scan in scans[subject] for name in scan.row}:
            cells = list(dict.fromkeys(scan.row[name] for scan in scans[subject] if name in scan.row))
            person[name] = min(cells, key=as_number) if name == "age" else " and ".join(cells)
        stated = listing.people.get(subject, {})
        listing.people[subject] = stated | {
            name: one for name, one in sorted(person.items()) if not plain_value(stated.get(name, ""))
        }


def _people(table: DataFile, subjects: set[str]) -> People:
    """Ids come with or without `sub-`."""
    rows = read_people_table(table, "participant_id", repeats_allowed=False)
    return with_ids_of({re.sub("(?i)^sub-", "", written): row for written, row in rows.items()}, subjects)
