"""Where a study's data is, and how it divides into shards. Only listings and small tables are read."""

import hashlib
import importlib
import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from pdbio.errors import InputError
from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats._recording import Entry, Format
from pdbio.workflow._config import Settings


@dataclass(frozen=True)
class PublicData:
    url: str
    people: int


_PUBLIC = {"daphnet": PublicData("https://archive.ics.uci.edu/static/public/245/daphnet+freezing+of+gait.zip", 10)}


@dataclass(frozen=True)
class Shard:
    """`fingerprint` changes with what is listed for these people and with their files' sizes, and not with others'.

    Without `subjects` the shard is everyone.
    """

    subjects: list[str] | None
    files: list[str]
    fingerprint: str = ""


@dataclass(frozen=True)
class Source:
    """`entries` is empty while the data is still to be downloaded or simulated."""

    reader: str
    path: str
    people: int
    shards: dict[str, Shard]
    labelled: bool
    simulated: bool = False
    url: str | None = None
    entries: list[Entry] = field(default_factory=list)
    table_sha256: dict[str, str] = field(default_factory=dict)


def locate(written: str, bases: Sequence[Path]) -> Path:
    """A relative path is looked for in the working directory, then beside each configuration file."""
    path = Path(written).expanduser()
    return next((found for found in (path, *(base / path for base in bases)) if found.exists()), path)


def open_source(study: str, settings: Settings, bases: Sequence[Path]) -> Source:
    reader = f"pdbio.formats._{settings['format']}"
    module = cast(Format, importlib.import_module(reader))
    path = locate(settings["path"], bases) if "path" in settings else None
    download = settings.get("download", False)
    if download and settings["format"] not in _PUBLIC:
        raise InputError(f"download: format {settings['format']} has no public download; give a path")
    if "simulate" in settings:
        if path or download:
            raise InputError("simulate: cannot be combined with path or download")
        folder = f"simulated/{study}"
        shards = {"all": Shard(None, [folder])}
        return Source(reader, folder, settings["simulate"]["people"], shards, settings["format"] != "apdm", True)
    if download and not (path and path.exists() and (path.is_file() or any(path.iterdir()))):
        public, archive = _PUBLIC[settings["format"]], f"downloads/{study}.zip"
        url = download if isinstance(download, str) else public.url
        return Source(reader, archive, public.people, {"all": Shard(None, [archive])}, True, url=url)
    if path is None:
        raise InputError("needs a path to its data")

    root = DataRoot(path)
    entries = module.list_entries(root)
    by_subject: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    top = root.top_files()
    tables = [file for file in top if file.name.lower().startswith(("recordings.", "participants."))]
    return Source(
        reader,
        str(path),
        len(by_subject),
        {_shard_name(subject): _shard(subject, by_subject[subject]) for subject in sorted(by_subject)},
        module.has_labels(entries),
        simulated=any(file.name == SIMULATED_MARKER for file in top),
        entries=entries,
        table_sha256={file.name: hashlib.sha256(file.read()).hexdigest() for file in tables},
    )


def _shard_name(subject: str) -> str:
    """Safe as a file name whatever the id, and distinct even where letter case is not."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', subject)[:32]}-{hashlib.sha256(subject.encode()).hexdigest()[:8]}"


def _shard(subject: str, entries: list[Entry]) -> Shard:
    stamps = [_stamp(entry.file) for entry in entries]
    listed = sorted(
        [entry.record, entry.segment, entry.site, entry.file.name, stamp]
        for entry, stamp in zip(entries, stamps, strict=True)
    )
    files = {str(one.file.path) for one, stamp in zip(entries, stamps, strict=True) if stamp and _is_input(one.file)}
    return Shard([subject], sorted(files), hashlib.sha256(json.dumps(listed).encode()).hexdigest()[:16])


def _is_input(file: DataFile) -> bool:
    """The others are followed by their stamps alone. A zip's date changes with anyone's data."""
    return file.member is None and not has_placeholder(file.path)


def has_placeholder(path: Path) -> bool:
    """Snakemake would take `{name}` for a wildcard and `<name>` for a path variable, and has no escape for them."""
    return not set("{}<").isdisjoint(str(path))


def _stamp(file: DataFile) -> str:
    """Empty for a missing file, which is a row in exclusions.tsv and must not stop the study."""
    if file.member:
        return f"{file.member.file_size} {file.member.CRC}"
    try:
        if not file.path.is_file():
            return ""
        status = file.path.stat()
        return str(status.st_size) if _is_input(file) else f"{status.st_size} {status.st_mtime_ns}"
    except OSError:
        return ""
