"""What the rules of one scan need to know of a study."""

from dataclasses import asdict
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.scans import Series
from pdbio.imaging._cohorts import DataSet
from pdbio.imaging._recipes import BUILTIN_VERSION, toolchain_of
from pdbio.imaging._sources import PlannedScan, ScanSource
from pdbio.imaging.external import build_behind, freesurfer_build, freesurfer_licence, last_edit
from pdbio.workflow.configuration import Settings, identity
from pdbio.workflow.plans import Plan

STEPS = ("anatomy", "correction", "tractography", "maps")
_STEP_OF_STAGE = {
    "anatomy": "anatomy",
    "corrected": "correction",
    "tracks": "tractography",
    "maps": "maps",
}


def as_argument(record: Series | DataSet) -> Settings:
    """Without the fields that earlier releases lacked and that have their default, so that their work can be kept."""
    defaults = (("lent_by", None), ("lends_t1s", True), ("files", None))
    return {name: value for name, value in asdict(record).items() if (name, value) not in defaults}


class ScanPlan(Plan):
    """Each toolchain has its own folder for a stage, so changing one's mind loses nothing."""

    source: ScanSource

    def toolchain(self, step: str) -> str:
        return toolchain_of(self.settings, step)

    def stage(self, scan: str, name: str) -> str:
        if name == "anatomy" and self._planned(scan).freesurfer:
            name = "anatomy_external"
        elif name in _STEP_OF_STAGE:
            name = f"{name}_{self.toolchain(_STEP_OF_STAGE[name])}"
        return self.result(f"scans/{scan}/{name}")

    def _planned(self, scan: str) -> PlannedScan:
        if scan not in self.source.scans:
            raise InputError(f"{self.source.path}: has no scan {scan}")
        return self.source.scans[scan]

    def simulated_data(self) -> list[str]:
        return [self.source.path] * ("simulate" in self.settings)

    def ingest_arguments(self, scan: str) -> Settings:
        own = self._planned(scan)
        return {
            "format_name": own.cohort.format,
            "path": own.cohort.path,
            "subject": own.scan.subject,
            "session": own.scan.session,
            "series": None if "simulate" in self.settings else list(map(as_argument, own.scan.series)),
            "max_b0": self.settings["max_b0"],
            "reader": self.source.reader if "simulate" in self.settings else None,
            "watched": own.scan.stamp,
        }

    def needs_recon_all(self, scan: str) -> bool:
        return not self._planned(scan).freesurfer

    def adoption_arguments(self, scan: str) -> Settings:
        ready = self._planned(scan).freesurfer
        files = sorted(Path(ready, "mri").glob("[ab]*.*gz")) if ready else []
        return {"ready_made": ready, "watched": [DataFile("", file).stamp() for file in files]}

    def recon_all_words(self, scan: str) -> list[str]:
        """Where recon-all keeps its work, the licence, and `recon_all_settings`."""
        own, licence = self.recon_all_settings(scan), freesurfer_licence(self.settings) or ""
        return [self.result("freesurfer"), scan, str(licence), own["edited"], own["freesurfer"], *own["flags"]]

    def recon_all_settings(self, scan: str) -> Settings:
        """A machine without FreeSurfer changes nothing."""
        subject = Path(self.result("freesurfer"), scan)
        build = freesurfer_build() or build_behind(subject)
        return {"edited": last_edit(subject), "freesurfer": build, "flags": self.settings["recon_all_flags"]}

    def version(self) -> int:
        """Borrowed models get their scans as they were trained on them."""
        lent = self.lender.catalogue.recipes if self.lender else []
        return int(lent[0].preprocessing.get("builtin_version", BUILTIN_VERSION) if lent else BUILTIN_VERSION)

    def image_version(self) -> int:
        """For all steps but labelling. Version 3 changed nothing in them, so their work stays."""
        return min(self.version(), 2)

    def label_priors(self) -> list[str]:
        return [self.work("atlases/priors.npz")] * (self.version() > 1)

    def midbrain_atlas(self) -> list[str]:
        return [self.work("atlases/midbrain.nii.gz")] * ("cit168" in self.settings)

    def midbrain_arguments(self) -> Settings:
        if "cit168" not in self.settings:
            raise InputError(f"study {self.name}: the midbrain's nuclei need the key cit168")
        return {"atlas_file": self.settings["cit168"], "watched": identity(Path(self.settings["cit168"]))}

    def tracking(self) -> Settings:
        return self._as_trained("tracking")

    def counting_arguments(self) -> Settings:
        return self._as_trained("counting")

    def _as_trained(self, key: str) -> Settings:
        """A borrowed model gets its matrices as it was trained on them."""
        lent = [one.preprocessing[key] for one in self.catalogue.recipes if key in one.preprocessing]
        return dict([*lent, self.settings[key]][0])
