"""What the rules of the search need to know of a study. Its methods are named as a plan's."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pdbio.errors import InputError
from pdbio.workflow._code import code_hash
from pdbio.workflow._config import Settings

if TYPE_CHECKING:
    from pdbio.workflow._plan import Plan


@dataclass
class Searches:
    """Every fold has a search of its own, so that none sees its test people."""

    plan: "Plan"

    @cached_property
    def by_model(self) -> dict[str, Settings]:
        recipes = self.plan.catalogue.recipes if self.plan.trains else []
        networks = {
            one.name: self.plan.learner_settings(one) for one in recipes if self.plan.kinds[one.kind].is_network
        }
        return {name: settings["search"] for name, settings in networks.items() if "search" in settings}

    @cached_property
    def fits(self) -> list[tuple[str, str, str, int]]:
        """The model, split, protocol and fold of each search that is reported."""
        return [(model, *split) for model in self.by_model for split in self.plan.tested_splits()]

    def chosen_file(self, model: str, split: str) -> str:
        return self.plan.work(f"search/{model}/{split}/chosen.json")

    def worker_inputs(self, model: str, split: str, worker: str) -> dict[str, Any]:
        return self.plan.fold_inputs(model, split)

    def worker_arguments(self, model: str, split: str, worker: str) -> Settings:
        fitting = {
            key: value for key, value in self.plan.fit_arguments(model, split).items() if key != "scores_all_rows"
        }
        code = code_hash("pdbio.learning.search._worker", fitting["learner"])
        return fitting | {"search": self.by_model[model], "worker": int(worker), "code": code}

    def choice_inputs(self, model: str, split: str) -> dict[str, Any]:
        numbers = range(1, self.by_model[model]["workers"] + 1)
        return {"reports": [self.plan.work(f"search/{model}/{split}/worker-{number}.json") for number in numbers]}

    def choice_arguments(self, model: str, split: str) -> Settings:
        return {"model": model}

    def table_inputs(self) -> dict[str, Any]:
        if not self.fits:
            raise InputError(f"study {self.plan.name}: none of its models has a search")
        return {"histories": [self.plan.work(f"search/{model}/{split}/history.json") for model, split, *_ in self.fits]}

    def table_arguments(self) -> Settings:
        origins = [{"model": model, "protocol": protocol, "fold": fold} for model, _, protocol, fold in self.fits]
        return {"origins": origins, "spaces": {model: search["space"] for model, search in self.by_model.items()}}

    def figure_arguments(self) -> Settings:
        return {"simulated": self.plan.catalogue.simulated}
