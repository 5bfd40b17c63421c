"""What the rules need to know of a screening study in the format `features`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import TABLE_LABEL, CohortSettings, Outcome, Register
from pdbio.errors import InputError
from pdbio.formats.text import plain_name
from pdbio.learning import WITHOUT, Recipe
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import (
    PLUGIN,
    Files,
    Kind,
    SharedPlan,
    WidePlan,
    WideSource,
    written_label,
)

KINDS = {"recommended": Kind("pdbio.models._recommended"), "forest": Kind("pdbio.models._forest")}
_MODELS_OF_SIGNALS = ("lstm", "cnn", "cnn_ensemble", "hsmm", "hmm")
_NEED_SIGNALS = ("simulate", "download", "files", "rate_hz", "units", "segments", "sites")
_OWN_SOURCE = "table"


class TablePlan(WidePlan, SharedPlan):
    kinds = KINDS
    label_free_results = ["columns.tsv"]

    def wanted_columns(self, register: Register) -> list[str]:
        label = written_label(self.settings["label"]) if "label" in self.settings else self.lent_label or TABLE_LABEL
        cohort = self.source.cohort
        named = [label.column, *cohort.confounds, *([cohort.group] if isinstance(cohort.group, str) else [])]
        return [*named, *register.roles, *filter(label.is_confounded_by, register.origins)]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> WideSource:
        if key := next(filter(settings.get, _NEED_SIGNALS), None):
            raise InputError(f"{key}: format features has no signals, and does not take it")
        if any(settings["cohort"].values()):
            raise InputError("cohort: format features takes every row of its table; remove the unwanted ones there")
        return super().open(study, settings, bases)

    @classmethod
    def with_own_columns(cls, cohort: CohortSettings, settings: Settings) -> CohortSettings:
        return replace(cohort, label=written_label(settings["label"]) if "label" in settings else TABLE_LABEL)

    def reading_settings(self) -> CohortSettings:
        return self.cohort_settings(self.label)

    @property
    def usual_label(self) -> Outcome:
        return TABLE_LABEL

    @property
    def why_only_read(self) -> str:
        return "has no column label with cases and controls, no key label and no model_from"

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
        yield from [f"joins the measures of {', '.join(self.joined)}"] if self.joined else findings_of(self.reading())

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

    def measures_file(self) -> str:
        return self.source.path


PLAN = TablePlan
