"""What the rules of the screening analysis need to know of a study."""

from dataclasses import asdict
from functools import cached_property

from pdbio._diagnosis import CLASSES
from pdbio.errors import InputError
from pdbio.learning._catalogue import Recipe
from pdbio.workflow._config import Settings
from pdbio.workflow._plan import EXTERNAL, FINAL, Files
from pdbio.workflow._screening_data import Pairs, ScreeningData, plain_segments
from pdbio.workflow._screening_models import KINDS, ScreeningModels, features_name, signals_name
from pdbio.workflow._sensor_plan import SensorPlan
from pdbio.workflow._shards import shards_by_hash

_CLEANED, _ROTATED = "sensor-none", "world-none"
_DECODING_S, _SWEEP_S = 0.1, 0.012  # per walk of 30 s, with a margin
_GROUP_CHAINS = 20


class ScreeningPlan(SensorPlan):
    sharding = staticmethod(shards_by_hash)
    read_step = "pdbio.screening._cleaning:clean_records"
    read_output = "signals"
    classes = labelled_classes = list(CLASSES)
    extra_columns = ["records"]
    extra_results = ["importances.tsv"]
    label_free_results = ["features.parquet", "gait.tsv"]
    kinds = KINDS

    @cached_property
    def data(self) -> ScreeningData:
        return ScreeningData(self.settings, self.source)

    @cached_property
    def _models(self) -> ScreeningModels:
        return ScreeningModels(self.settings, self.data)

    @property
    def labelled(self) -> bool:
        return self.data.label is not None

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: screening has no protocol paper, since its sources also tested by person")
        self.data.check_selection("", self.settings, self.data.listed_series)
        self.data.check_selection("gait.", self.settings["gait"], self.data.series())
        self.data.check_label(self.trains)
        if self.lender and not any(map(self.can_apply, self.lender.catalogue.recipes)):
            ours, theirs = self.data.series(), self._series_of(self.lender.catalogue.recipes)
            raise InputError(
                f"model_from: shares no segment at the same site with this study; it has {_listed(theirs)}, and this "
                f"has {_listed(ours)} (site_names can rename a site)"
            )
        if not self.data.series():
            raise InputError("segments and sites: together they select nothing")
        if self.trains:
            self.own_recipes()
        super().check()

    def known_sites(self) -> list[str]:
        return sorted({site for _, site in self.data.series()})

    def can_apply(self, recipe: Recipe) -> bool:
        return not set(self._series_of([recipe])).isdisjoint(self.data.series())

    @staticmethod
    def _series_of(recipes: list[Recipe]) -> Pairs:
        return sorted({tuple(pair) for recipe in recipes for pair in recipe.preprocessing["series"]})

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        return (self._models.offered, self._models.recipes) if self.trains else ({}, [])

    def learner_settings(self, recipe: Recipe) -> Settings:
        return self._models.settings[recipe.name]

    def fit_arguments(self, model: str, split: str) -> Settings:
        return super().fit_arguments(model, split) | {"training_share": self._models.training_share[model]}

    def fit_minutes(self, model: str) -> int:
        """Chains take time in proportion to the walks."""
        if self.recipe(model).kind != "gait_states":
            return super().fit_minutes(model)
        walks, sweeps = len(self.source.entries), 0
        if self.trains:
            own = self._models.settings[model]
            capped = min(walks, own["max_walks"]), min(2 * walks, _GROUP_CHAINS * own["max_walks"])
            sweeps = own["sweeps"] * capped[0] + own["group_sweeps"] * capped[1]
        return super().fit_minutes(model) + round((walks * _DECODING_S + sweeps * _SWEEP_S) / 60)

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        steps = recipe.preprocessing
        if self.kinds[recipe.kind].is_network or recipe.kind == "gait_states":
            signals = steps.get("signals", "walks")
            return {"parts": [self.work(f"index/{signals}.npz")], "streamed": self._signal_files(signals)}
        table = "tables/{signals}/{features}.npz".format(**steps) if "features" in steps else "cohort/records.npz"
        gait = [self.work("tables/gait.npz")] * ("gait" in steps)
        return {"parts": [self.work(table)], "columns": gait + self.member_files(recipe, split)}

    def plain_rows(self) -> list[str]:
        return [self.work(f"tables/{signals_name(self.settings)}/{features_name(self.settings['features'])}.npz")]

    def read_arguments(self, shard: str) -> Settings:
        return {
            "reader": self.source.reader,
            "path": self.source.path,
            "subjects": self.source.shards[shard].subjects,
            "options": {"units": self.settings["units"], "rate_hz": self.settings.get("rate_hz")},
            "segments": plain_segments(self.settings),
            "sites": self.settings.get("sites"),
            "site_names": self.settings["site_names"],
            "model_series": self._series_of(self.lender.catalogue.recipes) if self.lender else None,
            "max_gap_s": self.settings["max_gap_s"],
            "watched": self.source.shards[shard].fingerprint,
        }

    def _signal_files(self, signals: str) -> list[str]:
        return self.per_shard(f"signals/{signals}/{{shard}}.f32")

    def denoise_arguments(self, frame: str, wavelet: str, shard: str) -> Settings:
        return {"wavelet": wavelet}

    def describe_arguments(self, signals: str, options: str, shard: str) -> Settings:
        entropy_bins, information_bins, kind = options.split("-")
        bins = {"entropy_bins": int(entropy_bins), "information_bins": int(information_bins)}
        return {"options": bins | {"as_published": kind == "published"}}

    def feature_inputs(self, signals: str | None = None, options: str | None = None) -> Files:
        """Without wildcards, the study's own."""
        folder = f"{signals or signals_name(self.settings)}/{options or features_name(self.settings['features'])}"
        return {"shards": self.per_shard(f"features/{folder}/{{shard}}.npz")}

    def index_inputs(self, signals: str) -> Files:
        return {"signals": self._signal_files(signals)}

    def cohort_inputs(self) -> Files:
        return super().inventory_inputs() | self.index_inputs(_CLEANED)

    def cohort_arguments(self) -> Settings:
        return {
            "reader": self.source.reader,
            "path": self.source.path,
            "label": self.data.label and asdict(self.data.label),
            "trains": self.trains,
            "rules": self.settings["cohort"],
            "watched": self.source.table_sha256,
        }

    def inventory_inputs(self) -> Files:
        return {"inventories": [self.work("cohort/inventory.json")]}

    def exclusion_inputs(self) -> Files:
        return {"inventories": self.inventory_inputs()["inventories"] + self.per_shard("gait/{shard}.json")}

    def walk_arguments(self, shard: str) -> Settings:
        """Borrowed models get their walks as they were trained on them."""
        lent = [recipe.preprocessing["gait"] for recipe in self.catalogue.recipes if "gait" in recipe.preprocessing]
        gait = lent[0] if lent else self.settings["gait"] | {"walks": self.data.walks()}
        return {
            "series": gait["walks"],
            "options": {key: gait[key] for key in ("heading", "flip", "trim_s")},
            "gravity_points_down": self.settings["format"] == "mpower",
        }

    def gait_inputs(self) -> Files:
        return {"shards": self.per_shard("gait/{shard}.npz")}

    def _of_kind(self, *kinds: str) -> list[str]:
        return [recipe.name for recipe in self.catalogue.recipes if recipe.kind in kinds]

    def importance_inputs(self) -> Files:
        splits = [split for split, *_ in self.tested_splits()]
        return {
            "fitted": [self.scoring_model_file(name, split) for name in self._of_kind("forest") for split in splits]
        }

    def importance_arguments(self) -> Settings:
        return {"names": [name for name in self._of_kind("forest") for _ in self.tested_splits()]}

    def _salient_networks(self) -> list[str]:
        """One per segment of the first ensemble, or else the first single network."""
        if ensembles := self._of_kind("cnn_ensemble"):
            return [member for member in self.recipe(ensembles[0]).members if member.endswith(".1")]
        return self._of_kind("cnn")[:1]

    def saliency_inputs(self) -> Files:
        names = self._salient_networks()
        rows = self.row_inputs(self.recipe(names[0]), EXTERNAL)
        networks = [self.scoring_model_file(name, self.tested_splits()[0][0]) for name in names]
        return {"networks": networks, "index": rows["parts"][0], "streamed": rows["streamed"]}

    def saliency_arguments(self) -> Settings:
        return {"fold": self.tested_splits()[0][2]}

    def picture_inputs(self) -> Files:
        files: Files = self.feature_inputs()
        files |= {key: self._signal_files(name) for key, name in (("cleaned", _CLEANED), ("rotated", _ROTATED))}
        files |= {"walks": self._signal_files("walks"), "gait": self.result("gait.tsv")}
        if not self.predicts:
            return files
        files |= {name: self.result(f"{name}.tsv") for name in ("predictions", "importances")}
        files |= {"saliency": self.work("saliency.npz")} if self._salient_networks() else {}
        return files | {"chains": [self.scoring_model_file(name, FINAL) for name in self._shown_chains()]}

    def _shown_chains(self) -> list[str]:
        return list({name.split(".")[1]: name for name in self._of_kind("gait_states")}.values())

    def figure_arguments(self) -> Settings:
        label = self.data.label.column if self.data.label else None
        return super().figure_arguments() | {key: self.settings[key] for key in ("wavelet", "seed")} | {"label": label}

    def page_inputs(self) -> Files:
        return super().page_inputs() | {"figures": self.result("figures")}


def _listed(series: Pairs) -> str:
    return ", ".join(f"{segment} at {site}" for segment, site in series[:6]) + ", ..." * (len(series) > 6)
