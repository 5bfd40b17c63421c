"""What the rules need to know of a screening study in the format `features`."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import CASE, CONTROL
from pdbio.errors import InputError
from pdbio.formats.text import CENTRE_NAMES, TABLE_LABEL, Label, People, column_named, plain_name, read_cells
from pdbio.learning import Recipe
from pdbio.tables._layout import Columns
from pdbio.tables._people import people_in, subjects_of, with_participants
from pdbio.workflow.configuration import Settings, locate, spellings
from pdbio.workflow.plans import PLUGIN, Files, Kind, SharedPlan, Source, check_both_classes, written_label

KINDS = {"recommended": Kind("pdbio.models._recommended"), "forest": Kind("pdbio.models._forest")}
_MODELS_OF_SIGNALS = ("lstm", "cnn", "cnn_ensemble", "hsmm", "hmm")
_NEED_SIGNALS = ("simulate", "download", "files", "rate_hz", "units", "segments", "sites")
_MEGABYTES_PER_MEGABYTE = 30  # a cell is a Python string while it is read


@dataclass(frozen=True)
class TableSource(Source):
    listed: People = field(default_factory=dict)
    rows: int = 0
    participants: str | None = None


class TablePlan(SharedPlan):
    source: TableSource
    kinds = KINDS
    label_free_results = ["columns.tsv"]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> TableSource:
        if key := next(filter(settings.get, _NEED_SIGNALS), None):
            raise InputError(f"{key}: format features has no signals, and does not take it")
        if any(settings["cohort"].values()):
            raise InputError("cohort: format features takes every row of its table; remove the unwanted ones there")
        if "path" not in settings:
            raise InputError("needs a path to its table")
        paths = {key: locate(settings[key], bases) for key in ("path", "participants") if key in settings}
        subject, label = _columns(settings).subject, settings.get("label", {}).get("column", TABLE_LABEL.column)
        cells = read_cells(paths["path"], subject, [plain_name(label), *CENTRE_NAMES])
        listed = with_participants(people_in(cells, subject, list(cells)), paths.get("participants"), subject)
        return TableSource(
            "",
            str(paths["path"]),
            len(listed),
            {},
            True,
            table_sha256={one.name: hashlib.sha256(one.read_bytes()).hexdigest() for one in paths.values()},
            other_paths=list(map(str, paths.values())),
            places={
                one: key for name, path in paths.items() for one, key in spellings(name, settings[name], path).items()
            },
            listed=listed,
            rows=len(subjects_of(cells, subject)),
            participants=str(paths["participants"]) if "participants" in paths else None,
        )

    def listed_people(self) -> People:
        return self.source.listed

    @cached_property
    def label(self) -> Label | None:
        """The study's own, or else the usual one if the table has values of its classes."""
        if "label" in self.settings:
            return written_label(self.settings["label"])
        classes = {TABLE_LABEL.class_of(TABLE_LABEL.written(self.source.listed, one)) for one in self.source.listed}
        return TABLE_LABEL if classes & {CASE, CONTROL} else None

    @property
    def why_only_read(self) -> str:
        return "has no column label with cases and controls, no key label and no model_from"

    @property
    def records(self) -> int:
        return self.source.rows

    def check(self) -> None:
        people = self.source.listed
        if self.label and not column_named({name for row in people.values() for name in row}, self.label.column):
            raise InputError(
                f"label: {self.source.path} has no column {self.label.column}; if another table has it, name that "
                "table in participants"
            )
        if self.label and self.trains:
            check_both_classes(self.label, people, people)
        if self.lender and not any(map(self.can_apply, self.lender.catalogue.recipes)):
            raise InputError("model_from: its models need signals, and this study has a table of features")
        super().check()

    def findings(self) -> Iterator[str]:
        from pdbio.tables._reading import findings_of  # slow to import, and only pdbio check needs it

        yield f"{self.source.path}: {counted(self.source.people, 'person')}, {counted(self.source.rows, 'row')}"
        yield from findings_of(self.reading_arguments()["reading"])

    def known_sites(self) -> list[str]:
        return []

    def can_apply(self, recipe: Recipe) -> bool:
        return not recipe.preprocessing["series"]

    @cached_property
    def _models(self) -> dict[str, Settings]:
        own = {name: self.settings.get(name, {}) | {"model": name} for name in self.settings["models"]}
        return own | self.settings["variants"]

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        recipes = []
        for name, own in self._models.items() if self.trains else ():
            if own["model"] in _MODELS_OF_SIGNALS:
                raise InputError(f"models: {own['model']} needs signals; a table takes {' and '.join(KINDS)}")
            is_own = own["model"] in KINDS
            recipes.append(
                Recipe(name, own["model"] if is_own else PLUGIN, {"series": []} | ({} if is_own else {PLUGIN: name}))
            )
        return {one.name: one.name for one in recipes}, recipes

    def learner_settings(self, recipe: Recipe) -> Settings:
        return self._models[recipe.name] | {"feature_set": "all", "segments": None, "sensors": None}

    def fit_arguments(self, model: str, split: str) -> Settings:
        return super().fit_arguments(model, split) | {"training_share": self._models[model].get("training_share", 1)}

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        return {"parts": self.plain_rows()}

    def plain_rows(self) -> list[str]:
        return [self.work("cohort/features.npz")]

    def inventories(self) -> list[str]:
        return [self.work("cohort/inventory.json")]

    def reading_arguments(self) -> Settings:
        reading = {
            "source": self.source.path,
            "columns": asdict(_columns(self.settings)),
            "label": self.label and asdict(self.label),
            "confounds": [*self.settings.get("confounds", []), *self.covariates()],
            "trains": self.trains,
            "participants": self.source.participants,
        }
        return {"reading": reading, "watched": self.source.table_sha256}

    def reading_megabytes(self) -> int:
        return 2000 + _MEGABYTES_PER_MEGABYTE * (Path(self.source.path).stat().st_size // 10**7) * 10


def _columns(settings: Settings) -> Columns:
    own = settings.get("columns", {})
    if unknown := own.keys() - asdict(Columns()).keys():
        raise InputError(f"columns.{min(unknown)}: format features has no signals, and does not take it")
    return Columns(**own)


PLAN = TablePlan
