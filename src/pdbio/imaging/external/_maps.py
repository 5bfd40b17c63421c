"""Step: FSL's brain and CAT12's tissues, on the maps' grid."""

from pathlib import Path

from pdbio.errors import InputError
from pdbio.imaging._stages import Measures, ToolFailed, scan_step
from pdbio.imaging._template import map_grid
from pdbio.imaging._volume import load_volume
from pdbio.imaging.anatomy._maps import save_maps
from pdbio.imaging.anatomy._parcellation import scaled


@scan_step
def adopt_maps(raw: Path, normalised: Path, segmented: Path, folder: Path) -> Measures:
    """`raw` only hands on its measures."""
    files = (normalised / "normalised.nii.gz", segmented / "mri" / "mwp1t1.nii", segmented / "mri" / "mwp2t1.nii")
    try:
        brain, grey, white = (load_volume(file).averaged_onto(map_grid()).data for file in files)
    except InputError as error:
        raise ToolFailed(str(error)) from error
    if not (brain.any() and grey.any() and white.any()):
        raise InputError("FSL or CAT12 found no brain in the T1")
    return save_maps(scaled(brain, brain > 0.05 * brain.max()), grey, white, folder)
