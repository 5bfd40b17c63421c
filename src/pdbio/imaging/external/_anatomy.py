"""Step: FreeSurfer's parcellation, whether pdbio ran it or the user did."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from pdbio.errors import InputError
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import load_volume
from pdbio.imaging.anatomy._parcellation import save_parcellation, scaled

_MIN_SHARE_ON_TISSUE = 0.9


@scan_step
def adopt_parcellation(raw: Path, ready_made: str | None, folder: Path, recon_all: Path | None = None) -> Measures:
    """The labels stay on FreeSurfer's grid, which lies in the T1's world."""
    results = Path(ready_made or recon_all or "") / "mri"
    source = _image(results, "aparc+aseg") or results / "aparc+aseg.mgz"
    labels = load_volume(source, np.int32)
    if not labels.data.any():
        raise InputError(f"{source}: holds no label")
    labels = labels.cropped(labels.data > 0, 6)
    head = load_volume(raw / "t1.nii.gz").onto(labels)
    if np.mean(head.data[labels.data > 0] > 0.05 * np.percentile(head.data, 99)) < _MIN_SHARE_ON_TISSUE:
        raise InputError(f"{source}: does not lie on this visit's T1")
    even = load_volume(masked).onto(labels) if (masked := _image(results, "brainmask")) else head
    inside = ndimage.binary_fill_holes(ndimage.binary_closing(labels.data > 0, iterations=2)) | (labels.data > 0)
    return save_parcellation(labels, labels.like(scaled(even.data, inside)), folder)


def _image(results: Path, stem: str) -> Path | None:
    return next((path for suffix in ("mgz", "nii.gz", "nii") if (path := results / f"{stem}.{suffix}").is_file()), None)
