"""What the shared rules need to know of a study, whatever its analysis.

A method named `*_inputs` gives a rule's named files, and one named `*_arguments` its other arguments. Their
parameters are the rule's wildcards.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, ClassVar

from pdbio._diagnosis import CLASSES
from pdbio.errors import InputError
from pdbio.learning._catalogue import INDEX_NAME, Catalogue, Recipe, model_file
from pdbio.workflow._audits import SHUFFLED, Audits
from pdbio.workflow._config import Settings
from pdbio.workflow._schema import unknown
from pdbio.workflow._searches import Searches
from pdbio.workflow._sources import Source

FINAL, EXTERNAL = "final", "external"
Files = dict[str, Any]


@dataclass(frozen=True)
class Kind:
    """How a kind of model is run. Networks need their own environment, and may use a GPU."""

    learner: str
    is_network: bool = False
    feeds_ensembles: bool = False


@dataclass(frozen=True)
class Lender:
    """The final models that `model_from` names. `sites` is None where only reading the data will tell."""

    catalogue: Catalogue
    index: str
    files: dict[str, str]
    sites: list[str] | None

    @classmethod
    def of_folder(cls, folder: Path, catalogue: Catalogue) -> "Lender":
        files = {recipe.name: str(model_file(folder, recipe.name)) for recipe in catalogue.recipes}
        return cls(catalogue, str(folder / INDEX_NAME), files, catalogue.sites)


@dataclass
class Plan(ABC):
    name: str
    settings: Settings
    source: Source
    lender: Lender | None

    classes: ClassVar[list[str]]  # empty where only the data can tell
    labelled_classes: ClassVar[list[str]]
    kinds: ClassVar[dict[str, Kind]]
    extra_columns: ClassVar[list[str]]
    extra_results: ClassVar[list[str]]
    label_free_results: ClassVar[list[str]] = []

    @classmethod
    @abstractmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> Source:
        """`bases` are the configuration files' folders."""

    @abstractmethod
    def inventory_inputs(self) -> Files: ...

    @abstractmethod
    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        """What a study that trains offers under each name, and the recipes behind that, members first."""

    @abstractmethod
    def learner_settings(self, recipe: Recipe) -> Settings: ...

    @abstractmethod
    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        """The files of a model's rows: `parts`, `members` or `columns`, as `fit_fold` takes them."""

    @abstractmethod
    def plain_rows(self) -> list[str]:
        """Files of records or windows on which the audit can fit a cheap model."""

    @abstractmethod
    def known_sites(self) -> list[str] | None:
        """Where this study's sensors were worn, if that is known without reading them."""

    def check(self) -> None:
        """Raise an InputError for what is bound to fail, before any job starts."""
        if self.trains and self.source.people < 3:
            raise InputError(
                f"{self.source.path}: too few people; {self.source.people}, and splitting by person needs 3"
            )
        if self.lender and "paper" in self.settings["protocols"]:
            raise InputError("protocols: paper needs training, and a study with model_from trains nothing")
        if self.lender and self.settings.get("variants"):
            raise InputError("variants: need training, and a study with model_from trains nothing")
        if self.lender and not self.catalogue.offered:
            raise InputError("model_from: none of its models fits this study's sites")

    @property
    def labelled(self) -> bool:
        return self.source.labelled

    @property
    def trains(self) -> bool:
        return self.lender is None and self.labelled

    @property
    def predicts(self) -> bool:
        return self.lender is not None or self.trains

    @property
    def records_file(self) -> str | None:
        """The cohort's records, in a study that scores people."""
        return self.work("cohort/records.npz") if self.classes == list(CLASSES) else None

    def facts(self) -> set[str]:
        """What else was run, for the methods."""
        return set()

    @property
    def why_only_read(self) -> str:
        return "has no labels and no model_from"

    @cached_property
    def catalogue(self) -> Catalogue:
        offered, recipes = self._borrowed_recipes(self.lender) if self.lender else self.own_recipes()
        simulated = self.source.simulated or bool(self.lender and self.lender.catalogue.simulated)
        return Catalogue(self.settings["analysis"], simulated, offered if self.predicts else {}, recipes)

    def can_apply(self, recipe: Recipe) -> bool:
        return True

    def family(self, model: str) -> str:
        """The name under `models` that stands for this one and its like."""
        return model

    def _borrowed_recipes(self, lender: Lender) -> tuple[dict[str, str], list[Recipe]]:
        recipes = {recipe.name: recipe for recipe in lender.catalogue.recipes}
        if new := [recipe for recipe in recipes.values() if recipe.kind not in self.kinds]:
            raise InputError(f"{lender.index}: holds a model of kind {new[0].kind}, which needs a newer pdbio")
        offered = {name: key for name, key in sorted(lender.catalogue.offered.items()) if self.can_apply(recipes[key])}
        if wanted := self.settings.get("models"):
            short = {name: name if name in wanted else self.family(name) for name in offered}
            if missing := [name for name in wanted if name not in short.values()]:
                raise InputError(f"models: among those of model_from that fit, {unknown('model', missing[0], offered)}")
            offered = {name: key for name, key in offered.items() if short[name] in wanted}
        needed = {name for key in offered.values() for name in (key, *recipes[key].members)}
        return offered, [recipe for recipe in recipes.values() if recipe.name in needed]

    def as_lender(self) -> Lender:
        # The fitted files, not their copies in models/, so that retraining one model reruns only that one here.
        files = {recipe.name: self.fit_file(recipe.name, FINAL, "model") for recipe in self.catalogue.recipes}
        return Lender(self.catalogue, self.result("models"), files, self.known_sites())

    def result(self, name: str) -> str:
        return f"results/{self.name}/{name}"

    def work(self, name: str) -> str:
        return self.result(f"work/{name}")

    def recipe(self, name: str) -> Recipe:
        return next(recipe for recipe in self.catalogue.recipes if recipe.name == name)

    def targets(self) -> list[str]:
        names = ["exclusions.tsv", "provenance.json", "report.html", *self.label_free_results]
        if self.predicts:
            names += ["predictions.tsv", "metrics.tsv", "comparisons.tsv", "splits.tsv", *self.extra_results]
        if self.searches.fits:
            names += ["trials.tsv", "trial_importances.tsv"]
        return [self.result(name) for name in names + ["models"] * self.trains]

    @cached_property
    def searches(self) -> Searches:
        return Searches(self)

    @cached_property
    def audits(self) -> Audits:
        return Audits(self)

    @property
    def folds(self) -> int:
        return int(min(self.settings["folds"], self.source.people))

    def tested_splits(self) -> list[tuple[str, str, int]]:
        """Each split's name in file names, its protocol and its fold."""
        if self.lender:
            return [(EXTERNAL, EXTERNAL, 0)]
        counts = {
            "by_person": min(self.folds, self.settings.get("tested_folds", self.folds)),
            "paper": self.settings["paper_folds"] * ("paper" in self.settings["protocols"]),
        }
        return [(f"{name}-{fold}", name, fold) for name, count in counts.items() for fold in range(1, count + 1)]

    def fold(self, split: str) -> Settings:
        protocol, _, number = split.partition("-")
        fold: Settings = {
            "protocol": "paper" if protocol == "paper" else "by_person",
            "number": int(number) if number else None,
        }
        fold |= {key: self.settings[key] for key in ("validation_share", "seed")}
        fold |= {"shuffle": int(protocol.removeprefix(SHUFFLED))} if protocol.startswith(SHUFFLED) else {}
        return fold | ({"paper_folds": self.settings["paper_folds"]} if protocol == "paper" else {})

    def fit_file(self, model: str, split: str, content: str) -> str:
        folder = "networks" if self.kinds[self.recipe(model).kind].is_network else "fits"
        return self.work(f"{folder}/{model}/{split}.{content}.npz")

    def scoring_model_file(self, model: str, split: str) -> str:
        """The model that scores this split: the borrowed one, or the study's own."""
        return self.lender.files[model] if self.lender else self.fit_file(model, split, "model")

    def member_files(self, recipe: Recipe, split: str) -> list[str]:
        return [self.fit_file(member, split, "scores") for member in recipe.members]

    def simulate_arguments(self) -> Settings:
        seed = [self.settings["seed"], self.name]
        return {"format_name": self.settings["format"], "seed": seed, **self.settings["simulate"]}

    def score_arguments(self) -> Settings:
        return {"bootstrap": {"resamples": self.settings["bootstrap_resamples"], "seed": self.settings["seed"]}}

    def comparison_arguments(self) -> Settings:
        return self.score_arguments() | {"positive": self.classes[-1] if self.classes else None}

    def exclusion_inputs(self) -> Files:
        return self.inventory_inputs()

    def download_arguments(self) -> Settings:
        return {"url": self.source.url}

    def split_arguments(self) -> Settings:
        folds = self.folds if self.trains else None
        return {
            "source": self.source.path,
            "classes": self.labelled_classes,
            "folds": folds,
            "seed": self.settings["seed"],
        }

    def fit_inputs(self, model: str, split: str = EXTERNAL) -> Files:
        """A refit under shuffled labels keeps the settings that its fold's search chose."""
        real = re.sub(rf"^{SHUFFLED}\d+", "by_person", split)
        chosen = {"chosen": self.searches.chosen_file(model, real)} if model in self.searches.by_model else {}
        return self.fold_inputs(model, split) | chosen | ({"labels": self.records_file} if real != split else {})

    def fold_inputs(self, model: str, split: str) -> Files:
        recipe = self.recipe(model)
        files: Files = (
            {"splits": self.result("splits.tsv")} if self.lender is None else {"model": self.lender.files[model]}
        )
        return files | self.row_inputs(recipe, split)

    def fit_minutes(self, model: str) -> int:
        """What to ask a cluster for, to fit or apply a model that is no network."""
        return 30

    def network_minutes(self, model: str) -> int:
        return 240

    def network_megabytes(self, model: str) -> int:
        return 4000

    def apply_arguments(self, model: str) -> Settings:
        kind = self.kinds[self.recipe(model).kind]
        return {"learner": kind.learner, "device": self.settings["device"] if kind.is_network else "cpu"}

    def fit_arguments(self, model: str, split: str) -> Settings:
        recipe = self.recipe(model)
        return self.apply_arguments(model) | {
            "settings": {key: value for key, value in self.learner_settings(recipe).items() if key != "search"},
            "classes": len(self.classes),
            "fold": self.fold(split),
            "scores_all_rows": self.kinds[recipe.kind].feeds_ensembles,
        }

    def collect_inputs(self) -> Files:
        if not self.predicts:
            raise InputError(f"study {self.name}: {self.why_only_read}, so nothing can be predicted")
        names = self.catalogue.offered.values()
        return {
            "scores": [self.fit_file(name, split, "scores") for name in names for split, *_ in self.tested_splits()]
        }

    def collect_arguments(self) -> Settings:
        origins = [
            {"model": model, "protocol": protocol, "fold": fold}
            for model in self.catalogue.offered
            for _, protocol, fold in self.tested_splits()
        ]
        return {"origins": origins, "classes": self.classes, "extra_columns": self.extra_columns}

    def store_inputs(self) -> Files:
        if not self.trains:
            raise InputError(f"study {self.name}: trains nothing, so it has no models of its own")
        return self.inventory_inputs() | {"fitted": list(self.as_lender().files.values())}

    def store_arguments(self) -> Settings:
        return {"catalogue": asdict(self.catalogue)}

    def provenance_inputs(self) -> Files:
        lent = {"lent_models": [self.lender.files[one.name] for one in self.catalogue.recipes]} if self.lender else {}
        return self.inventory_inputs() | lent | ({"lent_index": self.lender.index} if self.lender else {})

    def provenance_arguments(self) -> Settings:
        return {
            "study": self.name,
            "settings": self.settings,
            "simulated": {"data": self.source.simulated, "models": self.catalogue.simulated},
            "table_sha256": self.source.table_sha256,
            "tools": {name: metadata.version(name) for name in ("snakemake", "snakemake-executor-plugin-slurm")},
        }

    def figure_arguments(self) -> Settings:
        return {"simulated": self.catalogue.simulated}

    def page_inputs(self) -> Files:
        files = {"exclusions": self.result("exclusions.tsv"), "provenance": self.result("provenance.json")}
        files |= {"verdict": self.result("verdict.json"), "audit_figures": self.result("audit_figures")}
        scored = {name: self.result(f"{name}.tsv") for name in ("predictions", "metrics", "comparisons")}
        scored |= {"figures": self.result("figures")}
        searched = {"search_figures": self.result("search_figures")} if self.searches.fits else {}
        return self.inventory_inputs() | files | (scored if self.predicts else {}) | searched
