"""What the rules of one scan need to know of a study. Its methods are named as a plan's."""

from dataclasses import asdict, dataclass
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.workflow._config import Settings
from pdbio.workflow._plan import Files
from pdbio.workflow._programs import freesurfer_licence
from pdbio.workflow._scan_sources import PlannedScan, ScanSource

STEPS = ("anatomy", "correction", "tractography", "maps")
_STEP_OF_STAGE = {
    "anatomy": "anatomy",
    "corrected": "correction",
    "tracks": "tractography",
    "maps": "maps",
}


@dataclass
class ScanSteps:
    """Each toolchain has its own folder for a stage, so changing one's mind loses nothing."""

    folder: str
    settings: Settings
    source: ScanSource

    def toolchain(self, step: str) -> str:
        chosen = self.settings["toolchain"]
        return chosen if isinstance(chosen, str) else chosen.get(step, "builtin")

    def stage(self, scan: str, name: str) -> str:
        if name == "anatomy" and self._planned(scan).freesurfer:
            name = "anatomy_external"
        elif name in _STEP_OF_STAGE:
            name = f"{name}_{self.toolchain(_STEP_OF_STAGE[name])}"
        return f"{self.folder}/{scan}/{name}"

    def stages(self, scan: str, *names: str) -> Files:
        return {name: self.stage(scan, name) for name in names}

    def _planned(self, scan: str) -> PlannedScan:
        if scan not in self.source.scans:
            raise InputError(f"{self.source.path}: has no scan {scan}")
        return self.source.scans[scan]

    def ingest_inputs(self, scan: str) -> Files:
        return {"streamed": [self.source.path] * ("simulate" in self.settings)}

    def ingest_arguments(self, scan: str) -> Settings:
        own = self._planned(scan)
        return {
            "format_name": own.cohort.format,
            "path": own.cohort.path,
            "subject": own.scan.subject,
            "session": own.scan.session,
            "series": None if "simulate" in self.settings else list(map(asdict, own.scan.series)),
            "watched": own.scan.stamp,
        }

    def registration_arguments(self, scan: str) -> Settings:
        return {key: self.settings["registration"][key] for key in ("voxel_mm", "iterations")}

    def label_arguments(self, scan: str) -> Settings:
        return {"voxel_mm": self.settings["registration"]["label_voxel_mm"]}

    def adoption_inputs(self, scan: str) -> Files:
        return self.stages(scan, "raw") | ({} if self._planned(scan).freesurfer else self.stages(scan, "recon_all"))

    def adoption_arguments(self, scan: str) -> Settings:
        ready = self._planned(scan).freesurfer
        files = sorted(Path(ready, "mri").glob("[ab]*.*gz")) if ready else []
        return {"ready_made": ready, "watched": [DataFile("", file).stamp() for file in files]}

    def recon_all_words(self, scan: str) -> list[str]:
        """Where recon-all keeps its work, and the licence."""
        return [str(Path(self.folder).parent / "freesurfer"), scan, str(freesurfer_licence(self.settings) or "")]

    def anatomy_inputs(self, scan: str) -> Files:
        return self.stages(scan, "anatomy")

    def anatomy_folder(self, scan: str) -> str:
        return self.stage(scan, "anatomy")

    def correction_arguments(self, scan: str) -> Settings:
        return {"iterations": self.settings["registration"]["distortion_iterations"]}

    def tensor_inputs(self, scan: str) -> Files:
        return self.stages(scan, "corrected")

    def tensor_arguments(self, scan: str) -> Settings:
        return {"repair_gradients": self.settings["repair_gradients"]}

    def toolkit_inputs(self, scan: str) -> Files:
        return self.stages(scan, "corrected", "tensors", "anatomy")

    def tracking_arguments(self, scan: str) -> Settings:
        return {"options": self.settings["tracking"]}

    def counting_inputs(self, scan: str) -> Files:
        return self.stages(scan, "tracks", "anatomy", "tensors")

    def counting_arguments(self, scan: str) -> Settings:
        return dict(self.settings["counting"])
