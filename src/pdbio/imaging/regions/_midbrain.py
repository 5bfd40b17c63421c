"""Step: the midbrain's nuclei of CIT168 (Pauli et al. 2018), brought onto the template."""

from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.imaging._regions import NUCLEI, REGIONS
from pdbio.imaging._template import deep_grid
from pdbio.imaging._volume import Volume, dice, load_volume
from pdbio.imaging.anatomy import deep_points_in, load_priors, shipped_brain

# Counted from 0 among the atlas's 16, in the order of `MIDBRAIN_NUCLEI`. The nigra is its compact and reticular parts.
_PARTS, _PUTAMEN, _COUNT = ((6, 8), (7,), (15,)), (0,), 16
_LEAST_PUTAMEN_DICE = 0.7


def place_midbrain(atlas_file: str, priors: Path, midbrain: Path) -> None:
    """Writes each nucleus's probability, in the order of `MIDBRAIN`."""
    atlas, grid = load_volume(Path(atlas_file)), deep_grid()
    points = deep_points_in(shipped_brain("mni_icbm152_t1_tal_nlin_asym_09c"))
    putamen, *shares = (atlas.like(_share(atlas, parts, atlas_file)).at(points) for parts in (_PUTAMEN, *_PARTS))
    ours = load_priors(priors).nuclei.data[
        ..., [NUCLEI.index(REGIONS[f"{side}-Putamen"]) for side in ("Left", "Right")]
    ]
    if (overlap := dice(putamen > 0.5, ours.sum(axis=3) > 0.5)) < _LEAST_PUTAMEN_DICE:
        raise InputError(
            f"cit168: {atlas_file} is not CIT168 in MNI152 2009c; its putamen has a Dice of {overlap:.2f} with ours"
        )
    is_left = points[..., 0] < 0
    by_side = np.stack([one * side for one in shares for side in (is_left, ~is_left)], axis=3)
    midbrain.write_bytes(grid.like(by_side).gzipped())


def _share(atlas: Volume, parts: tuple[int, ...], name: str) -> FloatArray:
    """The atlas has a volume per nucleus, or a label per voxel, or the two likeliest labels and their probabilities.

    Where it tells the sides apart, each nucleus has two numbers in a row.
    """
    data, volumes = atlas.data, atlas.data.size // np.prod(atlas.shape)
    if volumes not in (1, 4, _COUNT, 2 * _COUNT):
        raise InputError(f"cit168: {name} has {volumes} volumes, and CIT168 has {_COUNT} nuclei")
    labels = data if volumes == 1 else data[..., :2] if volumes == 4 else np.arange(volumes) + 1
    own = np.isin((labels - 1) // (2 if labels.max() > _COUNT else 1), parts)
    if volumes == 1:
        return own.astype(np.float32)
    chances = data[..., 2:] if volumes == 4 else data
    return np.minimum(
        np.sum(chances * own, axis=3) / (255 if chances.max() > 101 else 100 if chances.max() > 2 else 1), 1
    )
