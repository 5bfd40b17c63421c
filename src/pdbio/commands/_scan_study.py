"""The study of a plain folder of DICOM or NIfTI files."""

import re
from collections.abc import Collection

from pdbio._wording import counted
from pdbio.cohort import person_key
from pdbio.commands._draft import Draft
from pdbio.commands._file_names import names_nobody, scan_pattern_of
from pdbio.commands._labels import set_label
from pdbio.commands._people import clinic_columns, start_of
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot, PathPattern
from pdbio.formats.scans.plain import dicom, is_dicom, nifti

_SAMPLED_FILES = 50
_NEEDS_A_T1 = "pdbio needs a T1 of each person, also to process their diffusion scans"


def scans_among(files: list[DataFile]) -> tuple[list[DataFile], list[DataFile]]:
    """The DICOM and the NIfTI files. A scanner's have any ending or none, so a sample of the others is opened."""
    images = [file for file in files if nifti.SUFFIX.search(file.name)]
    others = [file for file in files if not re.search(r"\.(nii|gz|json|bval|bvec|csv|tsv|txt)$", file.name)]
    has_dicom = any(is_dicom(start_of(file)) for file in others[:: len(others) // _SAMPLED_FILES + 1])
    return others if has_dicom else [], images


def scan_study(root: DataRoot, dicoms: list[DataFile], images: list[DataFile]) -> Draft:
    draft = Draft({"analysis": "imaging", "format": "dicom" if dicoms else "nifti", "path": str(root.path)})
    columns = clinic_columns(root)
    if dicoms:
        _set_dicom(draft, root, dicoms, columns.get("subject", []))
    else:
        _set_nifti(draft, root, images, columns.get("subject", []))
    if dicoms and images:
        draft.seen.append(f"Not read: {counted(len(images), 'NIfTI file')}, such as {images[0].name}.")
    set_label(draft, columns)
    offer_the_midbrain(draft)
    return draft


def offer_the_midbrain(draft: Draft) -> None:
    draft.ask("Do you want the midbrain's nuclei in regions.tsv? They need the CIT168 atlas.", {"cit168": "atlases"})


def _set_dicom(draft: Draft, root: DataRoot, files: list[DataFile], people: Collection[str]) -> None:
    """The folders name the people where the headers' ids are useless, or are not those of the table of people."""
    listed = set(map(person_key, people))
    try:
        scans = dicom.list_scans(root.path, {}, None).scans
    except InputError as error:
        if "PatientID" not in str(error):
            raise
        scans = []
    if scans and not any(scan.may_have("t1") for scan in scans):
        raise InputError(
            f"{root.path}: holds no T1, but only series such as {scans[0].series[0].description}; {_NEEDS_A_T1}"
        )
    if scans and (not listed or listed & {person_key(scan.subject) for scan in scans}):
        return
    folders = [file.name.split("/")[:-1] for file in files if is_dicom(start_of(file, 256))]
    if not (depth := min(map(len, folders))):
        return
    stems = sorted({"/".join(folder[:depth]) for folder in folders})
    written, is_ambiguous = scan_pattern_of(stems, people)
    ids = {fields["subject"] for stem in stems if (fields := PathPattern("files", written, nifti.FIELDS).fields(stem))}
    are_ids = listed & set(map(person_key, ids)) if scans else not any(map(nifti.kind_named, ids))
    if are_ids and not is_ambiguous:
        draft.settings["files"] = re.sub(r"(/\*)+$", "", written)
        draft.ask("The folders' names are taken for the ids, in place of the headers'. Is that right?")


def _set_nifti(draft: Draft, root: DataRoot, images: list[DataFile], people: Collection[str]) -> None:
    kinds = {file.name: nifti.kind_of(root, file) for file in images}
    t1s = [name for name, kind in kinds.items() if kind in ("t1", "unknown")]
    unnamed = [name for name, kind in kinds.items() if kind == "ignore" and not nifti.is_named(name)]
    if not t1s and len(unnamed) < len(images) / 2:
        raise InputError(f"{root.path}: holds no T1, but only images such as {images[0].name}; {_NEEDS_A_T1}")
    stems = [nifti.SUFFIX.sub("", name) for name in t1s or unnamed]
    written, is_ambiguous = scan_pattern_of(stems, people)
    fields = PathPattern("files", written, nifti.FIELDS).fields(stems[0]) or {"subject": ""}
    if not t1s:
        text = f"Are these images T1s? Neither a sidecar nor a name such as {unnamed[0]} says so."
        draft.ask(text, {"series": {"t1": ["*"]}}, blocks=True)
    if len(stems) == 1 and (nifti.kind_named(fields["subject"]) or names_nobody(fields["subject"])):
        draft.ask("The names do not say whose the images are, so all are taken for one person's. Is that right?")
    elif is_ambiguous:
        draft.ask(
            "The names do not tell people apart, as when patients and controls are both numbered from 1. "
            "Give each their own id in the names, and run pdbio init again.",
            blocks=True,
        )
    else:
        draft.settings["files"] = f"{written}.nii*".replace("*.nii*", "*")
        draft.ask_about_names((t1s or unnamed)[0], fields)
