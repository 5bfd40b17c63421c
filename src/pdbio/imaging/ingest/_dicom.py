"""A series' DICOM files as NIfTI images with sidecars."""

import io
import re
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dcm2niix
import pydicom
from pydicom.errors import InvalidDicomError

from pdbio._progress import log
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.imaging._stages import ToolFailed
from pdbio.imaging.ingest._sidecars import read_sidecar

_MAX_SERIES_BYTES = 2**33  # a long diffusion series has 2**30
_IMAGE_SUFFIXES = (".nii.gz", ".nii")
# dcm2niix says these, writes what it has, and reports success.
_INCOMPLETE = re.compile(
    "missing images|images may be missing|missing DICOMs|only complete volumes|includes partial volume"
    "|not divisible by|interslice distance varies",
    re.IGNORECASE,
)
_CHOKED = (-signal.SIGSEGV, -signal.SIGABRT, -signal.SIGFPE)  # on a file; any other signal came from the machine


@dataclass(frozen=True)
class Converted:
    """`gradients` are the texts of the bval and the bvec file."""

    image: Path
    sidecar: dict[str, Any]
    gradients: tuple[bytes, bytes] | None


def convert(files: list[DataFile], folder: Path, digest: Any) -> list[Converted]:
    """Files are unpacked under numbers, so no name in a zip is ever used as a path. `digest` is fed their bytes."""
    if sum(file.size_bytes() for file in files) > _MAX_SERIES_BYTES:
        raise InputError(f"unpacks to more than the limit of {_MAX_SERIES_BYTES >> 30} GiB")
    (unpacked := folder / "dicom").mkdir(parents=True)
    ready = []
    for number, file in enumerate(files):
        digest.update(content := file.read())
        if suffix := next((one for one in _IMAGE_SUFFIXES if file.name.lower().endswith(one)), None):
            ready.append(Converted(folder / f"ready-{number}{suffix}", {}, None))
            ready[-1].image.write_bytes(content)
        elif _is_mr_image(file.name, content):
            (unpacked / f"{number:06}.dcm").write_bytes(content)
    if not any(unpacked.iterdir()):
        if not ready:
            raise InputError("holds no MR image")
        return ready
    options = ["-g", "i", "-b", "y", "-ba", "y", "-z", "n", "-f", "image", "-o", ".", "dicom"]
    done = subprocess.run([dcm2niix.bin, *options], cwd=folder, capture_output=True, text=True, errors="replace")
    log.debug("%s%s", done.stdout, done.stderr)
    if done.returncode < 0 and done.returncode not in _CHOKED:
        raise ToolFailed(f"dcm2niix was stopped on {files[0].name} with signal {-done.returncode}")
    images = [path for path in sorted(folder.glob("image*.nii")) if not path.stem.endswith("_ADC")]
    lines = (done.stdout + done.stderr).splitlines()
    lacks = list(filter(_INCOMPLETE.search, lines))
    if done.returncode or not images or lacks:
        said = lacks or [line for line in lines if line.startswith(("Error", "Warning"))]
        raise InputError(
            f"cannot be converted whole; is a zip missing? dcm2niix says: {' '.join(said[:2]) or 'nothing'}"
        )
    return list(map(_with_sidecars, images))


def _is_mr_image(name: str, content: bytes) -> bool:
    try:
        header = pydicom.dcmread(io.BytesIO(content), stop_before_pixels=True, specific_tags=["Modality", "Rows"])
    except InvalidDicomError:
        if name.lower().endswith(".dcm"):
            raise InputError(f"{name.rpartition('/')[2]} is not DICOM") from None
        return False
    except Exception as error:  # pydicom has no one error for a damaged header
        raise InputError(f"{name.rpartition('/')[2]} is damaged") from error
    return header.get("Modality") == "MR" and "Rows" in header


def _with_sidecars(image: Path) -> Converted:
    bval, bvec, sidecar = (image.with_suffix(suffix) for suffix in (".bval", ".bvec", ".json"))
    return Converted(
        image,
        read_sidecar(sidecar.name, sidecar.read_bytes()) if sidecar.exists() else {},
        (bval.read_bytes(), bvec.read_bytes()) if bval.exists() and bvec.exists() else None,
    )
