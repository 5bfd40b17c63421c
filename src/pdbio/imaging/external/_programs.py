"""Outside programs: their scripts, and what a machine lacks to run them."""

import os
import re
import shutil
from pathlib import Path

from pdbio.workflow import PACKAGE_DIR
from pdbio.workflow.configuration import Settings

RULES_OF_STEP = {
    "anatomy": ["recon_all"],
    "correction": ["fsl_eddy", "brainsuite_bdp", "fsl_align"],
    "tractography": ["toolkit_track"],
    "maps": ["fsl_normalise", "cat12_segment"],
}
_SUITES = {
    "recon": "FreeSurfer",
    "fsl": "FSL",
    "brainsuite": "BrainSuite",
    "toolkit": "Diffusion Toolkit",
    "cat12": "CAT12",
}


def script_path(name: str) -> Path:
    return PACKAGE_DIR / "imaging" / "external" / f"{name}.sh"


def programs_of(name: str) -> list[str]:
    """A script names them in its line `# Programs:`."""
    return re.findall(r"^# Programs: (.*)", script_path(name).read_text(), re.MULTILINE)[0].split()


def freesurfer_licence(settings: Settings) -> Path | None:
    """The file that is named, whether or not it exists, or else the one in FreeSurfer's folder."""
    if named := settings.get("freesurfer_license") or os.environ.get("FS_LICENSE"):
        return Path(named).absolute()
    home = os.environ.get("FREESURFER_HOME")
    return next((path for name in ("license.txt", ".license") if home and (path := Path(home, name)).is_file()), None)


def freesurfer_build() -> str:
    """Of the one on this machine, if any. An image's is pinned with the image."""
    stamp = Path(os.environ.get("FREESURFER_HOME", ""), "build-stamp.txt")
    return stamp.read_text("utf-8", "replace").strip() if "FREESURFER_HOME" in os.environ and stamp.is_file() else ""


def lacking(rules: set[str], deployment: set[str], settings: Settings) -> list[str]:
    """What these rules would miss. An image brings every program, and conda brings FSL."""
    scripts = [rule for own in RULES_OF_STEP.values() for rule in own if rule in rules]
    absent: dict[str, dict[str, None]] = {}
    for script in scripts:
        suite = _SUITES[script.partition("_")[0]]
        if "apptainer" not in deployment and not (suite == "FSL" and "conda" in deployment):
            absent.setdefault(suite, {}).update({name: None for name in programs_of(script) if not shutil.which(name)})
    way_out = "install it, or add --sdm apptainer, or set toolchain: builtin"
    lacks = [f"{suite}: {', '.join(names)} not on the PATH; {way_out}" for suite, names in absent.items() if names]
    if "FSL" in absent and not absent["FSL"] and not os.environ.get("FSLDIR"):
        lacks.append("FSL: FSLDIR is not set")
    if "CAT12" in absent and not absent["CAT12"] and not os.environ.get("MCRROOT"):
        lacks.append("CAT12: set MCRROOT to the folder of MATLAB's runtime")
    if "recon_all" in scripts:
        if not (licence := freesurfer_licence(settings)) or not licence.is_file():
            lacks.append(
                f"FreeSurfer: no licence{f' at {licence}' if licence else ''}; set freesurfer_license or FS_LICENSE"
            )
        if re.search(r"[^\w/.+-]", str(Path.cwd())):
            lacks.append(f"FreeSurfer: cannot work in {Path.cwd()}; choose a --directory without spaces or signs")
    return lacks
