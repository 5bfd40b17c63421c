"""What a series holds, going by its headers and its voxels: a T1, diffusion, or neither."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pdbio.errors import InputError
from pdbio.formats import DataRoot
from pdbio.formats.scans import Series, bids
from pdbio.formats.scans.plain import nifti
from pdbio.formats.text import MAX_SMALL_FILE_BYTES
from pdbio.imaging._volume import Volume, is_oriented, load_volume
from pdbio.imaging.diffusion import Diffusion, with_gradients
from pdbio.imaging.ingest._dicom import Converted
from pdbio.imaging.ingest._sidecars import Sidecar, read_sidecar

_MAX_T1_VOXEL_MM, _MAX_T1_ANISOTROPY, _MIN_T1_EXTENT_MM = 4.01, 4, 100
_MAX_T1_ECHO_S, _MAX_ECHOES = 0.015, 8
_MAX_B0_ONLY_VOLUMES = 12
_MADE_FROM_OTHERS = {"REFORMATTED", "MPR", "PROJECTION IMAGE", "ADC", "FA", "TRACEW", "PHASE", "T1 MAP"}
_NAMES_A_B0 = re.compile(r"b[\W_]?0(?!\d)|rev", re.IGNORECASE)


@dataclass(frozen=True)
class Image:
    """`content` is a T1, a diffusion run, or a part of a field map. `notes` say what was corrected in it."""

    series: Series
    sidecar: Sidecar
    content: Volume | Diffusion
    oriented: bool = True
    notes: list[str] = field(default_factory=list)

    @property
    def volume(self) -> Volume:
        return self.content.volume if isinstance(self.content, Diffusion) else self.content

    @property
    def is_t1(self) -> bool:
        return isinstance(self.content, Volume) and self.series.kind != "fieldmap"


def from_nifti(series: Series, is_bids: bool, scratch: Path, digest: Any) -> Converted:
    root = DataRoot(Path(series.places[0].container))
    sidecars = bids.sidecars if is_bids else nifti.sidecars
    digest.update(content := root.file(f"{series.places[0].folder}/{series.name}" if is_bids else series.name).read())
    image = scratch / ("image.nii.gz" if content.startswith(b"\x1f\x8b") else "image.nii")
    image.write_bytes(content)
    sidecar: Sidecar = {}
    for file in sidecars(root, series, ".json"):
        sidecar |= read_sidecar(file.name, file.read(max_bytes=MAX_SMALL_FILE_BYTES))
    ways = re.findall(r"_dir-([^_]+)", series.name)
    sidecar["SeriesDescription"] = " ".join([*ways, str(sidecar.get("SeriesDescription", ""))]).strip()
    bvals, bvecs = (sidecars(root, series, suffix) for suffix in (".bval", ".bvec"))
    return Converted(image, sidecar, (bvals[-1].read(), bvecs[-1].read()) if bvals and bvecs else None)


def usable(series: Series, converted: list[Converted], max_b0: float) -> list[Image]:
    """A series may convert to several images, such as magnitude and phase. The first fault counts if none is left."""
    images, faults = [], []
    for one in converted:
        try:
            content, notes = _content(series, one, max_b0)
            sidecar = {"SeriesDescription": series.description} | one.sidecar
            images.append(Image(series, sidecar, content, is_oriented(one.image), notes))
        except InputError as error:
            faults.append(error)
    if not images:
        raise faults[0]
    return images


def _content(series: Series, converted: Converted, max_b0: float) -> tuple[Volume | Diffusion, list[str]]:
    volume, sidecar = load_volume(converted.image, name=series.name), converted.sidecar
    types, count = {word.upper() for word in sidecar.get("ImageType", [])}, volume.data.size // np.prod(volume.shape)
    if np.ptp(volume.data) == 0:
        raise InputError("is blank")
    if series.kind == "fieldmap" and "_epi." not in series.name:
        return volume, []
    if not series.forced and (types & _MADE_FROM_OTHERS or {"DERIVED", "DIFFUSION"} <= types):
        raise InputError("was derived from another series by the scanner")
    if converted.gradients and not (series.forced and series.kind == "t1"):
        return with_gradients(volume, *converted.gradients, series.name, max_b0)
    is_t1_anyway = not series.forced and count == 1 and not _why_no_t1(volume, sidecar, described_so=False)
    if (series.kind in ("diffusion", "fieldmap") or (not series.forced and "DIFFUSION" in types)) and not is_t1_anyway:
        only_b0s = count == 1 or series.kind == "fieldmap" or _NAMES_A_B0.search(series.description)
        if count > _MAX_B0_ONLY_VOLUMES or not only_b0s:
            raise InputError("has no gradient table")
        return with_gradients(volume, b"0 " * count, b"0 0 0\n" * count, series.name)
    if count > (_MAX_ECHOES if series.kind == "t1" else 1):
        raise InputError(f"has {count} volumes and no gradient table, so it is neither a T1 nor diffusion")
    if not series.forced and (fault := _why_no_t1(volume, sidecar, series.kind == "t1")):
        raise InputError(f"is not a whole 3D T1; {fault} (series.t1 can overrule this)")
    return volume, []


def _why_no_t1(volume: Volume, sidecar: Sidecar, described_so: bool) -> str | None:
    sizes_mm, extent_mm = volume.voxel_mm, (volume.voxel_mm * volume.shape).min()
    if sizes_mm.max() > min(_MAX_T1_VOXEL_MM, _MAX_T1_ANISOTROPY * sizes_mm.min()):
        return f"its voxels are {' x '.join(f'{size:.1f}' for size in sizes_mm)} mm"
    if extent_mm < _MIN_T1_EXTENT_MM:
        return f"it covers only {extent_mm:.0f} mm"
    if sidecar.get("EchoTime", 0) > _MAX_T1_ECHO_S:
        return f"its echo time is {1000 * sidecar['EchoTime']:.0f} ms"
    if not described_so and ("EchoTime" not in sidecar or sidecar.get("MRAcquisitionType") != "3D"):
        return "neither its description nor its header says so"
    return None
