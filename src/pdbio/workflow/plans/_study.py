"""A study's data, and the models that it trains or borrows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from pdbio import _plugins
from pdbio._wording import unknown
from pdbio.cohort import MIN_PEOPLE, Outcome, Register, relatives_among
from pdbio.errors import InputError
from pdbio.learning import WITHOUT, Catalogue, Recipe
from pdbio.workflow.configuration import ESTIMATORS, Settings
from pdbio.workflow.plans._lender import Lender
from pdbio.workflow.plans._sources import Source

PLUGIN = "plugin"  # the kind of a user's own model, whose preprocessing names it
ESTIMATOR, RESIDUALS_OF = "estimator", "residuals_of"  # in a recipe's preprocessing: a class's name, and confounds


@dataclass(frozen=True)
class Kind:
    """How a kind of model is run. Networks need their own environment, and may use a GPU."""

    learner: str
    is_network: bool = False
    feeds_ensembles: bool = False


ESTIMATOR_KIND = Kind("pdbio.models._estimator")


@dataclass
class Study(ABC):
    name: str
    settings: Settings
    source: Source
    lender: Lender | None
    saved_split: dict[str, int] = field(default_factory=dict)
    joined: dict[str, "Study"] = field(default_factory=dict)  # the studies under `from`

    classes: ClassVar[list[str]]  # empty where only the data can tell
    labelled_classes: ClassVar[list[str]]
    kinds: ClassVar[dict[str, Kind]]
    extra_columns: ClassVar[list[str]]
    extra_results: ClassVar[list[str]]
    label_free_results: ClassVar[list[str]] = []
    pretrained: ClassVar[Path | None] = None  # the models that ship with pdbio
    extra: ClassVar[str] = "networks"  # what must be installed for the rules outside the sensors environment

    @property
    @abstractmethod
    def register(self) -> Register: ...

    @property
    @abstractmethod
    def subjects(self) -> set[str]:
        """Those who have a record."""

    @cached_property
    def relatives(self) -> list[tuple[str, str]]:
        return relatives_among(self.register, self.subjects, self.source.cohort.group) if self.subjects else []

    @abstractmethod
    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        """What a study that trains offers under each name, and the recipes behind that, members first."""

    @abstractmethod
    def learner_settings(self, recipe: Recipe) -> Settings: ...

    @property
    def why_untrainable(self) -> str | None:
        """Such a study can still be read, for the targets that need no more."""
        if self.trains and self.source.people < MIN_PEOPLE:
            return (
                f"{self.source.path}: too few people; {self.source.people}, and splitting by person needs {MIN_PEOPLE}"
            )
        return None

    @property
    def labelled(self) -> bool:
        return self.source.labelled

    @property
    def trains(self) -> bool:
        return self.lender is None and self.labelled

    @property
    def stores_models(self) -> bool:
        return self.trains

    @property
    def predicts(self) -> bool:
        return self.lender is not None or self.trains

    @property
    def outcome(self) -> Outcome | None:
        """None where moments are scored."""
        return None

    @property
    def scores_people(self) -> bool:
        return self.outcome is not None

    @property
    def records(self) -> int:
        """Or scans. None are counted of data that is still to be made."""
        return len(self.source.entries)

    @property
    def has_networks(self) -> bool:
        return self.predicts and any(self.kind_of(recipe).is_network for recipe in self.catalogue.recipes)

    @property
    def simulated(self) -> bool:
        """The data, or the data of borrowed models."""
        return self.catalogue.simulated

    def kind_of(self, recipe: Recipe) -> Kind:
        if ESTIMATOR in recipe.preprocessing:
            return ESTIMATOR_KIND
        if recipe.kind == PLUGIN:
            return Kind(_plugins.PREFIX + recipe.preprocessing[PLUGIN])
        return self.kinds[recipe.kind]

    @cached_property
    def catalogue(self) -> Catalogue:
        offered, recipes = self._borrowed_recipes(self.lender) if self.lender else self.own_recipes()
        recipes = recipes if self.lender else list(map(self._completed, recipes))
        simulated = self.source.simulated or bool(self.lender and self.lender.catalogue.simulated)
        offered = offered if self.predicts else {}
        return Catalogue(self.settings["analysis"], simulated, offered, recipes, outcome=self.outcome)

    def _completed(self, recipe: Recipe) -> Recipe:
        """With what the analyses leave to all plans."""
        steps = dict(recipe.preprocessing)
        if own := self.settings.get(ESTIMATORS, {}).get(recipe.name.partition(WITHOUT)[0]):
            steps[ESTIMATOR] = own[ESTIMATOR]
            del steps[PLUGIN]
        if self.adjustment == "residualise" and not self.kind_of(replace(recipe, preprocessing=steps)).feeds_ensembles:
            if not self.takes_residuals(recipe):
                raise InputError(
                    f"adjust: {recipe.name} has no table of features to residualise; use reweight or match"
                )
            steps[RESIDUALS_OF] = self.settings["adjust"]["by"]
        return replace(recipe, preprocessing=steps)

    def takes_residuals(self, recipe: Recipe) -> bool:
        return False

    @property
    def adjustment(self) -> str | None:
        return self.settings["adjust"].get("method", "reweight") if "adjust" in self.settings else None

    def can_apply(self, recipe: Recipe) -> bool:
        return True

    def measures_file(self) -> str:
        """What another study takes from this one with `from`."""
        raise InputError(f"from: study {self.name} has no measures of people; use screening, measures or imaging")

    def family(self, model: str) -> str:
        """The name under `models` that stands for this one and its like."""
        return model

    def _borrowed_recipes(self, lender: Lender) -> tuple[dict[str, str], list[Recipe]]:
        recipes = {recipe.name: recipe for recipe in lender.catalogue.recipes}
        if new := [recipe for recipe in recipes.values() if recipe.kind not in (*self.kinds, PLUGIN)]:
            raise InputError(f"{lender.index}: holds a model of kind {new[0].kind}, which needs a newer pdbio")
        lacking = [name for name in self.settings.get("models", ()) if name in lender.catalogue.withheld]
        if lacking or not recipes:
            name = "".join((lacking or lender.catalogue.withheld)[:1])
            raise InputError(
                f"model_from: {name} was not stored, because it would hold its training rows; name the study that "
                "trains it, and not its models folder"
            )
        offered = {name: key for name, key in sorted(lender.catalogue.offered.items()) if self.can_apply(recipes[key])}
        if wanted := self.settings.get("models"):
            short = {name: name if name in wanted else self.family(name) for name in offered}
            if missing := [name for name in wanted if name not in short.values()]:
                raise InputError(f"models: among those of model_from that fit, {unknown('model', missing[0], offered)}")
            offered = {name: key for name, key in offered.items() if short[name] in wanted}
        needed = {name for key in offered.values() for name in (key, *recipes[key].members)}
        return offered, [recipe for recipe in recipes.values() if recipe.name in needed]

    def result(self, name: str) -> str:
        return f"results/{self.name}/{name}"

    def work(self, name: str) -> str:
        return self.result(f"work/{name}")

    def recipe(self, name: str) -> Recipe:
        if name not in self._recipes:
            raise InputError(f"study {self.name}: {unknown('model', name, self._recipes)}")
        return self._recipes[name]

    @cached_property
    def _recipes(self) -> dict[str, Recipe]:
        return {recipe.name: recipe for recipe in self.catalogue.recipes}

    def plugins(self) -> list[_plugins.Plugin]:
        names = [recipe.preprocessing[PLUGIN] for recipe in self.catalogue.recipes if PLUGIN in recipe.preprocessing]
        return [_plugins.require(name) for name in filter(None, [*names, self.settings.get("format_plugin")])]

    def refuse_if_untrainable(self) -> None:
        if reason := self.why_untrainable:
            raise InputError(f"study {self.name}: {reason}")
