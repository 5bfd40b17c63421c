"""A diffusion series with its gradients."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.imaging._volume import Volume

MAX_B0 = 50  # s/mm²
MIN_DIRECTIONS = 6
SHELL_GAP = 100
_SAME_DIRECTION = np.cos(np.radians(4))


@dataclass(frozen=True)
class Diffusion:
    """`directions` are unit vectors in the world, and 0 for a b0."""

    volume: Volume
    b_values: FloatArray
    directions: FloatArray

    @property
    def is_b0(self) -> BoolArray:
        return self.b_values <= MAX_B0

    @property
    def shells(self) -> IntArray:
        """Each volume's shell, in rising order. That of the b0s is 0."""
        values = np.where(self.is_b0, 0, self.b_values)
        ordered = np.unique([0, *values])
        return np.cumsum([0, *((np.diff(ordered) > SHELL_GAP) | (ordered[:-1] == 0))])[ordered.searchsorted(values)]

    @property
    def distinct_directions(self) -> int:
        """A repeat or an opposite tells nothing new of a tensor."""
        weighted = self.directions[~self.is_b0]
        return int(np.sum(~np.triu(np.abs(weighted @ weighted.T) > _SAME_DIRECTION, 1).any(axis=0)))

    def mean_b0(self) -> Volume:
        return self.volume.like(self.volume.data[..., self.is_b0].mean(axis=3))

    def take(self, kept: BoolArray) -> "Diffusion":
        return Diffusion(self.volume.like(self.volume.data[..., kept]), self.b_values[kept], self.directions[kept])

    def moved(self, rigid: FloatArray) -> "Diffusion":
        return Diffusion(self.volume.moved(rigid), self.b_values, self.directions @ rigid[:3, :3].T)

    def fsl_vectors(self) -> FloatArray:
        return self.directions @ np.linalg.inv(fsl_axes(self.volume)).T

    def save(self, folder: Path, stem: str = "dwi") -> None:
        self.volume.save(folder / f"{stem}.nii.gz")
        np.savetxt(folder / f"{stem}.bval", self.b_values[None], "%g")
        np.savetxt(folder / f"{stem}.bvec", self.fsl_vectors().T.round(7) + 0.0, "%.7g")


def fsl_axes(volume: Volume) -> FloatArray:
    """FSL's vectors follow the voxel axes, with the first reversed where those are right-handed."""
    return volume.axes * [-np.sign(np.linalg.det(volume.affine)), 1, 1]
