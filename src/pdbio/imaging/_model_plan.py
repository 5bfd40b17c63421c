"""What the rules need to know of an imaging study's models, whether it has scans or ready-made matrices."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from pdbio.cohort import MIN_PEOPLE_PER_CLASS, UNLABELLED
from pdbio.errors import InputError
from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._ensembles import FULL_MAP_MB, KEPT_MAPS, keeps_maps
from pdbio.imaging._recipes import KINDS, ImagingModels
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import PLUGIN, SHUFFLED, Files, PeoplePlan

_MATRIX_S = 0.02


class ModelPlan(PeoplePlan):
    extra_results = []
    kinds = KINDS
    extra = "imaging"

    @property
    @abstractmethod
    def _people(self) -> dict[str, tuple[str, int]]:
        """Each person's centre and class."""

    @property
    @abstractmethod
    def _diffusion_share(self) -> float: ...

    @property
    def _view_names(self) -> Sequence[str]:
        return ALGORITHMS

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: imaging has no protocol paper, since its sources also meant to test by person")
        if self.lender and not self.catalogue.offered:
            raise InputError("model_from: its models need diffusion scans or ready-made matrices that this study lacks")
        super().check()

    def facts(self) -> set[str]:
        flags = {"occlusion": self._occluded(), "controls": self._controlled(), "focus": self.focused()}
        flags["singles"] = [name for name in self.catalogue.offered if ".single" in name]
        facts = set(filter(flags.__getitem__, flags))
        for cell in (one.preprocessing["cell"] for one in self._of_kind("cnn")):
            facts |= {f"map:{cell['input']}", f"start:{'pretrained' if cell['pretrained'] else 'random'}"}
        facts |= {f"voxels:{one.name}" for one in self._of_kind("voxels")}
        return facts | {f"{one.name}:{one.preprocessing['input']}" for one in self._of_kind("recommended")}

    def results(self) -> list[str]:
        return super().results() + list(map(self.result, self._explanations().values()))

    def focused(self) -> list[str]:
        """The CNNs that weigh voxels by the training labels. The first release's do not say, so they are named too."""
        return [recipe.name for recipe in self._of_kind("cnn") if recipe.preprocessing["focus"]]

    def _controlled(self) -> list[str]:
        return self._occluded() if self.trains and self.settings["occlusion"]["controls"] else []

    def control_files(self) -> list[str]:
        """The occlusion of a network that learnt from shuffled labels, in the first fold."""
        return [self.work(f"occlusion/{name}/{SHUFFLED}1-1.npz") for name in self._controlled()]

    def control_names(self) -> list[str]:
        return self._controlled()

    def scan_pictures(self) -> list[str]:
        return []

    def has_connectomes(self) -> bool:
        return True

    @cached_property
    def _models(self) -> ImagingModels:
        return ImagingModels(self.settings, self._diffusion_share >= 0.5, f"downloads/{self.name}", self._view_names)

    @property
    def recipes(self) -> list[Recipe]:
        """Even a study that cannot train has its scans made ready for the models that it names."""
        return self.catalogue.recipes if self.lender else self._models.recipes

    @property
    def subjects(self) -> set[str]:
        return set(self._people)

    @cached_property
    def _people_per_class(self) -> Counter[int]:
        return Counter(truth for _, truth in self._people.values())

    @property
    def trains(self) -> bool:
        counts = [
            self._people_per_class[at] for at, _ in enumerate(self.outcome.classes) if not self.outcome.per_record
        ]
        is_enough = min(counts, default=self._labelled_people // 2) >= MIN_PEOPLE_PER_CLASS
        return not self.lender and bool(self.settings["models"]) and is_enough

    @property
    def _labelled_people(self) -> int:
        return len(self._people) - self._people_per_class[UNLABELLED]

    @property
    def why_only_read(self) -> str:
        if not self.settings["models"]:
            return "names no models"
        if not self.labelled:
            return super().why_only_read
        return f"has too few people to train on ({self.outcome.counted(self._people_per_class)})"

    @property
    def folds(self) -> int:
        return int(min(self.settings["folds"], self._labelled_people))

    def known_sites(self) -> list[str]:
        return []

    def classes_at_centres(self) -> Iterator[tuple[str, int]]:
        return iter(self._people.values())

    def takes_residuals(self, recipe: Recipe) -> bool:
        return recipe.kind in (PLUGIN, "voxels") or (
            recipe.kind == "recommended" and recipe.preprocessing["input"] != "connectomes"
        )

    def family(self, model: str) -> str:
        return model.partition(".")[0]

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        recipes = self._models.recipes if self.trains else []
        return {one.name: one.name for one in recipes}, recipes

    def learner_settings(self, recipe: Recipe) -> Settings:
        return self._models.settings[recipe.name]

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        weights = self.learner_settings(recipe).get("weights", {}) if self.trains else {}
        table = "voxels" if recipe.kind == "voxels" else recipe.preprocessing["input"]
        return {"parts": [self.work(f"tables/{table}.npz")], "streamed": [*weights.values()]}

    def plain_rows(self) -> list[str]:
        return [self.work(f"tables/{self.recipes[0].preprocessing['input']}.npz")]

    def epoch_s(self, model: str) -> float:
        """A backbone gets a second per full-size scan, and a network on matrices far less for each bag."""
        own = self._models.settings[model]
        if "blocks" in own:
            return float(self.records * sum(map(len, own["blocks"])) / own["shrink"])
        return float(self.records * own["bags"] * own.get("pairs_per_scan", 1) * _MATRIX_S)

    def fit_megabytes(self, model: str) -> int:
        """The model voxels holds several copies of its table, and of the products of all pairs of scans."""
        if self.recipe(model).kind != "voxels":
            return super().fit_megabytes(model)
        return super().fit_megabytes(model) + round(self.records + 5e-5 * self.records**2)

    def network_megabytes(self, model: str) -> int:
        settings = self._models.settings[model]
        if "blocks" not in settings:
            return super().network_megabytes(model)
        backbones = [name for block in settings["blocks"] for name in block]
        most_maps = KEPT_MAPS if keeps_maps(settings["shrink"], self.settings["device"] == "cuda") else 0
        maps_mb = min(most_maps, self.records * len(settings["maps"])) * FULL_MAP_MB / settings["shrink"] ** 3
        return super().network_megabytes(model) + 1000 * len(backbones) + 4000 * backbones.count("vgg") + round(maps_mb)

    def _using(self, branch: str) -> list[str]:
        return [one.name for one in self.recipes if one.preprocessing["input"] == branch]

    def _of_kind(self, kind: str) -> list[Recipe]:
        return [one for one in self.catalogue.recipes if one.kind == kind]

    def _explanations(self) -> dict[str, str]:
        wanted = {
            "attention": self._of_kind("gcn"),
            "stability": self._of_kind("gcn"),
            "grid": self._of_kind("cnn"),
            "relevance": self._occluded(),
            "contributions": self._of_kind("voxels"),
        }
        return {name: f"{name}.tsv" for name, models in wanted.items() if models}

    def inventories(self) -> list[str]:
        return [self.work("cohort/inventory.json")]

    def weights_arguments(self, backbone: str) -> Settings:
        own = self.settings["cnn"]
        return {"backbone": own["backbone"] if backbone == "backbone" else backbone, "local": own.get("weights_dir")}

    def _named(self, kind: str, table: str) -> list[Recipe]:
        if not self._of_kind(kind):
            raise InputError(f"study {self.name}: has no {kind} model, so there is no {table}")
        return self._of_kind(kind)

    def graph_networks(self) -> list[str]:
        name = self._named("gcn", "attention.tsv")[0].name
        return [self.scoring_model_file(name, split) for split, *_ in self.tested_splits()]

    def voxel_models(self) -> list[str]:
        name = self._named("voxels", "contributions.tsv")[0].name
        return [self.scoring_model_file(name, split) for split, *_ in self.tested_splits()]

    def contribution_arguments(self) -> Settings:
        return {"model": self._named("voxels", "contributions.tsv")[0].name, "classes": self.outcome.classes}

    def grid_cells(self) -> dict[str, Settings]:
        return {one.name: one.preprocessing["cell"] for one in self._named("cnn", "grid.tsv")}

    def _occluded(self) -> list[str]:
        """Each network's first cell per input. Choosing cells by their scores would let test people decide."""
        first: dict[tuple[str, str], str] = {}
        for recipe in self._of_kind("cnn"):
            cell = recipe.preprocessing["cell"]
            if cell["model"] in self.settings["occlusion"].get("models", [cell["model"]]):
                first.setdefault((cell["model"], cell["input"]), recipe.name)
        return list(first.values()) if self.settings["occlusion"]["people"] else []

    def occlusion_arguments(self, split: str) -> Settings:
        options = {key: self.settings["occlusion"][key] for key in ("patch_mm", "stride_mm", "people")}
        options["with_random"] = self.settings["occlusion"]["controls"] and split in ("by_person-1", "external")
        return options | {"fold": self.fold(split)["number"] or 0, "device": self.settings["device"]}

    def occlusion_files(self) -> list[str]:
        splits = [split for split, *_ in self.tested_splits()]
        return [self.work(f"occlusion/{name}/{split}.npz") for name in self._occluded() for split in splits]

    def occlusion_names(self) -> list[str]:
        """One for each of the `occlusion_files`."""
        return [name for name in self._occluded() for _ in self.tested_splits()]

    def has_result(self, name: str) -> bool:
        return self.result(name) in self.results()
