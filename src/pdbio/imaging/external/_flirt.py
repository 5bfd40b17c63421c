"""FLIRT's matrices. They join two images' own coordinates: mm along the voxel axes, made left-handed."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.imaging._volume import Volume


def in_world(matrix: FloatArray, source: Volume, reference: Volume) -> FloatArray:
    return np.linalg.inv(_from_world(reference)) @ matrix @ _from_world(source)


def same_place(source: Volume, reference: Volume) -> FloatArray:
    """The matrix for two images that already lie in one world."""
    return _from_world(reference) @ np.linalg.inv(_from_world(source))


def _from_world(volume: Volume) -> FloatArray:
    scaling = np.diag([*volume.voxel_mm, 1])
    if np.linalg.det(volume.affine) > 0:
        scaling[0] = (-scaling[0, 0], 0, 0, scaling[0, 0] * (volume.shape[0] - 1))
    return scaling @ np.linalg.inv(volume.affine)
