"""The share of each voxel's signal that diffuses as free water does, beside one tensor for the tissue.

Several shells determine it (Hoy et al. 2014). One shell does not (Golub et al. 2021), so there the tissue's mean
diffusivity is assumed, as it is at the start of the fit of Pasternak et al. 2009.
"""

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.imaging.diffusion._series import Diffusion

_WATER_MD = 3.0  # µm²/ms, at the body's temperature
_MAX_B = 2000  # beyond it, tissue is no tensor
_MOST_WATER, _ROUNDS, _TRIES = 0.97, 3, 9
_LEAST_SIGNAL, _VOXELS_AT_ONCE = 1e-3, 4096


def usable_shells(series: Diffusion) -> BoolArray:
    """The b0s and the shells up to 2000 s/mm², or else the lowest."""
    return (series.b_values <= _MAX_B + 50) | (series.shells <= 1)


def free_water(series: Diffusion, mask: BoolArray, tissue_md: float) -> FloatArray:
    """`tissue_md` is in µm²/ms, and is used only for a single shell."""
    series = series.take(usable_shells(series))
    signal = series.volume.data[mask]
    attenuation = signal / np.maximum(signal[:, series.is_b0].mean(axis=1, keepdims=True), 1e-9)
    b_values, (x, y, z) = series.b_values * ~series.is_b0 / 1000, series.directions.T
    squares = np.column_stack([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z])
    design = np.column_stack([-b_values[:, None] * squares, np.ones(len(b_values))])
    assumed_md = tissue_md if series.shells.max() == 1 else None
    shares = np.zeros(mask.shape, np.float32)
    parts = np.array_split(attenuation, max(1, len(attenuation) // _VOXELS_AT_ONCE))
    shares[mask] = np.concatenate([_fit(part, design, np.exp(-b_values * _WATER_MD), assumed_md) for part in parts])
    return shares


def _fit(attenuation: FloatArray, design: FloatArray, water: FloatArray, assumed_md: float | None) -> FloatArray:
    """Ever finer tries of the share, each with the tissue's tensor by weighted least squares."""
    weighted = design.T * np.clip(attenuation, 0.02, 2)[:, None] ** 2
    solver = np.linalg.solve(weighted @ design + 1e-9 * np.eye(design.shape[1]), weighted)
    best, reach = np.full(len(attenuation), 0.5), 0.5
    for _ in range(_ROUNDS):
        tries = np.clip(best[:, None] + np.linspace(-reach, reach, _TRIES), 0, _MOST_WATER)[:, None]
        tissue = np.maximum((attenuation[..., None] - tries * water[:, None]) / (1 - tries), _LEAST_SIGNAL)
        tensors = solver @ np.log(tissue)
        if assumed_md:
            misfit = np.abs(tensors[:, :3].mean(axis=1) - assumed_md)
        else:
            predicted = (1 - tries) * np.exp(np.minimum(design @ tensors, 10)) + tries * water[:, None]
            misfit = np.sum((predicted - attenuation[..., None]) ** 2, axis=1)
        best, reach = tries[np.arange(len(best)), 0, misfit.argmin(axis=1)], 2 * reach / (_TRIES - 1)
    # Where there is nothing but water, any share fits.
    md = (solver @ np.log(np.maximum(attenuation, _LEAST_SIGNAL))[..., None])[:, :3, 0].mean(axis=1)
    return np.where(md > 0.9 * _WATER_MD, 1, best)
