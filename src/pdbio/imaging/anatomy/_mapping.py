"""Step: a brain and its tissues in MNI space."""

from pathlib import Path

import numpy as np

from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._template import map_grid, template
from pdbio.imaging._volume import load_volume
from pdbio.imaging.anatomy._maps import save_maps
from pdbio.imaging.anatomy._registering import load_registration


@scan_step
def map_tissues(extracted: Path, registered: Path, folder: Path) -> Measures:
    """Tissues are scaled by the local change of volume, so that registration hides no atrophy.

    The affine part is left out of that, and with it the size of the head.
    """
    brain, registration = load_volume(extracted / "brain.nii.gz"), load_registration(registered)
    grid = map_grid()
    points = registration.to_person(grid.points_mm())
    inside = brain.like(brain.data > 0).at(points) > 0.5
    intensity = np.clip(brain.at(points, 3), 0, 1) * inside
    grey, white = registration.tissue_shares(intensity)
    # The edge of a ventricle mixes fluid and white matter to the intensity of grey.
    prior_grey, prior_white = (template(name).onto(grid).data for name in ("gm", "wm"))
    false_grey = grey * np.clip(1 - prior_grey / 0.1, 0, 1)
    grey, white = grey - false_grey, white + false_grey * np.clip(2 * prior_white, 0, 1)
    field = registration.deformation.to_moving
    slopes = np.stack(list(np.gradient(field.data, *field.voxel_mm, axis=(0, 1, 2))), axis=-1)
    growth = field.like(np.linalg.det(np.eye(3) + slopes).clip(0)).at(grid.points_mm(), mode="nearest")
    return save_maps(intensity, grey * growth, white * growth, folder)
