"""From a screening study's models and variants to recipes, with each learner's settings."""

from dataclasses import dataclass, field

from pdbio.cohort import role_of
from pdbio.errors import InputError
from pdbio.learning import Recipe
from pdbio.models import TOGETHER
from pdbio.screening._listed import ScreeningData, plain_segments
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import PLUGIN, Kind

MODELS = ("recommended", "forest", "lstm", "cnn", "cnn_ensemble", "hsmm", "hmm")
KINDS = {
    "recommended": Kind("pdbio.models._recommended"),
    "gait_classifier": Kind("pdbio.models._recommended"),
    "gait_states": Kind("pdbio.screening.gait._states", feeds_ensembles=True),
    "forest": Kind("pdbio.screening.models._forest"),
    "lstm": Kind("pdbio.screening.models._lstm", is_network=True),
    "cnn": Kind("pdbio.screening.models._cnn", is_network=True),
    "cnn_member": Kind("pdbio.screening.models._member", is_network=True, feeds_ensembles=True),
    "cnn_ensemble": Kind("pdbio.screening.models._stacker"),
}
_CLASSIFIER_KEYS = ("penalty", "inner_folds", "segments", "sensors")
_GROUP_KEYS = ("group_by", "device_groups", "min_group_people")
_PARTS_UNDER_A_MEAN = 4  # a mean needs no held-out scores, so more people can teach
_SIGNAL_KEYS = ("frame", "wavelet")


def signals_name(settings: Settings) -> str:
    return "-".join(settings[key] for key in _SIGNAL_KEYS)


def features_name(options: Settings) -> str:
    kind = "published" if options["as_published"] else "corrected"
    return f"{options['entropy_bins']}-{options['information_bins']}-{kind}"


def feature_options(name: str) -> Settings:
    entropy_bins, information_bins, kind = name.split("-")
    bins = {"entropy_bins": int(entropy_bins), "information_bins": int(information_bins)}
    return bins | {"as_published": kind == "published"}


@dataclass
class ScreeningModels:
    """A recipe's preprocessing holds all that another study needs to feed it."""

    study: Settings
    data: ScreeningData
    recipes: list[Recipe] = field(default_factory=list)
    settings: dict[str, Settings] = field(default_factory=dict)
    training_share: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.offered = {name: name for name in (*self.study["models"], *self.study["variants"])}
        for name in self.offered:
            if name not in (*MODELS, *self.study["variants"]):
                self._add_plugin(name)
                continue
            own = {key: self.study[key] for key in _SIGNAL_KEYS} | (
                self.study["variants"].get(name) or self.study[name]
            )
            model = own.pop("model", name)
            self.data.check_selection(f"{name}.", own, self.data.series())
            own |= {"segments": plain_segments(own)} if "segments" in own else {}
            first = len(self.recipes)
            self._add_model(name, model, own)
            self.training_share |= {recipe.name: own.get("training_share", 1) for recipe in self.recipes[first:]}

    def learning_curves(self) -> dict[str, dict[str, float]]:
        """For each model with variants that differ from it only in their share of the training people: all shares."""
        curves: dict[str, dict[str, float]] = {}
        for name, own in self.study["variants"].items():
            model = own["model"]
            changed = {key for key, value in own.items() if self.study[model].get(key) != value}
            if model in self.study["models"] and changed == {"model", "training_share"}:
                curves.setdefault(model, {model: self.training_share[model]})[name] = self.training_share[name]
        return {model: shares for model, shares in curves.items() if len(set(shares.values())) > 1}

    def _add_plugin(self, name: str) -> None:
        steps = {"signals": signals_name(self.study), "features": features_name(self.study["features"])}
        self._add(Recipe(name, PLUGIN, steps | {"series": self.data.series(), PLUGIN: name}), {})
        self.training_share[name] = 1

    def _add_model(self, name: str, model: str, own: Settings) -> None:
        steps = {"signals": signals_name(own), "series": self.data.series(own)}
        features = {"features": features_name(self.study["features"])}
        gait = {"gait": self._gait(), "series": steps["series"]}
        classifier = {key: own[key] for key in _CLASSIFIER_KEYS if key in own}
        if model == "recommended":
            members = self._add_chains(name, own["states"], self.study[own["states"]]) if "states" in own else []
            self._add(Recipe(name, model, steps | features | {"motor": self.data.walks()}, members), classifier)
        elif model in ("hsmm", "hmm"):
            classifier |= {key: own[key] for key in _GROUP_KEYS if own["group_by"] == "medication"}
            self._add(Recipe(name, "gait_classifier", gait, self._add_chains(name, model, own)), classifier)
        elif model == "cnn_ensemble":
            self._add_ensemble(name, own, steps)
        else:
            label = role_of(self.study.get("label", {}).get("column", ""), list)
            if label in own.get("covariates", []):
                raise InputError(f"{name}.covariates: {label} is the label; set covariates: []")
            self._add(Recipe(name, model, steps | (features if model == "forest" else {})), own)

    def _add_ensemble(self, name: str, own: Settings, steps: Settings) -> None:
        segments = list(dict.fromkeys(segment for segment, _ in steps["series"]))
        network = {key: value for key, value in own.items() if key not in ("stacker", "reseeds")}
        network["parts"] = 2 if own["stacker"]["kind"] == "forest" else _PARTS_UNDER_A_MEAN
        members = []
        for segment in segments:
            for reseed in range(own["reseeds"]):
                members.append(f"{name}.{segment}.{reseed + 1}")
                self._add(Recipe(members[-1], "cnn_member", steps), network | {"segments": [segment], "reseed": reseed})
        stacker = {"segments": segments, "per_person": own["per_person"], "stacker": own["stacker"]}
        self._add(Recipe(name, "cnn_ensemble", {"series": steps["series"]}, members), stacker)

    def _add_chains(self, name: str, model: str, own: Settings) -> list[str]:
        walks = [pair for pair in self.data.walks() if pair in self.data.series(own)]
        if not walks:
            raise InputError(f"{name}: needs walks from a pocket or the trunk; name them in gait: segments and sites")
        segments = list(dict.fromkeys(segment for segment, _ in walks))
        sets = segments * ("each" in own["walks"]) + [TOGETHER] * (TOGETHER in own["walks"])
        chain = {key: value for key, value in own.items() if key not in (*_CLASSIFIER_KEYS, *_SIGNAL_KEYS)}
        steps = {"gait": self._gait(), "series": walks}
        for one in sets:
            self._add(Recipe(f"{name}.{model}.{one}", "gait_states", steps), chain | {"walks": one})
        return [recipe.name for recipe in self.recipes[-len(sets) :]]

    def _gait(self) -> Settings:
        return {"walks": self.data.walks(), **{key: self.study["gait"][key] for key in ("heading", "flip", "trim_s")}}

    def _add(self, recipe: Recipe, settings: Settings) -> None:
        self.recipes.append(recipe)
        self.settings[recipe.name] = settings
