"""What the rules of the activity analysis need to know of a study."""

from functools import cached_property

from pdbio.errors import InputError
from pdbio.formats.sensors import is_selected, place_of, site_name, uci_har
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings, check_sites, merge
from pdbio.workflow.plans import PLUGIN, Files, Kind, SensorPlan

_RATE_HZ = 50
_PRODUCT_S, _STEP_S = 1.1e-10, 2e-5  # of training an LSTM on one core, as for the one of freezing


class ActivityPlan(SensorPlan):
    read_step = "pdbio.activity._windows:cut_windows"
    read_output = "windows"
    label_words = ("activity", "activities")
    classes = labelled_classes = []
    extra_columns = ["start_s", "end_s", "record", "segment"]
    extra_results = ["people.tsv", "confusion.tsv", "folds.tsv"]
    kinds = {
        "recommended": Kind("pdbio.activity._recommended"),
        "lstm": Kind("pdbio.activity._lstm", is_network=True),
    }

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: activity has no protocol paper, since its source also tested by person")
        check_sites("sites", self.settings.get("sites", []), self._listed_sites)
        if missing := [site for site in self.model_sites if site not in self._own_sites]:
            raise InputError(
                f"model_from: its models need site {missing[0]}, and this study has {', '.join(self._own_sites)} "
                "(site_names can rename a site)"
            )
        super().check()

    @cached_property
    def _listed_sites(self) -> list[str]:
        written = {entry.site for entry in self.source.entries} or {uci_har.SITE}  # as fetched or simulated
        return sorted({site_name(site, self.site_names) for site in written})

    @cached_property
    def _own_sites(self) -> list[str]:
        return [site for site in self._listed_sites if is_selected(site, self.settings.get("sites"))]

    @cached_property
    def model_sites(self) -> list[str]:
        """In the order of a window's channels."""
        return self.lender.catalogue.recipes[0].preprocessing["sites"] if self.lender else self._own_sites

    def known_sites(self) -> list[str]:
        return sorted(set(map(place_of, self.model_sites)))

    @cached_property
    def _models(self) -> dict[str, Settings]:
        unsearched = {key: value for key, value in self.settings["lstm"].items() if key != "search"}
        offered = {name: self.settings.get(name, {}) | {"model": name} for name in self.settings["models"]}
        return {
            name: merge(unsearched, own) | {"model": "lstm"} if own["model"] == "lstm_search" else own
            for name, own in (offered | self.settings["variants"]).items()
        }

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        sites = {"sites": self.model_sites}
        recipes = [
            Recipe(name, own["model"], sites)
            if own["model"] in self.kinds
            else Recipe(name, PLUGIN, sites | {PLUGIN: name})
            for name, own in self._models.items()
        ]
        return {name: name for name in self._models}, recipes

    def learner_settings(self, recipe: Recipe) -> Settings:
        return {key: value for key, value in self._models[recipe.name].items() if key != "model"}

    def fit_arguments(self, model: str, split: str) -> Settings:
        """Choosing an epoch needs fewer people than choosing among trials, and the others are better trained on."""
        arguments = super().fit_arguments(model, split)
        if self.recipe(model).kind == "lstm" and model not in self.searches:
            arguments["fold"]["validation_share"] /= 2
        return arguments

    def facts(self) -> set[str]:
        names = [name for name, own in self._models.items() if own.get("signal") == "body"] if self.trains else []
        return {fact for name in names for fact in ("body", f"body:{name}")}

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        return {"parts": [self.work("windows.npz")]}

    def plain_rows(self) -> list[str]:
        return [self.work("windows.npz")]

    def read_arguments(self, shard: str) -> Settings:
        return self.stretch_arguments(shard) | {"sites": self.model_sites}

    def epoch_s(self, model: str) -> float:
        own = self._models[model]
        steps = self.sensor_days(None, "total") * 86_400 / len(self._listed_sites) * _RATE_HZ / own["stride_share"]
        products = sum(8 * own[f"units_{layer + 1}"] ** 2 for layer in range(own["layers"]))
        return float(steps * (products * _PRODUCT_S + _STEP_S))

    def first_lent_model(self) -> list[str]:
        """It says which classes there are."""
        return [self.lender.files[self.catalogue.recipes[0].name]] if self.lender else []

    def exclusion_lists(self) -> list[str]:
        unknown_labels = [self.work("windows.json")] if self.lender else []
        return self.inventories() + unknown_labels


PLAN = ActivityPlan
