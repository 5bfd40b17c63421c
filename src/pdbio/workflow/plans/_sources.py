"""Where a study's data is. Only listings and small tables are read."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from pdbio._plugins import PREFIX
from pdbio.cohort import MIN_PEOPLE, CohortSettings, refuse_respelt
from pdbio.errors import InputError
from pdbio.formats import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats.sensors import Entry, ReadOptions, import_format, people_tables
from pdbio.formats.text import TABLE_SUFFIXES
from pdbio.workflow.configuration import Settings, locate, spellings
from pdbio.workflow.plans._cohort_keys import notation_of
from pdbio.workflow.plans._shards import Shard, Sharding


@dataclass(frozen=True)
class PublicData:
    url: str
    people: int
    sensor_days: float


_UCI = "https://archive.ics.uci.edu/static/public"
_PUBLIC = {
    "daphnet": PublicData(f"{_UCI}/245/daphnet+freezing+of+gait.zip", 10, 0.6),
    "uci_har": PublicData(f"{_UCI}/240/human+activity+recognition+using+smartphones.zip", 30, 0.2),
}


@dataclass(frozen=True)
class Source:
    """`entries` is empty while the data is still to be downloaded or simulated.

    With `more_data`, `parts` are the data sets by name, and the study's own has none.
    """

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
    places: dict[str, str] = field(default_factory=dict)
    parts: dict[str, "Source"] = field(default_factory=dict)
    cohort: CohortSettings = field(default_factory=CohortSettings)

    def with_cohort(self, settings: Settings, cohort: CohortSettings) -> Self:
        """And with its table of visits among the files that are watched."""
        if cohort.visits is None:
            return replace(self, cohort=cohort)
        path = Path(cohort.visits)
        return replace(
            self,
            cohort=cohort,
            table_sha256=self.table_sha256 | {path.name: DataFile(cohort.visits, path).sha256()},
            other_paths=[*self.other_paths, cohort.visits],
            places=self.places | spellings("visits", settings["visits"], path),
        )


def read_options(settings: Settings, label_words: tuple[str, ...]) -> ReadOptions:
    only_leaves_out = all(value is False for value in settings.get("columns", {}).values())
    of_tables = ("files", "events") if only_leaves_out else ("files", "columns", "events")
    if settings["format"] != "table" and (key := next(filter(settings.get, of_tables), None)):
        raise InputError(f"{key}: only format table takes it; the files of {settings['format']} describe themselves")
    given = {key: settings[key] for key in ("units", "rate_hz", "columns", "files", "events") if key in settings}
    return ReadOptions(
        **given, label_words=label_words, notation=notation_of(settings), timezone=settings.get("timezone")
    )


def open_source(
    study: str, settings: Settings, bases: Sequence[Path], sharding: Sharding, options: ReadOptions
) -> Source:
    plugin = settings.get("format_plugin")
    reader = PREFIX + plugin if plugin else f"pdbio.formats.sensors._{settings['format']}"
    module = import_format(reader)
    path = locate(settings["path"], bases) if "path" in settings else None
    download = settings.get("download", False)
    if download and settings["format"] not in _PUBLIC:
        raise InputError(f"download: format {settings['format']} has no public download; give a path")
    if "simulate" in settings:
        if path or download:
            raise InputError("simulate: cannot be combined with path or download")
        if plugin or settings["format"] == "pads":
            raise InputError(f"simulate: format {plugin or 'pads'} cannot be simulated; use table or mpower")
        folder = f"simulated/{study}"
        days = settings["simulate"]["people"] * settings["simulate"]["seconds"] / 86_400
        shards = {"all": Shard(None, made_files=[folder], made_days=days)}
        return Source(reader, folder, settings["simulate"]["people"], shards, settings["format"] != "apdm", True)
    if download and not (path and path.exists() and (path.is_file() or any(path.iterdir()))):
        public, archive = _PUBLIC[settings["format"]], f"downloads/{study}.zip"
        url = download if isinstance(download, str) else public.url
        shards = {"all": Shard(None, made_files=[archive], made_days=public.sensor_days)}
        return Source(reader, archive, public.people, shards, True, url=url)
    if path is None:
        raise InputError("needs a path to its data")

    root = DataRoot(path)
    entries = module.list_entries(root, options)
    by_subject: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    refuse_respelt(str(path), by_subject)
    if len(by_subject) < MIN_PEOPLE:  # a column that only seems to hold labels must not stop so few from being read
        options = replace(options, label_words=("label",) * bool(options.label_words))
    top = root.top_files()
    tables = [file for file in top if file.name.lower().startswith(("recordings.", "participants.", "visits."))]
    if settings["format"] == "mpower":
        tables = [file for file in top if file.name.lower().endswith(TABLE_SUFFIXES)]
    if settings["format"] == "pads":
        tables += people_tables(root)
    return Source(
        reader,
        str(path),
        len(by_subject),
        sharding(by_subject),
        module.has_labels(entries, options),
        simulated=any(file.name == SIMULATED_MARKER for file in top),
        entries=entries,
        table_sha256={file.name: hashlib.sha256(file.read()).hexdigest() for file in tables},
        places=spellings("data", settings["path"], path),
    )
