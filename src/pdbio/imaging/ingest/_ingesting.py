"""Step: a visit's T1, diffusion runs and field map, told apart by their headers and checked."""

import hashlib
import importlib
import json
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import numpy as np

from pdbio.errors import InputError
from pdbio.formats.scans import ScanFormat, Series, ppmi
from pdbio.formats.scans.plain import dicom
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging.diffusion import MAX_B0, Diffusion
from pdbio.imaging.ingest._choosing import choose_t1
from pdbio.imaging.ingest._dicom import convert
from pdbio.imaging.ingest._fieldmaps import field_hz, is_meant_for
from pdbio.imaging.ingest._images import Image, from_nifti, usable
from pdbio.imaging.ingest._sidecars import seconds_of_day
from pdbio.signals import sketch


@dataclass
class _Visit:
    """What has been read. `remarks` say, by series, why it is not used or what was corrected in it."""

    images: list[Image] = field(default_factory=list)
    remarks: dict[str, str] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)

    def read(self, series: Series, format_name: str, max_b0: float, folder: Path) -> None:
        digest = hashlib.sha256()
        try:
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                if format_name in ("bids", "nifti"):
                    converted = [from_nifti(series, format_name == "bids", Path(scratch), digest)]
                else:
                    files = dicom.series_files(series) if format_name == "dicom" else ppmi.series_files(series)
                    converted = convert(files, Path(scratch), digest)
                self.images += usable(series, converted, max_b0)
            self.checksums[series.name] = digest.hexdigest()
        except InputError as error:
            self.remark(series, str(error))

    def remark(self, series: Series, text: str) -> None:
        self.remarks[series.name] = f"{series.description}: {text.removeprefix(f'{series.name}: ')}"


@scan_step
def ingest_scan(
    format_name: str,
    path: str,
    subject: str,
    session: str,
    series: list[Series] | None,
    folder: Path,
    max_b0: float = MAX_B0,
    reader: str | None = None,
) -> Measures:
    """Writes t1.nii.gz, dwi-01.nii.gz onwards, and field_hz.nii.gz. Simulated data has no `series`, so its `reader`
    lists them.
    """
    if series is None:
        module = cast(ScanFormat, importlib.import_module(reader or f"pdbio.formats.scans._{format_name}"))
        scans = module.list_scans(Path(path), {}).scans
        series = next(scan.series for scan in scans if (scan.subject, scan.session) == (subject, session))
    visit = _Visit()
    for one in sorted((one for one in series if one.kind != "ignore"), key=lambda one: one.kind == "unlikely"):
        if one.kind == "unlikely" and any(_is_3d_t1(own) and own.series.kind != "unlikely" for own in visit.images):
            visit.remark(one, "not used; by its name it is no 3D T1, and the visit has one")
        else:
            visit.read(one, format_name, max_b0, folder)
    images = sorted(visit.images, key=_when)
    if not any(one.is_t1 for one in images):
        raise InputError("has no usable T1" + "".join(f"; {reason}" for reason in visit.remarks.values()))
    t1, against = choose_t1([one for one in images if one.is_t1])
    visit.remarks |= against
    _save(t1, folder, "t1")
    runs = _save_diffusion(visit, [one for one in images if not one.is_t1], folder)
    for image in (one for one in (t1, *runs) if one.notes):
        visit.remark(image.series, f"used; {'; '.join(image.notes)}")
    if t1.series.lent_by is not None:
        visit.remark(t1.series, f"used as the T1 of session {session} too, which has none")
    record: dict[str, Any] = {
        "unused": visit.remarks,
        "checksums": {f"{subject}/{name}": one for name, one in visit.checksums.items()},
        "sketches": [_sketch_of(one) for one in images if one.series.lent_by is None],
    }
    (folder / "series.json").write_text(json.dumps(record, indent=1))
    return _measures(t1, runs) | {"t1_session": session if t1.series.lent_by is None else t1.series.lent_by}


def _is_3d_t1(image: Image) -> bool:
    return image.is_t1 and image.sidecar.get("MRAcquisitionType") != "2D"


def _when(image: Image) -> tuple[object, ...]:
    """Failing a time, `run-10` comes after `run-9`."""
    day = image.series.date or str(image.sidecar.get("AcquisitionDateTime", ""))[:10]
    return day, seconds_of_day(image.sidecar), re.sub(r"\d+", lambda found: found[0].zfill(12), image.series.name)


def _save_diffusion(visit: _Visit, images: list[Image], folder: Path) -> list[Image]:
    """An EPI of `fmap/` counts as a run of b0s."""
    runs, maps = ([one for one in images if (one.series.kind == "fieldmap") == wanted] for wanted in (False, True))
    for one in (one for one in maps if runs and not is_meant_for(one, runs)):
        visit.remark(one.series, "not used; its sidecar names other images")
    maps = [one for one in maps if is_meant_for(one, runs)]
    runs += [one for one in maps if isinstance(one.content, Diffusion)]
    for number, run in enumerate(runs, start=1):
        _save(run, folder, f"dwi-{number:02}")
    if measured := [one for one in maps if not isinstance(one.content, Diffusion)]:
        try:
            field_hz(measured).save(folder / "field_hz.nii.gz")
        except InputError as error:
            visit.remark(measured[-1].series, f"not used; {error}")
    return runs


def _save(image: Image, folder: Path, stem: str) -> None:
    if isinstance(image.content, Diffusion):
        image.content.save(folder, stem)
    else:
        image.content.save(folder / f"{stem}.nii.gz")
    (folder / f"{stem}.json").write_text(json.dumps(image.sidecar, indent=1))


def _measures(t1: Image, runs: list[Image]) -> Measures:
    measures: Measures = {"scanner": _scanner(t1), "t1_field_mm": float((t1.volume.voxel_mm * t1.volume.shape).max())}
    for kind, images in (("t1", [t1]), ("diffusion", runs)):
        if images:
            volume = max((one.volume for one in images), key=lambda one: one.data.size)
            measures[f"{kind}_voxel_mm"] = float(np.cbrt(volume.voxel_mm.prod()))
            measures[f"{kind}_extent_mm"] = float((volume.voxel_mm * volume.shape).min())
            measures[f"{kind}_oriented"] = all(one.oriented for one in images)
    return measures


def _sketch_of(image: Image) -> str | None:
    """Of the middle of the image, whatever the order of its axes."""
    data = image.volume.reoriented("RAS").data
    return sketch(data[tuple(slice(size // 3, 2 * size // 3) for size in data.shape[:3])].ravel())


def _scanner(image: Image) -> str:
    tesla = image.sidecar.get("MagneticFieldStrength")
    parts = [image.sidecar.get("Manufacturer"), image.sidecar.get("ManufacturersModelName")]
    return " ".join(map(str, filter(None, [*parts, tesla and f"{round(tesla * 2) / 2:g} T"])))
