"""Step: the brain of a T1, with its bias corrected."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from pdbio._arrays import BoolArray
from pdbio.errors import InputError
from pdbio.imaging._ants import bias_field
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.anatomy._parcellation import mask_measures, scaled

_MIN_BRAIN_ML = 200  # below this, registration has nothing to hold on to
_MAX_STRIPPED_ML = 2300  # a head has over 3000
_BIAS_VOXEL_MM = {1: 4.0, 2: 6.0}


@scan_step
def extract_brain(raw: Path, version: int, folder: Path) -> Measures:
    brain = brain_of(load_volume(raw / "t1.nii.gz"), version)
    brain.save(folder / "brain.nii.gz")
    return mask_measures(brain)


def brain_of(head: Volume, version: int) -> Volume:
    """deepbet (Fisch et al. 2024), then N4. The brain is scaled to [0, 1], and is 0 outside and only there."""
    head = head.reoriented("RAS")
    head = head.like(head.data - min(head.data.min(), 0))
    mask = _stripped_mask(head) if version > 1 else None
    mask = _found_mask(head) if mask is None else mask
    if mask.sum() * head.voxel_ml < _MIN_BRAIN_ML or not head.data[mask].any():
        raise InputError(f"no brain was found in the T1; only {mask.sum() * head.voxel_ml:.0f} ml look like one")
    head, mask = head.cropped(mask, 4), head.like(mask).cropped(mask, 4).data
    return head.like(scaled(head.data / bias_field(head, mask, _BIAS_VOXEL_MM[version]), mask))


def _stripped_mask(head: Volume) -> BoolArray | None:
    """What is left of an image whose skull was removed already. A head that is cut off reaches the image's sides."""
    if np.count_nonzero(head.data) * head.voxel_ml > _MAX_STRIPPED_ML:
        return None
    mask = ndimage.binary_fill_holes(head.data > 0)
    on_a_side = max(mask.take(end, axis).mean() for axis in range(3) for end in (0, -1))
    return mask if on_a_side < 0.1 and mask.sum() * head.voxel_ml <= _MAX_STRIPPED_ML else None


def _found_mask(head: Volume) -> BoolArray:
    from deepbet import BrainExtraction  # slow to import

    try:
        return np.asarray(BrainExtraction(no_gpu=True).run(head.image())[1].dataobj) > 0
    except (AssertionError, ValueError) as error:  # deepbet's ways of finding nothing
        raise InputError("no brain was found in the T1") from error
