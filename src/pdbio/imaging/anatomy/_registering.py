"""Step: a brain's registration to the template."""

from pathlib import Path

import numpy as np

from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._template import template_brain
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.anatomy._registration import Registration, register


@scan_step
def register_brain(extracted: Path, voxel_mm: float, iterations: list[int], version: int, folder: Path) -> Measures:
    """`iterations` go from coarse to fine, and the last are at `voxel_mm`."""
    brain = load_volume(extracted / "brain.nii.gz")
    registration = (register if version > 1 else _register_by_syn)(brain, voxel_mm, iterations)
    registration.save(folder)
    return registration.measures(brain)


def _register_by_syn(brain: Volume, voxel_mm: float, iterations: list[int]) -> Registration:
    """`builtin_version` 1, which the models that were trained on it still need."""
    from pdbio.imaging import _ants  # slow to import

    fixed = template_brain(voxel_mm)
    coarse = fixed.averaged_onto(fixed.grid_around(max(voxel_mm, 3), 6))
    moving = brain.averaged_onto(brain.grid_around(max(voxel_mm, 2.5), 6))
    affine = _ants.linear(coarse, moving, "Affine", _ants.linear(coarse, moving, "Rigid"))
    aligned = brain.moved(np.linalg.inv(affine)).averaged_onto(fixed)
    return Registration.of(brain, affine, _ants.deform(fixed, aligned, tuple(iterations)))
