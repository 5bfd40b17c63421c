"""ANTs' registration and bias correction, on volumes. Results repeat exactly on one thread."""

import tempfile
from pathlib import Path
from typing import Any

import ants
import numpy as np
from nibabel.affines import from_matvec

from pdbio._arrays import Array, FloatArray
from pdbio.imaging._volume import Deformation, Volume

_TO_LPS = np.array([-1.0, -1.0, 1.0])  # ITK's world; it is its own inverse
_SEED = 1


def bias_field(image: Volume, mask: Array, voxel_mm: float = 4.0) -> Array:
    """N4's estimate (Tustison et al. 2010), by which the image is to be divided. It is fitted at `voxel_mm`."""
    return ants.n4_bias_field_correction(
        _as_ants(image.like(np.maximum(image.data, 1e-3 * image.data[mask].mean()))),
        _as_ants(image.like(mask)),
        shrink_factor=max(1, round(voxel_mm / image.voxel_mm.mean())),
        convergence={"iters": [30, 30, 20], "tol": 1e-6},
        return_bias_field=True,
    ).numpy()


def linear(fixed: Volume, moving: Volume, kind: str, start: FloatArray | None = None) -> FloatArray:
    """The `Rigid` or `Affine` matrix from fixed to moving points with the most mutual information.

    Without a `start`, it begins with the centres of mass together.
    """
    shrink = [max(1, round(level_mm / fixed.voxel_mm.mean())) for level_mm in (8, 5, 3)]
    start = from_matvec(np.eye(3), _centre_mm(moving) - _centre_mm(fixed)) if start is None else start
    with tempfile.TemporaryDirectory() as folder:
        found = _register(
            fixed,
            moving.moved(np.linalg.inv(start)),
            folder,
            type_of_transform=kind,
            initial_transform=[_identity_about(_centre_mm(fixed), folder)],
            aff_iterations=(200, 100, 30),
            aff_shrink_factors=tuple(shrink),
            aff_smoothing_sigmas=(shrink[0] // 2, shrink[1] // 2, 0),
            aff_random_sampling_rate=0.5,
        )
        transform = ants.read_transform(found["fwdtransforms"][0])
    matrix, centre = transform.parameters[:9].reshape(3, 3), transform.fixed_parameters
    flip = np.diag([*_TO_LPS, 1])
    return start @ flip @ from_matvec(matrix, transform.parameters[9:] + centre - matrix @ centre) @ flip


def deform(fixed: Volume, moving: Volume, iterations: tuple[int, ...], along: int | None = None) -> Deformation:
    """SyN with local correlation, of two images on one grid. It can be held `along` one voxel axis."""
    upright = np.diag([*(fixed.voxel_mm * _TO_LPS), 1])  # ITK's axes are now the voxels'
    with tempfile.TemporaryDirectory() as folder:
        _register(
            Volume(fixed.data, upright),
            Volume(moving.data, upright),
            folder,
            type_of_transform="SyNOnly",
            initial_transform=[_identity_about(np.zeros(3), folder)],
            syn_metric="CC",
            syn_sampling=2,
            grad_step=0.25,
            reg_iterations=iterations,
            restrict_transformation=None if along is None else tuple(int(axis == along) for axis in range(3)),
        )
        fields = [next(Path(folder).glob(f"*[0-9]{name}.nii.gz")) for name in ("Warp", "InverseWarp")]
        return Deformation(*(fixed.like(ants.image_read(str(one)).numpy() @ fixed.axes.T) for one in fields))


def _register(fixed: Volume, moving: Volume, folder: str, **options: Any) -> Any:
    return ants.registration(_as_ants(fixed), _as_ants(moving), outprefix=f"{folder}/", random_seed=_SEED, **options)


def _identity_about(centre_mm: FloatArray, folder: str) -> str:
    path = f"{folder}/start.mat"
    ants.write_transform(ants.create_ants_transform(center=list(centre_mm * _TO_LPS)), path)
    return path


def _centre_mm(volume: Volume) -> FloatArray:
    return volume.points_mm(volume.data > 0.1 * np.percentile(volume.data, 99)).mean(axis=0, dtype=float)


def _as_ants(volume: Volume) -> Any:
    return ants.from_numpy(
        np.ascontiguousarray(volume.data, np.float32),
        origin=list(volume.affine[:3, 3] * _TO_LPS),
        spacing=list(volume.voxel_mm),
        direction=_TO_LPS[:, None] * volume.axes,
    )
