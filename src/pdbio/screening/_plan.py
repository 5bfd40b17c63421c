"""What the rules of the screening analysis need to know of a study."""

from dataclasses import asdict
from functools import cached_property

from pdbio.cohort import TABLE_LABEL, Outcome
from pdbio.errors import InputError
from pdbio.learning import EXTERNAL, Recipe
from pdbio.screening._listed import Pairs, ScreeningData, plain_segments
from pdbio.screening._recipes import KINDS, ScreeningModels, feature_options, features_name, signals_name
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import FINAL, Files, SensorPlan, SharedPlan, shards_by_hash

_DECODING_S, _SWEEP_S = 0.1, 0.012  # per walk of 30 s, with a margin
_GROUP_CHAINS = 20
_USUAL_LABELS = {
    "mpower": Outcome("professional-diagnosis", ["true"], ["false"]),
    "pads": Outcome("condition", ["Parkinson's"], ["Healthy"]),
    "table": TABLE_LABEL,
}
_OF_A_TABLE = [
    "participants",
    "from",
    *(f"columns.{key}" for key in ("subject", "record", "features", "ignore", "trusted")),
]
_SERIES_S = 0.007  # per epoch of a network, for 40 s of signal; see benchmarks/cnn_loading.py


class ScreeningPlan(SharedPlan, SensorPlan):
    kinds = KINDS
    sharding = staticmethod(shards_by_hash)
    read_step = "pdbio.screening._cleaning:clean_records"
    read_output = "signals"
    label_free_results = ["signals.tsv", "features.parquet", "gait.tsv"]
    extra_results = [*SharedPlan.extra_results, "drivers.tsv"]

    @cached_property
    def data(self) -> ScreeningData:
        return ScreeningData(self.settings, self.source, self.site_names)

    @cached_property
    def _models(self) -> ScreeningModels:
        return ScreeningModels(self.settings, self.data)

    @property
    def usual_label(self) -> Outcome:
        return _USUAL_LABELS[self.settings["format"]]

    def check(self) -> None:
        own = {f"columns.{key}" for key in self.settings.get("columns", {})} | self.settings.keys()
        if wrong := own.intersection(_OF_A_TABLE):
            raise InputError(f"{min(wrong)}: only format features takes it")
        self.data.check_selection("", self.settings, self.data.listed_series)
        self.data.check_selection("gait.", self.settings["gait"], self.data.series())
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

    def measures_file(self) -> str:
        return self.work("joinable.parquet")

    def joinable_shards(self) -> list[str]:
        return self.own_features() + self.per_shard(f"motor/{signals_name(self.settings)}/{{shard}}.npz")

    def card_inputs(self) -> Files:
        return super().card_inputs() | {"profile": self.work("profile.json")}

    def profile_arguments(self) -> Settings:
        keys = ("rate_hz", "units", "columns", "site_names", "max_gap_s")
        return {"reading": {key: self.settings[key] for key in keys if key in self.settings}}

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

    def fold(self, split: str) -> Settings:
        is_restricted = self.settings["validate_like_tests"] and "min_test_age" in self.settings["cohort"]
        return super().fold(split) | ({"validates_like_tests": True} if is_restricted else {})

    def results(self) -> list[str]:
        return super().results() + [self.result("record_scores.tsv")] * self.has_record_scores()

    def has_record_scores(self) -> bool:
        return self.predicts and not self.why_untrainable and bool(self.of_kind("cnn_ensemble"))

    def _member_fits(self) -> list[tuple[str, str, str]]:
        """Each ensemble's name, with each of its members and tested splits."""
        ensembles = [(name, self.recipe(name).members) for name in self.of_kind("cnn_ensemble")]
        return [(name, one, split) for name, own in ensembles for one in own for split, *_ in self.tested_splits()]

    def member_scores(self) -> list[str]:
        return [self.fit_file(member, split, "scores") for _, member, split in self._member_fits()]

    def member_owners(self) -> list[str]:
        """One for each of the `member_scores`."""
        return [name for name, *_ in self._member_fits()]

    def learning_curves(self) -> dict[str, dict[str, float]]:
        return self._models.learning_curves() if self.trains else {}

    def _first_networks(self) -> dict[str, str]:
        """One network of each model that has convolutional ones."""
        singles = {name: name for name in self.of_kind("cnn")}
        return (
            singles | {name: self.recipe(name).members[0] for name in self.of_kind("cnn_ensemble")}
            if self.trains
            else {}
        )

    def trained_networks(self) -> list[str]:
        return [self.fit_file(one, self.tested_splits()[0][0], "model") for one in self._first_networks().values()]

    def trained_names(self) -> list[str]:
        return list(self._first_networks())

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

    def epoch_s(self, model: str) -> float:
        own = self._models.settings[model]
        return float(self.records * len(self.data.series(own)) / len(self.data.listed_series) * _SERIES_S)

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        steps = recipe.preprocessing
        if self.kind_of(recipe).is_network or recipe.kind == "gait_states":
            signals = steps.get("signals", "walks")
            return {"parts": [self.work(f"index/{signals}.npz")], "streamed": self._signal_files(signals)}
        table = "tables/{signals}/{features}.npz".format(**steps) if "features" in steps else "cohort/records.npz"
        gait = [self.work("tables/gait.npz")] * ("gait" in steps)
        motor = [self.work("motor_tables/{signals}.npz".format(**steps))] if "motor" in steps else []
        return {"parts": [self.work(table)], "columns": gait + motor + self.member_files(recipe, split)}

    def movement_arguments(self) -> Settings:
        """Borrowed models get their walks as they were trained on them."""
        lent = [recipe.preprocessing["motor"] for recipe in self.catalogue.recipes if "motor" in recipe.preprocessing]
        return {
            "walks": lent[0] if lent else self.data.walks(),
            "gravity_points_down": self.settings["format"] == "mpower",
        }

    def facts(self) -> set[str]:
        """A model's signals are those of its recipes, which a borrowed one brings along."""
        facts = {"motor"} if self.predicts and self.motor_table() else set()
        steps = [(one.name.partition(".")[0], one.preprocessing) for one in self.catalogue.recipes]
        users = [(name, own["signals"]) for name, own in steps if "signals" in own]
        for name, signals in users or [("the table of features", signals_name(self.settings))]:
            frame, _, wavelet = signals.partition("-")
            facts |= {f"world_frame:{name}"} if frame == "world" else set()
            facts |= {f"wavelet:{wavelet}", f"denoised_{wavelet}:{name}"} if wavelet != "none" else set()
        if self.data.walks(with_legs=True):
            facts.add("gait_table")
        walks = self.walk_arguments()
        if self._frames_walks() and walks["series"]:
            facts |= {f"{key}:{walks['options'][key]}" for key in ("heading", "trim_s")}
        return facts

    def motor_table(self) -> list[str]:
        """That of the first model that has one."""
        steps = [recipe.preprocessing for recipe in self.catalogue.recipes if "motor" in recipe.preprocessing]
        return [self.work("motor_tables/{signals}.npz".format(**one)) for one in steps[:1]]

    def plain_rows(self) -> list[str]:
        return [self.work(f"tables/{signals_name(self.settings)}/{features_name(self.settings['features'])}.npz")]

    def read_arguments(self, shard: str) -> Settings:
        model_series = self._series_of(self.lender.catalogue.recipes) if self.lender else None
        return self.reading_arguments(shard) | {"segments": plain_segments(self.settings), "model_series": model_series}

    def sensor_days(self, shard: str | None, measure: str) -> float:
        """Beyond its shard, a record is one row of features, however long it was."""
        return super().sensor_days(shard, measure) if shard else 0.0

    def _signal_files(self, signals: str) -> list[str]:
        return self.per_shard(f"signals/{signals}/{{shard}}.f32")

    def feature_options(self, options: str) -> Settings:
        return feature_options(options)

    def own_features(self) -> list[str]:
        folder = f"{signals_name(self.settings)}/{features_name(self.settings['features'])}"
        return self.per_shard(f"features/{folder}/{{shard}}.npz")

    def cohort_arguments(self) -> Settings:
        return {
            "reader": self.source.reader,
            "path": self.source.path,
            "options": {"files": self.settings.get("files")},
            "settings": asdict(self.cohort_settings(self.label)),
            "rules": self.settings["cohort"],
            "watched": self.source.table_sha256,
        }

    def inventories(self) -> list[str]:
        return [self.work("cohort/inventory.json")]

    def exclusion_lists(self) -> list[str]:
        lists = self.inventories() + self.per_shard("walking/{shard}.json")
        if self._frames_walks():
            lists += self.per_shard("gait/{shard}.json")
        return lists

    def gait_table_arguments(self) -> Settings:
        return {"series": self.data.walks(with_legs=True), "gravity_points_down": self.settings["format"] == "mpower"}

    def _frames_walks(self) -> bool:
        """Whether a model needs walks in their walking frames."""
        return self.predicts and any("gait" in recipe.preprocessing for recipe in self.catalogue.recipes)

    def framed_walks(self) -> list[str]:
        return self._signal_files("walks") if self._frames_walks() else []

    def walk_arguments(self) -> Settings:
        """Borrowed models get their walks as they were trained on them."""
        lent = [recipe.preprocessing["gait"] for recipe in self.catalogue.recipes if "gait" in recipe.preprocessing]
        gait = lent[0] if lent else self.settings["gait"] | {"walks": self.data.walks()}
        return {
            "series": gait["walks"],
            "options": {key: gait[key] for key in ("heading", "flip", "trim_s")},
            "gravity_points_down": self.settings["format"] == "mpower",
        }

    def _salient_networks(self) -> list[str]:
        """One per segment of the first ensemble, or else the first single network."""
        if ensembles := self.of_kind("cnn_ensemble"):
            return [member for member in self.recipe(ensembles[0]).members if member.endswith(".1")]
        return self.of_kind("cnn")[:1]

    def saliency_inputs(self) -> Files:
        names = self._salient_networks()
        rows = self.row_inputs(self.recipe(names[0]), EXTERNAL)
        networks = [self.scoring_model_file(name, self.tested_splits()[0][0]) for name in names]
        return {"networks": networks, "index": rows["parts"][0], "streamed": rows["streamed"]}

    def has_saliency(self) -> bool:
        return self.predicts and bool(self._salient_networks())

    def shown_chains(self) -> list[str]:
        names = {name.split(".")[1]: name for name in self.of_kind("gait_states")}.values()
        return [self.scoring_model_file(name, FINAL) for name in names]


PLAN = ScreeningPlan


def _listed(series: Pairs) -> str:
    return ", ".join(f"{segment} at {site}" for segment, site in series[:6]) + ", ..." * (len(series) > 6)
