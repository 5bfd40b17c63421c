"""Slices that lost their signal to a jerk or a tremor, and their replacement (after Andersson et al. 2016)."""

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.imaging.diffusion._series import Diffusion

# A slice's level differs by a few percent between directions, and more where little brain is left.
_LEAST_LOSS, _DEVIATIONS, _SURE_LOSS = 0.15, 4, 0.4
_WIDE_SLICE, _LEAST_VOXELS = 0.25, 30
_ENOUGH_VOLUMES = 3


def find_dropout(series: Diffusion, mask: BoolArray, slice_axis: int) -> BoolArray:
    """Of (slices, volumes)."""
    data, mask = np.moveaxis(series.volume.data, slice_axis, 0), np.moveaxis(mask, slice_axis, 0)
    sizes = mask.sum(axis=(1, 2))
    levels = np.array([_levels(own[inside]) for own, inside in zip(data, mask, strict=True)])
    wide, lost = (sizes >= _WIDE_SLICE * sizes.max())[:, None], np.zeros(levels.shape, bool)
    for shell in np.unique(series.shells):
        own = series.shells == shell
        if own.sum() >= _ENOUGH_VOLUMES:
            # An upper quantile still knows the true level where half of the volumes have lost a slice.
            shares = levels[:, own] / np.quantile(levels[:, own], 0.7, axis=1, keepdims=True)
            spread = 1.4826 * np.median(
                np.abs(shares - np.median(shares, axis=1, keepdims=True)), axis=1, keepdims=True
            )
            found = wide & (shares < 1 - np.clip(_DEVIATIONS * spread, _LEAST_LOSS, _SURE_LOSS))
            lost[:, own] = found | (found.any(axis=0) & (shares < 1 - _SURE_LOSS))
        else:
            shares = levels[:, own] / np.median(levels, axis=1, keepdims=True)
            lost[1:-1, own] = wide[1:-1] & (shares[1:-1] < (1 - _SURE_LOSS) * np.minimum(shares[:-2], shares[2:]))
    return lost & (sizes >= _LEAST_VOXELS)[:, None]


def _levels(voxels: FloatArray) -> FloatArray:
    """Each volume's usual ratio to the voxels' own mean. A head that moves empties a slice's edge, and leaves this."""
    ratios = voxels / np.maximum(voxels.mean(axis=1, keepdims=True), 1e-9)
    return np.quantile(ratios, 0.6, axis=0) + 1e-9 if len(voxels) else np.ones(voxels.shape[1])


def dropout_share(lost: BoolArray, mask: BoolArray, slice_axis: int) -> float:
    """Among the slices with brain."""
    return float(lost[np.moveaxis(mask, slice_axis, 0).any(axis=(1, 2))].mean())


def repaired(series: Diffusion, lost: BoolArray, slice_axis: int) -> Diffusion:
    """A lost slice is predicted from the same slice in the rest of its shell, or for a lone b0 from its neighbours."""
    if not lost.any():
        return series
    whole = series.volume.data.copy()
    data, shells = np.moveaxis(whole, slice_axis, 0), series.shells
    for at, volume in np.argwhere(lost):
        sound = (shells == shells[volume]) & ~lost[at]
        if sound.any():
            weights = _weights(series.directions[sound], series.directions[volume])
            data[at, ..., volume] = np.maximum(data[at][..., sound] @ weights, 0)
        else:
            data[at, ..., volume] = (data[at - 1, ..., volume] + data[at + 1, ..., volume]) / 2
    return Diffusion(series.volume.like(whole), series.b_values, series.directions)


def quadratic_design(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A shell's signal as a quadratic form in the gradient's direction, and the damping of its terms."""
    design = np.column_stack([np.ones(len(directions)), np.einsum("ni,nj->nij", directions, directions).reshape(-1, 9)])
    return design, np.diag([1e-9] + [0.1] * 9)


def _weights(known: FloatArray, wanted: FloatArray) -> FloatArray:
    design, damping = quadratic_design(known)
    return quadratic_design(wanted[None])[0][0] @ np.linalg.solve(design.T @ design + damping, design.T)
