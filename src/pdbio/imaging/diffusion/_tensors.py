"""Step: diffusion tensors and free water, and the check of the gradient table."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from dipy.core.gradients import gradient_table
from dipy.reconst.dti import TensorModel, fractional_anisotropy

from pdbio._arrays import BoolArray, FloatArray
from pdbio.errors import InputError
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion._dropout import quadratic_design
from pdbio.imaging.diffusion._free_water import free_water, usable_shells
from pdbio.imaging.diffusion._gradients import load_diffusion
from pdbio.imaging.diffusion._series import MAX_B0, MIN_DIRECTIONS, Diffusion

UPPER = np.triu_indices(3)  # xx, xy, xz, yy, yz, zz
_MAX_TENSOR_B, _ENOUGH_DIRECTIONS = 1300, 12
_FIBRE_FA, _MAX_PROBES = 0.25, 30_000
_CLEAR_GAIN = 1.02


@dataclass(frozen=True)
class Tensors:
    """In the world's axes. `components` are those of `UPPER`, in µm²/ms."""

    components: Volume
    fa: FloatArray
    principal: FloatArray

    @classmethod
    def of(cls, components: Volume) -> "Tensors":
        inside = components.data.any(axis=3)
        matrices = np.zeros((inside.sum(), 3, 3))
        matrices[:, *UPPER] = components.data[inside]
        values, vectors = np.linalg.eigh(matrices, "U")
        fa, principal = np.zeros(inside.shape, np.float32), np.zeros((*inside.shape, 3), np.float32)
        fa[inside], principal[inside] = fractional_anisotropy(values), vectors[..., 2]
        return cls(components, fa, principal)

    @property
    def md(self) -> FloatArray:
        return self.components.data[..., [0, 3, 5]].mean(axis=3)


@scan_step
def fit_tensors(corrected: Path, repair_gradients: bool, tissue_md: float, folder: Path) -> Measures:
    series, mask = load_diffusion(corrected), load_volume(corrected / "mask.nii.gz").data > 0
    if np.linalg.matrix_rank(quadratic_design(series.directions[~series.is_b0])[0], 0.05) < MIN_DIRECTIONS:
        raise InputError("its gradient directions lie in a plane or on a cone, so they give no tensor")
    tensors = fit(series, mask)
    fault, repair = gradient_fault(tensors)
    if fault and repair_gradients:
        series = Diffusion(series.volume, series.b_values, series.directions @ repair.T)
        tensors = fit(series, mask)
    tensors.components.save(folder / "tensors.nii.gz")
    for name in ("fa", "md"):
        tensors.components.like(getattr(tensors, name)).save(folder / f"{name}.nii.gz")
    series.volume.like(free_water(series, mask, tissue_md)).save(folder / "free_water.nii.gz")
    np.savetxt(folder / "directions.txt", series.directions)
    return {
        "median_fa": float(np.median(tensors.fa[mask])),
        "gradient_" + ("repair" if repair_gradients else "fault"): fault,
        "free_water_shells": int(series.take(usable_shells(series)).shells.max()),
    }


def load_tensors(folder: Path) -> Tensors:
    return Tensors.of(load_volume(folder / "tensors.nii.gz"))


def tensor_volumes(series: Diffusion) -> BoolArray:
    """High shells break the tensor model, so they are left out where the low ones suffice."""
    low = series.b_values <= _MAX_TENSOR_B
    return low if np.sum(low & ~series.is_b0) >= _ENOUGH_DIRECTIONS else np.ones_like(low)


def fit(series: Diffusion, mask: BoolArray) -> Tensors:
    """DIPY's weighted least squares."""
    series = series.take(tensor_volumes(series))
    directions = series.directions / np.maximum(np.linalg.norm(series.directions, axis=1, keepdims=True), 1e-9)
    table = gradient_table(series.b_values * ~series.is_b0, bvecs=directions, b0_threshold=MAX_B0)
    signal = series.volume.data[mask]
    floor = 1e-3 * max(float(np.median(signal[:, series.is_b0])), 1e-9)
    components = np.zeros((*mask.shape, 6), np.float32)
    components[mask] = 1000 * TensorModel(table, min_signal=floor).fit(signal).quadratic_form[:, *UPPER]
    return Tensors.of(series.volume.like(components))


def gradient_fault(tensors: Tensors) -> tuple[str, FloatArray]:
    """What is wrong with the gradient axes, if anything, and the matrix that mends directions in the world.

    Of the 24 ways to swap and flip them, the right one makes fibres point at neighbours that run the same way
    (after Schilling et al. 2019).
    """
    grid = tensors.components
    fibres = tensors.fa > _FIBRE_FA
    every = max(1, int(fibres.sum()) // _MAX_PROBES)
    points, own = grid.points_mm(fibres)[::every], tensors.principal[fibres][::every]
    weighted = grid.like(tensors.principal * np.sqrt(tensors.fa * fibres)[..., None])
    reach_mm = grid.voxel_mm.mean() * np.array([-3, -1.5, 1.5, 3])[:, None, None]
    found = {}
    for order, flipped in itertools.product(itertools.permutations(range(3)), (None, 0, 1, 2)):
        change = np.eye(3)[list(order)] * np.where(np.arange(3) == flipped, -1, 1)[:, None]
        repair = grid.axes @ change @ np.linalg.inv(grid.axes)
        beside = weighted.at(points + reach_mm * (own @ repair.T), 0)
        name = " ".join("-" * (axis == flipped) + "ijk"[source] for axis, source in enumerate(order))
        found[name] = (float(np.sum(np.sum(beside * own, axis=-1) ** 2)), repair)
    best = max(found, key=lambda name: found[name][0])
    return (best, found[best][1]) if found[best][0] > _CLEAR_GAIN * found["i j k"][0] else ("", np.eye(3))
