"""Step: FreeSurfer's or FastSurfer's parcellation, whether pdbio ran it or the user did."""

import json
from pathlib import Path

import numpy as np
from scipy import ndimage

from pdbio.errors import InputError
from pdbio.imaging._regions import NOT_IN_DKT
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.anatomy import ROUGHLY, mask_measures, register, save_parcellation, scaled
from pdbio.imaging.external import _subjects

_MIN_SHARE_ON_TISSUE = 0.9


@scan_step
def adopt_parcellation(raw: Path, ready_made: str | None, folder: Path, recon_all: Path | None = None) -> Measures:
    """The labels stay on FreeSurfer's grid, which lies in the T1's world."""
    results = Path(ready_made or recon_all or "")
    source = _subjects.labels_in(results) or results / "mri/aparc+aseg.mgz"
    labels = load_volume(source, np.int32)
    if not labels.data.any():
        raise InputError(f"{source}: holds no label")
    labels = labels.cropped(labels.data > 0, 6)
    head = load_volume(raw / "t1.nii.gz").onto(labels)
    if np.mean(head.data[labels.data > 0] > 0.05 * np.percentile(head.data, 99)) < _MIN_SHARE_ON_TISSUE:
        raise InputError(f"{source}: does not lie on this visit's T1")
    even = load_volume(found).onto(labels) if (found := _subjects.image_in(results, "brainmask", "orig_nu")) else head
    inside = ndimage.binary_fill_holes(ndimage.binary_closing(labels.data > 0, iterations=2)) | (labels.data > 0)
    brain = labels.like(scaled(even.data, inside))
    (folder / "thickness.json").write_text(json.dumps(_subjects.thickness_mm(results)))
    stated = {"intracranial_ml": _subjects.intracranial_ml(results), "freesurfer": _subjects.version_of(results)}
    return (
        save_parcellation(labels, brain, folder)
        | mask_measures(brain)
        | register(brain, *ROUGHLY).measures(brain)
        | {"labels": protocol_of(labels)}
        | {name: value for name, value in stated.items() if value}
    )


def protocol_of(labels: Volume) -> str:
    """FastSurfer saves DKT labels under the name of Desikan and Killiany's, so only the content tells."""
    return "desikan" if np.isin(labels.data, NOT_IN_DKT).any() else "dkt"
