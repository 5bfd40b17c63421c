"""What the rules of the imaging analysis need to know of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path

from pdbio.cohort import UNLABELLED, Outcome, Register
from pdbio.errors import InputError
from pdbio.imaging._findings import findings_of
from pdbio.imaging._model_plan import ModelPlan
from pdbio.imaging._recipes import READY_MADE
from pdbio.imaging._review import read_reviews, review_file
from pdbio.imaging._scan_plan import STEPS, ScanPlan, as_argument
from pdbio.imaging._sources import ScanSource, cit168_file, open_scans
from pdbio.imaging.external import RULES_OF_STEP, freesurfer_licence, lacking
from pdbio.imaging.ready_made import ReadyMadePlan
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings, identity, locate, spellings
from pdbio.workflow.plans import Files

_TABLE_OF_BRANCH = {"anatomy": "parcellations.tsv", "connectomes": "connectomes.tsv", "maps": "tissues.tsv"}
_STEPS_OF_BRANCH = {"anatomy": STEPS[:1], "connectomes": STEPS[:3], "maps": STEPS[3:]}


class ImagingPlan(ScanPlan, ModelPlan):
    label_free_results = ["qc.tsv", "review.html"]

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

    @property
    def register(self) -> Register:
        return self.source.register

    @cached_property
    def _people(self) -> dict[str, tuple[str, int]]:
        scans = sorted(self.source.scans.values(), key=lambda one: one.truth != UNLABELLED)  # a labelled one counts
        return {one.visit.subject: (one.centre, one.truth) for one in scans}

    @cached_property
    def _diffusion_share(self) -> float:
        return sum(one.scan.may_have("diffusion") for one in self.source.scans.values()) / len(self.source.scans)

    @property
    def unscored_verdict(self) -> str:
        made = "The scans were processed, and regions.tsv has the measures of their regions. "
        return made * self.has_result("regions.tsv") + super().unscored_verdict

    @property
    def use(self) -> str:
        if self.predicts:
            return super().use
        return f"it {self.why_only_read}, so the scans will be processed, and nobody scored"

    def check(self) -> None:
        if key := next(filter(self.settings.get, ("views", "coordinates")), None):
            raise InputError(f"{key}: only format connectomes takes it")
        if self.trains and not self._diffusion_share and (names := self._using("connectomes")):
            raise InputError(f"models: {names[0]} needs diffusion scans, and {self.source.path} has none")
        super().check()

    def can_apply(self, recipe: Recipe) -> bool:
        steps = recipe.preprocessing
        return READY_MADE not in steps and (steps["input"] != "connectomes" or self._diffusion_share > 0)

    def facts(self) -> set[str]:
        steps = {step for branch in self._branches for step in _STEPS_OF_BRANCH[branch]}
        ready = {bool(self.source.scans[scan].freesurfer) for scan in self._scans()} if "anatomy" in steps else set()
        facts = {f"{step}:{self.toolchain(step)}" for step in steps if step != "anatomy" or False in ready}
        facts |= {f"version:{self.image_version()}"} | ({"regions"} if "anatomy" in steps else set())
        facts |= {"midbrain"} if "anatomy" in steps and "cit168" in self.settings else set()
        facts |= {f"branch:{branch}" for branch in self._branches}
        facts |= {f"counting:{self.counting_arguments()['by']}"} if "connectomes" in self._branches else set()
        series = (one for scan in self._scans() for one in self.source.scans[scan].scan.series)
        reviewed = sum(bool(one.t1 or one.diffusion) for one in self.source.reviews.values())
        flags = {
            "ppmi": self._ppmi_scans(),
            "dicom": any(cohort.format == "dicom" for cohort in self.source.cohorts),
            "lent_t1": any(one.lent_by is not None for one in series),
            "repair_gradients": self.settings["repair_gradients"],
            "own_tracking": self.tracking() == self.settings["tracking"],
            "reviewed": reviewed and self._branches,
            f"reviewed:{reviewed}": reviewed,
        }
        facts |= set(filter(flags.get, flags))
        return facts | ({"anatomy:ready"} if True in ready else set()) | super().facts()

    @cached_property
    def _branches(self) -> list[str]:
        used = {branch for branch in _TABLE_OF_BRANCH if self._using(branch)}
        if not self.predicts and "recommended" in self.settings["models"]:
            used |= {"anatomy", "connectomes"} | ({"maps"} if self.toolchain("maps") == "builtin" else set())
        used |= {"anatomy", "connectomes"} if not self.predicts and not self.settings["models"] else set()
        used |= {"anatomy"} if "connectomes" in used else set()
        if "recommended" in self._using("maps"):  # it needs no labels, but its users expect regions.tsv
            used.add("anatomy")
        return [branch for branch in _TABLE_OF_BRANCH if branch in used and self._scans(branch)]

    def _scans(self, branch: str = "raw") -> list[str]:
        """A study that trains spends nothing on people without a label."""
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
        return super().results() + [self.result(name) for name in names]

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
        settings = asdict(self.cohort_settings(self.label))
        cohorts = list(map(as_argument, self.source.cohorts))
        return {"cohorts": cohorts, "settings": settings, "watched": self.source.table_sha256}

    def _ppmi_scans(self) -> list[str]:
        return [name for name, one in self.source.scans.items() if one.cohort.format == "ppmi"]

    def exported_scans(self) -> list[str]:
        if not self._ppmi_scans():
            raise InputError(f"study {self.name}: only a download of PPMI is written as BIDS")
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
        own = {"visits": self._visits(self._scans())} | self._standards()
        listed = [self.source.table_sha256, len(self.source.left_out), len(self.source.scans)]
        return self._cohort_arguments() | own | {"needed": needed, "watched": listed}

    def anatomy_beside(self, branch: str) -> list[str]:
        return self.folders("anatomy") if branch not in ("maps", "voxels") else []

    def scan_pictures(self) -> list[str]:
        return [self.result(f"qc/{one}.png") for one in self._scans()]

    def has_connectomes(self) -> bool:
        return "connectomes" in self._branches

    @property
    def label(self) -> Outcome | None:
        return self.source.cohorts[0].label

    def measures_file(self) -> str:
        return self.result("regions.tsv")


PLAN, PLAN_OF_FORMAT = ImagingPlan, {"connectomes": ReadyMadePlan}
