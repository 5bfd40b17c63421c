"""Format `nifti`: images whose paths say whose they are, each perhaps with a .json, a .bval and a .bvec beside it."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats._patterns import PathPattern
from pdbio.formats.scans._listing import Kind, Listing, Place, Scan, Series, described_kind, forced_kind
from pdbio.formats.scans.plain._folder import FIELDS, add_series, listing_of
from pdbio.formats.text import MAX_SMALL_FILE_BYTES, decode, words_of

SUFFIX = re.compile(r"\.nii(\.gz)?$", re.IGNORECASE)
_MADE_FROM_A_SCAN = re.compile(r"\w*mask|\w?seg|probseg|segmentation|labels?|aparc|atlas|pve|warp|bias|lesions?|map")
# `visit1` ends like a T1, and `PD_01` starts like an image of proton density.
_NUMBERED = re.compile(r"(visit|subject|patient|participant|point|test|cohort|set|pat|pt|(?<![a-z])pd)[\W_]?\d+", re.I)


def list_scans(path: Path, overrides: Mapping[str, list[str]], files: str | None) -> Listing:
    """Without `files`, the folder is one visit of one person."""
    root = DataRoot(path)
    pattern = PathPattern("files", files, FIELDS) if files else None
    scans: dict[tuple[str, str], Scan] = {}
    unfit = []
    for file in (file for file in root.all_files() if SUFFIX.search(file.name)):
        if not (fields := pattern.fields(file.name) if pattern else {"subject": path.resolve().stem}):
            unfit.append(("", file.name, "does not fit the pattern in files"))
            continue
        folder, _, name = file.name.rpartition("/")
        description = SUFFIX.sub("", name)
        forced = forced_kind(name, description, overrides)
        kind = kind_of(root, file)
        if forced == "t1" and kind == "diffusion" and "*" in overrides["t1"]:  # meant for those that say nothing
            forced = None
        series = Series(file.name, description, forced or kind, bool(forced), [Place(str(path), folder)])
        read = [file, *sidecars(root, series, ".json", ".bval", ".bvec")]
        add_series(scans, fields["subject"], fields.get("session", ""), series, read)
    if not scans:
        raise InputError(f"{path}: holds no NIfTI images{f' that fit {files}' if files else ', such as P01_T1.nii.gz'}")
    if not files and sum(series.kind == "t1" for scan in scans.values() for series in scan.series) > 1:
        raise InputError(f"{path}: holds several T1s; say whose each is, as with files: '{{subject}}_*.nii*'")
    listing = listing_of(root, scans)
    listing.left_out += unfit
    return listing


def kind_of(root: DataRoot, file: DataFile) -> Kind:
    """By its gradients, or else by its name, its folder's, or its sidecar. Without any such clue it is not used."""
    stem = SUFFIX.sub("", file.name)
    names = stem.split("/")[:-3:-1]
    if _is_derived(names[0]):
        return "ignore"
    if root.file(f"{stem}.bval").stamp():
        return "diffusion"
    if kind := next(filter(None, map(kind_named, names)), None):
        return kind
    with suppress(InputError, ValueError, AttributeError, RecursionError):
        sidecar = json.loads(decode(root.file(f"{stem}.json").read(max_bytes=MAX_SMALL_FILE_BYTES)))
        return described_kind(str(sidecar.get("SeriesDescription", "")))
    return "ignore"


def is_named(path: str) -> bool:
    """Whether its name says what kind of image it is."""
    name = SUFFIX.sub("", path).rpartition("/")[2]
    return bool(kind_named(name)) or _is_derived(name)


def _is_derived(name: str) -> bool:
    return any(map(_MADE_FROM_A_SCAN.fullmatch, words_of(name)))


def kind_named(name: str) -> Kind | None:
    kind = described_kind(_NUMBERED.sub("", name))
    return None if kind == "unknown" else kind


def sidecars(root: DataRoot, series: Series, *suffixes: str) -> list[DataFile]:
    files = (root.file(SUFFIX.sub("", series.name) + suffix) for suffix in suffixes)
    return [file for file in files if file.stamp()]
