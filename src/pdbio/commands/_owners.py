"""Whose each sensor file is, and whether one pattern of paths can say so."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pdbio.commands._draft import Draft
from pdbio.commands._file_names import SENSOR, names_nobody, pattern_of, split_suffix
from pdbio.errors import InputError
from pdbio.formats import SIMULATED_MARKER, DataRoot, PathPattern, body_sites_in
from pdbio.formats.text import find_table
from pdbio.storage import write_tsv

Fields = dict[str, str]
_UNSAID = {"subject": "", "record": "1", "segment": "", "site": "sensor"}
_STUDY_TABLES = ("participants.", "visits.", "recordings.", "simulated.")  # which no pattern catches


@dataclass(frozen=True)
class Owners:
    """`fields` has what each file's path says. With `is_ambiguous`, one id may stand for several people."""

    fields: dict[str, Fields]
    pattern: str | None
    is_ambiguous: bool

    def rows(self) -> list[Fields]:
        return [_UNSAID | fields | {"path": name} for name, fields in self.fields.items()]


def owners_of(root: DataRoot, names: list[str], people: Collection[str]) -> Owners:
    """Each kind of device names its files in its own way, so each is worked out by itself."""
    by_suffix = defaultdict(list)
    for name in names:
        by_suffix[split_suffix(name)[1].lower()].append(name)
    kinds = sorted(by_suffix.values(), key=len, reverse=True)
    patterns = [pattern_of(kind, people) for kind in kinds]
    fields: dict[str, Fields] = {}
    for kind, (written, _) in zip(kinds, patterns, strict=True):
        fields |= _read(written, kind)
    if not fields:
        raise InputError(f"{root.path}: names such as {names[0]} say nothing of people; list them in a recordings.tsv")
    is_ambiguous = any(doubt for _, doubt in patterns)
    can_list = root.path.is_dir()
    ids = {found["subject"] for found in fields.values()}
    if can_list and ids.isdisjoint(people) and all(map(names_nobody, ids)) and not any("/" in name for name in names):
        return Owners({name: _of_one_person(root.path.resolve().name, name) for name in names}, None, False)
    candidates = [written for written, _ in patterns]
    if len(kinds) > 1:
        together, _ = pattern_of([f"{split_suffix(name)[0]}.csv" for name in fields], people)
        candidates = [f"{split_suffix(written)[0]}.*" for written in (together, *candidates)]
    every = [file.name for file in root.all_files() if not file.name.lower().startswith(_STUDY_TABLES)]
    for written in candidates:
        if _agrees(found := _read(written, every), fields, root):
            return Owners({name: found[name] for name in fields}, written, is_ambiguous)
    if not can_list:
        return Owners(_read(patterns[0][0], kinds[0]), patterns[0][0], is_ambiguous)
    return Owners(_with_devices_apart(fields), None, is_ambiguous)


def write_listing(draft: Draft, folder: Path) -> Path:
    """The data stays as it is, so the listing gets a folder of its own, with links to the data's tables.

    That folder becomes the draft's path.
    """
    data, rows, listing = Path(draft.settings["path"]), draft.listing, folder / "recordings.tsv"
    if folder.exists():
        raise InputError(f"{folder}: exists already, and was left as it is; remove it, or run pdbio init {folder}")
    folder.mkdir()
    way = Path(os.path.relpath(data.resolve(), folder.resolve())) if not data.is_absolute() else data
    write_tsv(listing, pd.DataFrame([row | {"path": (way / row["path"]).as_posix()} for row in rows]))
    tables = [file.name for stem in ("participants", "visits") if (file := find_table(DataRoot(data), stem))]
    for name in (name for name in (*tables, SIMULATED_MARKER) if (data / name).exists()):
        (folder / name).symlink_to(way / name)
    draft.settings["path"] = str(folder)
    draft.ask(
        f"No pattern of paths says whose each file is, so {listing} lists that. Is it right? If not, mend it. "
        "A file that holds several recordings or sensors needs a row for each."
    )
    return listing


def _read(written: str, names: list[str]) -> dict[str, Fields]:
    pattern = PathPattern("files", written)
    return {name: fields for name in names if (fields := pattern.fields(name))}


def _agrees(found: dict[str, Fields], wanted: dict[str, Fields], root: DataRoot) -> bool:
    """Whether a pattern reads the same people and sites, joins no two devices, and makes nobody of another file."""
    if any(
        found.get(name, {}).get(key) != fields.get(key)
        for name, fields in wanted.items()
        for key in ("subject", "site")
    ):
        return False
    ids = {fields["subject"] for fields in wanted.values()}
    strangers = [
        name for name, fields in found.items() if fields["subject"] not in ids and root.file(name).size_bytes()
    ]
    return not strangers and not _shared({name: found[name] for name in wanted})


def _shared(fields: dict[str, Fields]) -> set[tuple[str, ...]]:
    """The recordings and sites that files of several kinds claim."""
    claims = {(tuple((_UNSAID | found).values()), split_suffix(name)[1]) for name, found in fields.items()}
    return {key for key, count in Counter(key for key, _ in claims).items() if count > 1}


def _with_devices_apart(fields: dict[str, Fields]) -> dict[str, Fields]:
    """Two devices of one person are two sites. Where the names give the site, they are two records."""
    shared = _shared(fields)
    apart = {}
    for name, found in fields.items():
        device = split_suffix(name)[1].split(".")[1].lower()
        if shared and "site" not in found:
            found = found | {"site": device}
        elif tuple((_UNSAID | found).values()) in shared:
            found = found | {"record": f"{found.get('record', '1')}_{device}"}
        apart[name] = found
    return apart


def _of_one_person(subject: str, name: str) -> Fields:
    stem = split_suffix(name)[0]
    site = next(body_sites_in(stem), "")
    words = [word for word in re.split(r"[-_. ]", stem.replace(site, "", 1)) if word and not SENSOR.fullmatch(word)]
    return {"subject": subject, "record": "_".join(words) or "1", "site": site or "sensor"}
