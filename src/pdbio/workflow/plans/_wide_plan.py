"""What the plans share whose input is a table with a row per record, or other studies' measures, or both."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pdbio.cohort import CohortSettings, Register, person_key
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.wide import Columns, Joined, Reading, layout_of, open_features, people_beside_sources, people_in
from pdbio.workflow.configuration import Settings, locate, spellings
from pdbio.workflow.plans._cohort_keys import cohort_settings_of
from pdbio.workflow.plans._plan import Plan
from pdbio.workflow.plans._sources import Source

_MEGABYTES_PER_MEGABYTE = 30  # a cell is a Python string while it is read


@dataclass(frozen=True)
class WideSource(Source):
    register: Register = field(default_factory=Register)
    subjects: set[str] = field(default_factory=set)
    rows: int = 0
    participants: str | None = None


class WidePlan(Plan):
    source: WideSource

    def __init__(self, *fields: Any) -> None:
        super().__init__(*fields)
        for name, other in self.joined.items():
            other.measures_file()
            if not other.subjects:
                raise InputError(f"from: the data of study {name} is still to be made; give that study a path")
            for extract in other.register.extract(self.wanted_columns(other.register)):
                self.register.add(extract.table(), may_repeat=True)
            subjects = set({person_key(one): one for one in (*sorted(other.subjects), *sorted(self.subjects))}.values())
            self.source = replace(
                self.source,
                subjects=subjects,
                people=len(subjects),
                rows=self.source.rows + other.records,
                simulated=self.source.simulated or other.source.simulated,
            )

    @abstractmethod
    def wanted_columns(self, register: Register) -> list[str]:
        """Of the columns of people's tables, those that this study needs."""

    @classmethod
    @abstractmethod
    def with_own_columns(cls, cohort: CohortSettings, settings: Settings) -> CohortSettings:
        """With the columns that the study names, and that are therefore no measures."""

    @abstractmethod
    def reading_settings(self) -> CohortSettings: ...

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> WideSource:
        if "path" not in settings and "from" not in settings:
            raise InputError("needs a path to its table, or other studies under from")
        paths = {key: locate(settings[key], bases) for key in ("path", "participants") if key in settings}
        cohort = cohort_settings_of(settings, bases)
        participants = str(paths["participants"]) if "participants" in paths else None
        name = str(paths["path"]) if "path" in paths else f"from {', '.join(settings['from'])}"
        reading = Reading(name, _columns(settings), cls.with_own_columns(cohort, settings), participants)
        subjects, register = people_beside_sources(reading, "path" in paths) if "from" in settings else _people(reading)
        return WideSource(
            "",
            reading.source,
            len(set(subjects)),
            {},
            True,
            table_sha256={path.name: DataFile(str(path), path).sha256() for path in paths.values()},
            other_paths=list(map(str, paths.values())),
            places={
                one: key for name, path in paths.items() for one, key in spellings(name, settings[name], path).items()
            },
            register=register,
            subjects=set(subjects),
            rows=len(subjects),
            participants=participants,
        ).with_cohort(settings, cohort)

    @property
    def register(self) -> Register:
        return self.source.register

    @property
    def subjects(self) -> set[str]:
        return self.source.subjects

    @property
    def records(self) -> int:
        return self.source.rows

    def known_sites(self) -> list[str]:
        return []

    def reading(self) -> Reading:
        return Reading(self.source.path, _columns(self.settings), self.reading_settings(), self.source.participants)

    def reading_arguments(self) -> Settings:
        reading = self.reading()
        if not self.joined:
            return {"reading": asdict(reading), "watched": self.source.table_sha256}
        sources = [
            other.as_source() if isinstance(other, WidePlan) else Joined(f"{name}.", ["label"])
            for name, other in self.joined.items()
        ]
        if "path" in self.settings:
            sources.append(
                Joined("", [], Columns(reading.columns.subject, reading.columns.record), reading.settings.notation)
            )
        known = self.register.extract(self.wanted_columns(self.register))
        watched = [self.source.table_sha256, *(other.source.table_sha256 for other in self.joined.values())]
        return {
            "reading": asdict(replace(reading, known=known)),
            "sources": list(map(asdict, sources)),
            "watched": watched,
        }

    def as_source(self) -> Joined:
        label = self.reading_settings().label
        labels = [label.column] if label else []
        return Joined(f"{self.name}.", labels, _columns(self.settings), self.source.cohort.notation)

    def joined_files(self) -> list[str]:
        own = [self.source.path] * ("path" in self.settings and bool(self.joined))
        return [other.measures_file() for other in self.joined.values()] + own

    def reading_megabytes(self) -> int:
        size = Path(self.source.path).stat().st_size if "path" in self.settings else 0
        return 2000 + _MEGABYTES_PER_MEGABYTE * (size // 10**7) * 10 + self.records * len(self.joined) // 10


def _people(reading: Reading) -> tuple[list[str], Register]:
    table = open_features(Path(reading.source), reading.columns, reading.settings.notation)
    people = people_in(table, layout_of(table, reading.columns, reading.settings), reading)
    return people.subjects, people.register


def _columns(settings: Settings) -> Columns:
    own = settings.get("columns", {})
    if unknown := own.keys() - asdict(Columns()).keys():
        raise InputError(f"columns.{min(unknown)}: format features has no signals, and does not take it")
    return Columns(**own)
