"""A subjects folder of FreeSurfer or FastSurfer. It imports nothing heavy."""

import re
from collections import Counter
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats.scans import Listing

# From the most wanted. FastSurfer without surfaces leaves only the last.
_LABELS = ("aparc+aseg", "aparc.DKTatlas+aseg", "aparc.DKTatlas+aseg.mapped", "aparc.DKTatlas+aseg.deep")
_STATS = ("aparc", "aparc.DKTatlas", "aparc.DKTatlas.mapped")
# What FreeSurfer's tutorials have a user edit.
_EDITED = (
    "tmp/control.dat",
    "mri/brainmask.mgz",
    "mri/wm.mgz",
    "mri/brain.finalsurfs.manedit.mgz",
    "mri/aseg.presurf.mgz",
)


def image_in(subject: Path, *stems: str) -> Path | None:
    files = (subject / "mri" / f"{stem}.{suffix}" for stem in stems for suffix in ("mgz", "nii.gz", "nii"))
    return next(filter(Path.is_file, files), None)


def labels_in(subject: Path) -> Path | None:
    return image_in(subject, *_LABELS)


def ready_made(subjects_dir: Path, listing: Listing) -> dict[tuple[str, str], str]:
    """The folder of each visit that has labels. One that names no session counts only for a person with one T1."""
    visits = Counter(scan.subject for scan in listing.scans if scan.may_have("t1"))
    found = {}
    for scan in (scan for scan in listing.scans if scan.may_have("t1")):
        subject, session = scan.subject, scan.session
        names = [f"sub-{subject}_ses-{session}", f"sub-{subject}/ses-{session}", f"ses-{session}/sub-{subject}"]
        names += [f"{subject}_{session}"] + [f"sub-{subject}", subject] * (visits[subject] == 1)
        if folder := next((one for one in names if labels_in(subjects_dir / one)), None):
            found[subject, session] = str(subjects_dir / folder)
    if not found:
        raise InputError(
            f"freesurfer: {subjects_dir} holds no sub-<subject>[_ses-<session>]/mri/aparc+aseg.mgz of these"
        )
    return found


def thickness_mm(subject: Path) -> dict[str, float]:
    """By region, where surfaces were made."""
    found: dict[str, float] = {}
    for side in ("lh", "rh"):
        lines = _text(*(subject / "stats" / f"{side}.{name}.stats" for name in _STATS)).splitlines()
        header = next((line.split()[2:] for line in lines if line.startswith("# ColHeaders")), [])
        rows = [dict(zip(header, line.split(), strict=False)) for line in lines if not line.startswith("#")]
        found |= {
            f"ctx-{side}-{row['StructName']}": float(row["ThickAvg"])
            for row in rows
            if re.fullmatch(r"\d+\.?\d*", row.get("ThickAvg", ""))
        }
    return found


def intracranial_ml(subject: Path) -> float | None:
    found = re.search(r"eTIV,[^,]*,\s*(\d+\.?\d*)", _text(subject / "stats" / "aseg.stats"))
    return float(found[1]) / 1000 if found else None


def version_of(subject: Path) -> str:
    return _text(subject / "scripts" / "build-stamp.txt").strip().partition("\n")[0]


def last_edit(subject: Path) -> int:
    """When a result of ours was last edited by hand, in whole seconds; 0 if never.

    recon-all writes these files too, so only a date after its end counts. `pdbio-done` holds the edit that it obeyed.
    """
    if not (done := subject / "pdbio-done").is_file():
        return 0
    dates = [int(file.stat().st_mtime) for name in _EDITED if (file := subject / name).is_file()]
    return max([int(done.read_text().strip() or 0), *(one for one in dates if one > int(done.stat().st_mtime))])


def build_behind(subject: Path) -> str:
    """The FreeSurfer that was on this machine when pdbio last ran recon-all for the subject."""
    return _text(subject / "pdbio-host").strip()


def _text(*candidates: Path) -> str:
    return next((file.read_text("utf-8", "replace") for file in candidates if file.is_file()), "")
