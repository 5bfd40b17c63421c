"""What the rules need to know of a screening study in the format `features`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pdbio._wording import counted
from pdbio.cohort import TABLE_LABEL, Outcome, Register, person_key
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.text import plain_name
from pdbio.learning import WITHOUT, Recipe
from pdbio.tables._layout import Columns, layout_of
from pdbio.tables._people import Joined, Reading, open_features, people_beside_sources, people_in
from pdbio.workflow.configuration import Settings, locate, spellings
from pdbio.workflow.plans import PLUGIN, Files, Kind, SharedPlan, Source, cohort_settings_of, written_label

KINDS = {"recommended": Kind("pdbio.models._recommended"), "forest": Kind("pdbio.models._forest")}
_MODELS_OF_SIGNALS = ("lstm", "cnn", "cnn_ensemble", "hsmm", "hmm")
_NEED_SIGNALS = ("simulate", "download", "files", "rate_hz", "units", "segments", "sites")
_OWN_SOURCE = "table"
_MEGABYTES_PER_MEGABYTE = 30  # a cell is a Python string while it is read


@dataclass(frozen=True)
class TableSource(Source):
    register: Register = field(default_factory=Register)
    subjects: set[str] = field(default_factory=set)
    rows: int = 0
    participants: str | None = None


class TablePlan(SharedPlan):
    source: TableSource
    kinds = KINDS
    label_free_results = ["columns.tsv"]

    def __init__(self, *fields: Any) -> None:
        super().__init__(*fields)
        for name, other in self.joined.items():
            other.measures_file()
            if not other.subjects:
                raise InputError(f"from: the data of study {name} is still to be made; give that study a path")
            for extract in other.register.extract(self._wanted(other.register)):
                self.register.add(extract.table(), may_repeat=True)
            subjects = set({person_key(one): one for one in (*sorted(other.subjects), *sorted(self.subjects))}.values())
            self.source = replace(
                self.source,
                subjects=subjects,
                people=len(subjects),
                rows=self.source.rows + other.records,
                simulated=self.source.simulated or other.source.simulated,
            )

    def _wanted(self, register: Register) -> list[str]:
        """Of the columns of people's tables, those that this study needs."""
        label = written_label(self.settings["label"]) if "label" in self.settings else self.lent_label or TABLE_LABEL
        cohort = self.source.cohort
        named = [label.column, *cohort.confounds, *([cohort.group] if isinstance(cohort.group, str) else [])]
        return [*named, *register.roles, *filter(label.is_confounded_by, register.origins)]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> TableSource:
        if key := next(filter(settings.get, _NEED_SIGNALS), None):
            raise InputError(f"{key}: format features has no signals, and does not take it")
        if any(settings["cohort"].values()):
            raise InputError("cohort: format features takes every row of its table; remove the unwanted ones there")
        if "path" not in settings and "from" not in settings:
            raise InputError("needs a path to its table, or other studies under from")
        paths = {key: locate(settings[key], bases) for key in ("path", "participants") if key in settings}
        cohort = cohort_settings_of(settings, bases)
        label = written_label(settings["label"]) if "label" in settings else TABLE_LABEL
        participants = str(paths["participants"]) if "participants" in paths else None
        name = str(paths["path"]) if "path" in paths else f"from {', '.join(settings['from'])}"
        reading = Reading(name, _columns(settings), replace(cohort, label=label), participants)
        subjects, register = people_beside_sources(reading, "path" in paths) if "from" in settings else _people(reading)
        return TableSource(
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
    def usual_label(self) -> Outcome:
        return TABLE_LABEL

    @property
    def why_only_read(self) -> str:
        return "has no column label with cases and controls, no key label and no model_from"

    @property
    def records(self) -> int:
        return self.source.rows

    def check(self) -> None:
        if self.label and plain_name(self.label.column) not in self.register.origins:
            raise InputError(
                f"label: {self.source.path} has no column {self.label.column}; if another table has it, name that "
                "table in participants"
            )
        if self.lender and not any(map(self.can_apply, self.lender.catalogue.recipes)):
            raise InputError("model_from: its models need signals, and this study has a table of features")
        super().check()

    def findings(self) -> Iterator[str]:
        from pdbio.tables._reading import findings_of  # slow to import, and only pdbio check needs it

        yield f"{self.source.path}: {counted(self.source.people, 'person')}, {counted(self.source.rows, 'row')}"
        yield from [f"joins the measures of {', '.join(self.joined)}"] if self.joined else findings_of(self._reading())

    def known_sites(self) -> list[str]:
        return []

    def can_apply(self, recipe: Recipe) -> bool:
        return not recipe.preprocessing["series"]

    @cached_property
    def _models(self) -> dict[str, Settings]:
        own = {name: self.settings.get(name, {}) | {"model": name} for name in self.settings["models"]}
        own |= self.settings["variants"]
        first = self.settings["models"][0]
        sources = [*self.joined, *[_OWN_SOURCE] * ("path" in self.settings)]
        return own | {f"{first}{WITHOUT}{source}": own[first] for source in sources if len(sources) > 1}

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        recipes = []
        for name, own in self._models.items() if self.trains else ():
            if own["model"] in _MODELS_OF_SIGNALS:
                raise InputError(f"models: {own['model']} needs signals; a table takes {' and '.join(KINDS)}")
            is_own = own["model"] in KINDS
            recipes.append(
                Recipe(
                    name,
                    own["model"] if is_own else PLUGIN,
                    {"series": []} | ({} if is_own else {PLUGIN: name.partition(WITHOUT)[0]}),
                )
            )
        return {one.name: one.name for one in recipes}, recipes

    def learner_settings(self, recipe: Recipe) -> Settings:
        return self._models[recipe.name] | {"feature_set": "all", "segments": None, "sensors": None}

    def fit_arguments(self, model: str, split: str) -> Settings:
        own = {"training_share": self._models[model].get("training_share", 1)}
        if source := model.partition(WITHOUT)[2]:
            is_other = source in self.joined
            own["without"] = {
                "starts": [f"{one}." for one in ([source] if is_other else self.joined)],
                "others": not is_other,
            }
        return super().fit_arguments(model, split) | own

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        return {"parts": self.plain_rows()}

    def plain_rows(self) -> list[str]:
        return [self.work("cohort/features.npz")]

    def inventories(self) -> list[str]:
        return [self.work("cohort/inventory.json")]

    def _reading(self) -> Reading:
        settings = self.cohort_settings(self.label)
        return Reading(self.source.path, _columns(self.settings), settings, self.source.participants)

    def reading_arguments(self) -> Settings:
        reading = self._reading()
        if not self.joined:
            return {"reading": asdict(reading), "watched": self.source.table_sha256}
        sources = [
            other.as_source() if isinstance(other, TablePlan) else Joined(f"{name}.", ["label"])
            for name, other in self.joined.items()
        ]
        if "path" in self.settings:
            sources.append(
                Joined("", [], Columns(reading.columns.subject, reading.columns.record), reading.settings.notation)
            )
        known = self.register.extract(self._wanted(self.register))
        watched = [self.source.table_sha256, *(other.source.table_sha256 for other in self.joined.values())]
        return {
            "reading": asdict(replace(reading, known=known)),
            "sources": list(map(asdict, sources)),
            "watched": watched,
        }

    def as_source(self) -> Joined:
        labels = [self.label.column] if self.label else []
        return Joined(f"{self.name}.", labels, _columns(self.settings), self.source.cohort.notation)

    def measures_file(self) -> str:
        return self.source.path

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


PLAN = TablePlan
