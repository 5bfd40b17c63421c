"""Step: the brain of a T1, with its bias corrected."""

from pathlib import Path

import numpy as np
from deepbet import BrainExtraction

from pdbio.errors import InputError
from pdbio.imaging._ants import bias_field
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import load_volume
from pdbio.imaging.anatomy._parcellation import scaled

_MIN_BRAIN_ML = 200  # below this, registration has nothing to hold on to


@scan_step
def extract_brain(raw: Path, folder: Path) -> Measures:
    """deepbet (Fisch et al. 2024), then N4. The brain is scaled to [0, 1], and is 0 outside and only there."""
    head = load_volume(raw / "t1.nii.gz").reoriented("RAS")
    head = head.like(head.data - min(head.data.min(), 0))
    try:
        mask = np.asarray(BrainExtraction(no_gpu=True).run(head.image())[1].dataobj) > 0
    except (AssertionError, ValueError) as error:  # deepbet's ways of finding nothing
        raise InputError("no brain was found in the T1") from error
    if mask.sum() * head.voxel_ml < _MIN_BRAIN_ML or not head.data[mask].any():
        raise InputError(f"no brain was found in the T1; only {mask.sum() * head.voxel_ml:.0f} ml look like one")
    head, mask = head.cropped(mask, 4), head.like(mask).cropped(mask, 4).data
    even = head.data / bias_field(head, mask)
    head.like(scaled(even, mask)).save(folder / "brain.nii.gz")
    return {"brain_ml": float(mask.sum() * head.voxel_ml)}
