"""What the rules of the imaging analysis need to know of a study."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path

from pdbio._diagnosis import CASE, CLASSES, CONTROL, UNLABELLED
from pdbio.errors import InputError
from pdbio.imaging._findings import findings_of
from pdbio.imaging._recipes import KINDS, ImagingModels
from pdbio.imaging._review import read_reviews, review_file
from pdbio.imaging._scan_plan import STEPS, ScanPlan, as_argument
from pdbio.imaging._sources import ScanSource, cit168_file, open_scans
from pdbio.imaging.external._programs import RULES_OF_STEP, freesurfer_licence, lacking
from pdbio.learning._catalogue import Recipe
from pdbio.learning._inventory import MIN_PEOPLE_PER_CLASS
from pdbio.workflow._config import Settings
from pdbio.workflow._places import identity, locate, spellings
from pdbio.workflow._plan import PLUGIN, Files

_TABLE_OF_BRANCH = {"anatomy": "parcellations.tsv", "connectomes": "connectomes.tsv", "maps": "tissues.tsv"}
_STEPS_OF_BRANCH = {"anatomy": STEPS[:1], "connectomes": STEPS[:3], "maps": STEPS[3:]}
_MATRIX_S = 0.02


class ImagingPlan(ScanPlan):
    classes = labelled_classes = list(CLASSES)
    extra_columns = ["records"]
    extra_results = []
    label_free_results = ["qc.tsv", "review.html"]
    kinds = KINDS
    extra = "imaging"

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> ScanSource:
        """Also makes the study's other paths absolute."""
        for owner, key in ((settings, "freesurfer_license"), (settings["cnn"], "weights_dir")):
            if key in owner:
                owner[key] = str(locate(owner[key], bases).absolute())
        if "cit168" in settings:
            settings["cit168"] = str(cit168_file(locate(settings["cit168"], bases)).absolute())
        source = open_scans(study, settings, bases)
        others = (freesurfer_licence(settings), settings["cnn"].get("weights_dir"), settings.get("cit168"))
        review = locate(review_file(study, settings), bases)
        reviews = read_reviews(review, source.scans) if review.exists() or "review" in settings else {}
        return replace(source, other_paths=source.other_paths + [str(one) for one in others if one], reviews=reviews)

    def places(self) -> dict[str, str]:
        weights = self.settings["cnn"].get("weights_dir")
        own = spellings(f"weights {identity(Path(weights))}", weights) if weights else {}
        own |= spellings("cit168", self.settings.get("cit168"))
        return spellings("licence", self.settings.get("freesurfer_license")) | own | super().places()

    @property
    def records(self) -> int:
        return len(self.source.scans)

    @cached_property
    def _models(self) -> ImagingModels:
        return ImagingModels(self.settings, self._diffusion_share >= 0.5, f"downloads/{self.name}")

    @property
    def recipes(self) -> list[Recipe]:
        """Even a study that cannot train has its scans made ready for the models that it names."""
        return self.catalogue.recipes if self.lender else self._models.recipes

    @cached_property
    def _diffusion_share(self) -> float:
        return sum(one.scan.may_have("diffusion") for one in self.source.scans.values()) / len(self.source.scans)

    @cached_property
    def _people_per_class(self) -> Counter[int]:
        return Counter(truth for _, truth in {(one.visit.subject, one.truth) for one in self.source.scans.values()})

    @property
    def trains(self) -> bool:
        fewest = min(self._people_per_class[one] for one in (CASE, CONTROL))
        return not self.lender and bool(self.settings["models"]) and fewest >= MIN_PEOPLE_PER_CLASS

    @property
    def why_only_read(self) -> str:
        if not self.settings["models"]:
            return "names no models"
        if not self.labelled:
            return super().why_only_read
        counts = self._people_per_class
        return f"has too few people to train on (cases: {counts[CASE]}, controls: {counts[CONTROL]})"

    @property
    def folds(self) -> int:
        return int(min(self.settings["folds"], self._people_per_class[CASE] + self._people_per_class[CONTROL]))

    def check(self) -> None:
        if "paper" in self.settings["protocols"]:
            raise InputError("protocols: imaging has no protocol paper, since its sources also meant to test by person")
        if self.trains and not self._diffusion_share and (names := self._using("connectomes")):
            raise InputError(f"models: {names[0]} needs diffusion scans, and {self.source.path} has none")
        if self.lender and not self.catalogue.offered:
            raise InputError("model_from: its models need diffusion scans, and this study has none")
        super().check()

    def known_sites(self) -> list[str]:
        return []

    def can_apply(self, recipe: Recipe) -> bool:
        return recipe.preprocessing["input"] != "connectomes" or self._diffusion_share > 0

    def classes_at_centres(self) -> Iterator[tuple[str, int]]:
        return iter({one.visit.subject: (one.centre, one.truth) for one in self.source.scans.values()}.values())

    def takes_residuals(self, recipe: Recipe) -> bool:
        return recipe.kind == PLUGIN or (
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
        return {"parts": [self.work(f"tables/{recipe.preprocessing['input']}.npz")], "streamed": [*weights.values()]}

    def plain_rows(self) -> list[str]:
        return self.row_inputs(self.recipes[0], "")["parts"]

    def facts(self) -> set[str]:
        steps = {step for branch in self._branches for step in _STEPS_OF_BRANCH[branch]}
        ready = {bool(self.source.scans[scan].freesurfer) for scan in self._scans()} if "anatomy" in steps else set()
        facts = {f"{step}:{self.toolchain(step)}" for step in steps if step != "anatomy" or False in ready}
        facts |= {f"version:{self.version()}"} | ({"regions"} if "anatomy" in steps else set())
        facts |= {"midbrain"} if "anatomy" in steps and "cit168" in self.settings else set()
        return facts | ({"anatomy:ready"} if True in ready else set()) | ({"occlusion"} if self._occluded() else set())

    def epoch_s(self, model: str) -> float:
        """A backbone gets a second per full-size scan, and a network on matrices far less for each bag."""
        own = self._models.settings[model]
        if "blocks" in own:
            return float(self.records * sum(map(len, own["blocks"])) / own["shrink"])
        return float(self.records * own["bags"] * own.get("pairs_per_scan", 1) * _MATRIX_S)

    def network_megabytes(self, model: str) -> int:
        backbones = [name for block in self._models.settings[model].get("blocks", []) for name in block]
        return super().network_megabytes(model) + 1000 * len(backbones) + 4000 * backbones.count("vgg")

    def _using(self, branch: str) -> list[str]:
        return [one.name for one in self.recipes if one.preprocessing["input"] == branch]

    def _of_kind(self, kind: str) -> list[Recipe]:
        return [one for one in self.catalogue.recipes if one.kind == kind]

    @cached_property
    def _branches(self) -> list[str]:
        used = {branch for branch in _TABLE_OF_BRANCH if self._using(branch)}
        if not self.predicts and "recommended" in self.settings["models"]:
            used |= {"anatomy", "connectomes"} | ({"maps"} if self.toolchain("maps") == "builtin" else set())
        used |= {"anatomy", "connectomes"} if not self.predicts and not self.settings["models"] else set()
        used |= {"anatomy"} if "connectomes" in used else set()
        return [branch for branch in _TABLE_OF_BRANCH if branch in used and self._scans(branch)]

    def _scans(self, branch: str = "raw") -> list[str]:
        """A study that trains spends nothing on people who are neither case nor control."""
        return [
            name
            for name, one in self.source.scans.items()
            if (one.truth != UNLABELLED or not self.trains)
            and (branch != "connectomes" or one.scan.may_have("diffusion"))
        ]

    def folders(self, branch: str) -> list[str]:
        return [self.stage(scan, branch) for scan in self._scans(branch)]

    def _visits(self, scans: Sequence[str]) -> list[Settings]:
        return [asdict(self.source.scans[scan].visit) for scan in scans]

    def results(self) -> list[str]:
        names = [_TABLE_OF_BRANCH[branch] for branch in self._branches]
        names += ["regions.tsv"] * ("anatomy" in self._branches)
        names += ["bids"] * any(cohort.format == "ppmi" for cohort in self.source.cohorts)
        return super().results() + [self.result(name) for name in names + list(self._explanations().values())]

    def _explanations(self) -> dict[str, str]:
        wanted = {"attention": self._of_kind("gcn"), "grid": self._of_kind("cnn"), "relevance": self._occluded()}
        return {name: f"{name}.tsv" for name, models in wanted.items() if models}

    def lacks(self, rules: set[str] | None, deployment: set[str]) -> list[str]:
        if rules is None:
            rules = {rule for step in STEPS if f"{step}:external" in self.facts() for rule in RULES_OF_STEP[step]}
        return lacking(rules, deployment, self.settings)

    def findings(self) -> Iterator[str]:
        return findings_of(
            self.source, self.settings, self.toolchain("anatomy") if "anatomy" in self._branches else None
        )

    def scan_picture_inputs(self, scan: str) -> Files:
        has = [branch for branch in self._branches if branch != "connectomes"]
        if "connectomes" in self._branches and self.source.scans[scan].scan.may_have("diffusion"):
            has += ["corrected", "tensors", "tracks"]
        has += ["measured"] * ("anatomy" in has and "cit168" in self.settings)
        if has == ["maps"] and self.toolchain("maps") == "builtin":
            has.append("extracted")
        return {name: self.stage(scan, name) for name in has}

    def _cohort_arguments(self) -> Settings:
        return {"cohorts": list(map(as_argument, self.source.cohorts)), "watched": self.source.table_sha256}

    def _ppmi_scans(self) -> list[str]:
        return [name for name, one in self.source.scans.items() if one.cohort.format == "ppmi"]

    def exported_scans(self) -> list[str]:
        if not self._ppmi_scans():
            raise InputError(f"study {self.name}: its data is BIDS already")
        return [self.stage(scan, "raw") for scan in self._ppmi_scans()]

    def export_arguments(self) -> Settings:
        return self._cohort_arguments() | {
            "visits": self._visits(self._ppmi_scans()),
            "simulated": self.source.simulated,
        }

    def _branch_of(self, table: str) -> str:
        return next(branch for branch, name in _TABLE_OF_BRANCH.items() if name == f"{table}.tsv")

    def listed_folders(self, table: str) -> list[str]:
        return self.folders(self._branch_of(table))

    def listing_arguments(self, table: str) -> Settings:
        branch = self._branch_of(table)
        return {"branch": branch, "visits": self._visits(self._scans(branch))} | self._standards()

    def _standards(self) -> Settings:
        return {"limits": self.settings["qc"], "reviews": self._reviews()}

    def _reviews(self) -> Settings:
        return {name: asdict(one) for name, one in self.source.reviews.items()}

    def review_arguments(self) -> Settings:
        own = {"study": self.name, "saved_as": review_file(self.name, self.settings)}
        return own | {"reviews": self._reviews(), "simulated": self.source.simulated}

    def measured_tensors(self, scan: str | None = None) -> list[str]:
        """Of one scan, or of all. A study whose models label its scans and track none is spared their diffusion."""
        spared = "anatomy" in self._branches and "connectomes" not in self._branches
        scans = [scan] if scan else self._scans()
        return [
            self.stage(one, "tensors") for one in scans if self._planned(one).scan.may_have("diffusion") and not spared
        ]

    def regions_arguments(self) -> Settings:
        return self._cohort_arguments() | {"visits": self._visits(self._scans())} | self._standards()

    def used_folders(self, branch: str) -> list[str]:
        return self.folders(branch) if branch in self._branches else []

    def cohort_arguments(self) -> Settings:
        needed = [branch for branch in self._branches if self._using(branch) or not self.predicts]
        own = {"visits": self._visits(self._scans()), "trains": self.trains} | self._standards()
        listed = [self.source.table_sha256, len(self.source.left_out), len(self.source.scans)]
        return self._cohort_arguments() | own | {"needed": needed, "watched": listed}

    def anatomy_beside(self, branch: str) -> list[str]:
        return self.folders("anatomy") if branch != "maps" else []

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
        return options | {"fold": self.fold(split)["number"] or 0, "device": self.settings["device"]}

    def occlusion_files(self) -> list[str]:
        splits = [split for split, *_ in self.tested_splits()]
        return [self.work(f"occlusion/{name}/{split}.npz") for name in self._occluded() for split in splits]

    def occlusion_names(self) -> list[str]:
        """One for each of the `occlusion_files`."""
        return [name for name in self._occluded() for _ in self.tested_splits()]

    def scan_pictures(self) -> list[str]:
        return [self.result(f"qc/{one}.png") for one in self._scans()]

    def has_result(self, name: str) -> bool:
        return self.result(name) in self.results()

    def label_column(self) -> str | None:
        label = self.source.cohorts[0].label
        return label.column if label else None

    @property
    def has_figures(self) -> bool:
        return True


PLAN = ImagingPlan
