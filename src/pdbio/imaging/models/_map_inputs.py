"""Maps as a network's input. They are read batch by batch, and only a fixed number stay in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage
from torch import nn

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio._progress import progress
from pdbio.cohort import CASE, CONTROL
from pdbio.imaging._ensembles import KEPT_MAPS, keeps_maps
from pdbio.imaging._volume import load_volume
from pdbio.imaging.models._backbones import MIN_SIDE_PX
from pdbio.learning import Items

_MIN_TISSUE = 0.05
_FOCUS_SIGMA_VOXELS, _FOCUS_POWER = 3, 4


def shrunk(volume: Array, shrink: int) -> FloatArray:
    """From (x, y, z) to (z, x, y), averaged in blocks, with zeros added after x and y where a backbone needs them."""
    slices = torch.from_numpy(np.ascontiguousarray(np.moveaxis(volume, 2, 0), np.float32))
    slices = nn.functional.avg_pool3d(slices[None], shrink)[0] if shrink > 1 else slices
    return np.pad(slices.numpy(), [(0, 0), *((0, max(MIN_SIDE_PX - side, 0)) for side in slices.shape[1:])])


def _load(path: str, shrink: int) -> FloatArray:
    return shrunk(load_volume(Path(path)).data, shrink)


_load_and_keep = lru_cache(KEPT_MAPS)(_load)


def load_maps(folder: str, maps: Sequence[str], shrink: int, for_gpu: bool = False) -> FloatArray:
    load = _load_and_keep if keeps_maps(shrink, for_gpu) else _load
    return np.stack([load(f"{folder}/{name}.nii.gz", shrink) for name in maps])


def fit_centring(train: Items, maps: Sequence[str], shrink: int, focus: bool) -> dict[str, Array]:
    """The training scans' mean map, and a gain that gives the brain's voxels a mean variance of 1.

    With `focus`, a voxel's gain grows with how far its neighbourhood parts the training classes. A network that sees
    all voxels alike learns a small cohort by heart before it finds anything.
    """
    sums: dict[int, Array] = {}
    for folder, label in progress(list(zip(train.table["folder"], train.truth, strict=True)), "scan"):
        own = load_maps(folder, maps, shrink).astype(float)
        sums[label] = sums.get(label, 0) + np.stack([own, own**2])
    mean, square = (sums[CONTROL] + sums[CASE]) / len(train)
    variance, inside = np.maximum(square - mean**2, 0), mean > _MIN_TISSUE
    gain = np.ones_like(mean)
    if focus:
        gap = sums[CASE][0] / np.sum(train.truth == CASE) - sums[CONTROL][0] / np.sum(train.truth == CONTROL)
        effect = gap / np.sqrt(variance + np.median(variance[inside]) + 1e-12)
        gain = ndimage.gaussian_filter(effect, _FOCUS_SIGMA_VOXELS / shrink, axes=(1, 2, 3)) ** _FOCUS_POWER
    gain /= np.sqrt(np.mean((gain**2 * variance)[inside])) + 1e-30
    return {"mean": mean.astype(np.float32), "gain": gain.astype(np.float32)}


@dataclass(frozen=True)
class MapInputs:
    scans: Items
    maps: Sequence[str]
    shrink: int
    centring: Mapping[str, Array]
    for_gpu: bool = False
    prediction_batch = 8

    @property
    def truth(self) -> IntArray:
        return self.scans.truth

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        folders = self.scans.table["folder"].iloc[rows]
        x = np.stack([load_maps(folder, self.maps, self.shrink, self.for_gpu) for folder in folders])
        return torch.from_numpy((x - self.centring["mean"]) * self.centring["gain"] if self.centring else x)
