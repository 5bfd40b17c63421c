"""The files that every way of mapping a brain ends in."""

from functools import cache
from pathlib import Path

import numpy as np

from pdbio._arrays import Array
from pdbio.imaging._regions import NUMBERS
from pdbio.imaging._stages import Measures
from pdbio.imaging._template import atlas, map_grid, nearest_region, template
from pdbio.imaging._volume import Volume, correlation

_SMOOTHING_FWHM_MM = 8
_REACH_MM = 4
_SKETCH_STEP = 4


@cache
def map_regions() -> Volume:
    """The atlas on the maps' grid, grown a little, since nobody's cortex lies just where the atlas's does."""
    regions = atlas().onto(map_grid(), 0)
    return regions.like(nearest_region(regions, _REACH_MM))


def save_maps(brain: Array, grey: Array, white: Array, folder: Path) -> Measures:
    """Beside the images, volumes.txt has each region's grey and white matter in ml, and sketch.npy a small grey map."""
    grid = map_grid()
    maps = {"brain": brain, "grey": grey, "white": white}
    maps |= {f"{name}_smooth": grid.like(maps[name]).smoothed(_SMOOTHING_FWHM_MM).data for name in ("grey", "white")}
    for name, data in maps.items():
        image = grid.like(data.astype(np.float32)).image()
        image.set_sform(grid.affine, "mni")
        image.to_filename(folder / f"{name}.nii.gz")
    sums = [np.bincount(map_regions().data.ravel(), one.ravel(), len(NUMBERS) + 1)[1:] for one in (grey, white)]
    np.savetxt(folder / "volumes.txt", np.column_stack(sums) * grid.voxel_ml)
    np.save(folder / "sketch.npy", maps["grey_smooth"][::_SKETCH_STEP, ::_SKETCH_STEP, ::_SKETCH_STEP])
    return {"grey_correlation": correlation(grey, template("gm").onto(grid).data)}
