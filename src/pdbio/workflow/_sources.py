"""Where a study's data is. Only listings and small tables are read."""

import hashlib
import importlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from pdbio.errors import InputError
from pdbio.formats._files import SIMULATED_MARKER, DataRoot
from pdbio.formats._recording import Entry, Format
from pdbio.formats._table import TABLE_SUFFIXES
from pdbio.workflow._config import Settings
from pdbio.workflow._shards import Shard, Sharding


@dataclass(frozen=True)
class PublicData:
    url: str
    people: int


_UCI = "https://archive.ics.uci.edu/static/public"
_PUBLIC = {
    "daphnet": PublicData(f"{_UCI}/245/daphnet+freezing+of+gait.zip", 10),
    "uci_har": PublicData(f"{_UCI}/240/human+activity+recognition+using+smartphones.zip", 30),
}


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
    other_paths: list[str] = field(default_factory=list)  # that jobs also read


def locate(written: str, bases: Sequence[Path]) -> Path:
    """A relative path is looked for in the working directory, then beside each configuration file."""
    path = Path(written).expanduser()
    return next((found for found in (path, *(base / path for base in bases)) if found.exists()), path)


def open_source(study: str, settings: Settings, bases: Sequence[Path], sharding: Sharding) -> Source:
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
        shards = {"all": Shard(None, made_files=[folder])}
        return Source(reader, folder, settings["simulate"]["people"], shards, settings["format"] != "apdm", True)
    if download and not (path and path.exists() and (path.is_file() or any(path.iterdir()))):
        public, archive = _PUBLIC[settings["format"]], f"downloads/{study}.zip"
        url = download if isinstance(download, str) else public.url
        return Source(reader, archive, public.people, {"all": Shard(None, made_files=[archive])}, True, url=url)
    if path is None:
        raise InputError("needs a path to its data")

    root = DataRoot(path)
    entries = module.list_entries(root)
    by_subject: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    top = root.top_files()
    tables = [file for file in top if file.name.lower().startswith(("recordings.", "participants."))]
    if settings["format"] == "mpower":
        tables = [file for file in top if file.name.lower().endswith(TABLE_SUFFIXES)]
    return Source(
        reader,
        str(path),
        len(by_subject),
        sharding(by_subject),
        module.has_labels(entries),
        simulated=any(file.name == SIMULATED_MARKER for file in top),
        entries=entries,
        table_sha256={file.name: hashlib.sha256(file.read()).hexdigest() for file in tables},
    )
