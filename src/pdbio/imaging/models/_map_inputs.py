"""Maps as a network's input. They are read batch by batch, so memory does not grow with the cohort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from torch import nn

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio._progress import progress
from pdbio.imaging._volume import load_volume
from pdbio.imaging.models._backbones import MIN_SIDE_PX
from pdbio.learning._items import Items

_CACHED_MAPS = 256  # of 1.1 MB at most: only shrunk ones are kept


def shrunk(volume: Array, shrink: int) -> FloatArray:
    """From (x, y, z) to (z, x, y), averaged in blocks, with zeros added after x and y where a backbone needs them."""
    slices = torch.from_numpy(np.ascontiguousarray(np.moveaxis(volume, 2, 0), np.float32))
    slices = nn.functional.avg_pool3d(slices[None], shrink)[0] if shrink > 1 else slices
    return np.pad(slices.numpy(), [(0, 0), *((0, max(MIN_SIDE_PX - side, 0)) for side in slices.shape[1:])])


def _load(path: str, shrink: int) -> FloatArray:
    return shrunk(load_volume(Path(path)).data, shrink)


_load_and_keep = lru_cache(_CACHED_MAPS)(_load)


def load_maps(folder: str, maps: Sequence[str], shrink: int) -> FloatArray:
    load = _load_and_keep if shrink > 1 else _load
    return np.stack([load(f"{folder}/{name}.nii.gz", shrink) for name in maps])


def fit_centring(train: Items, maps: Sequence[str], shrink: int) -> dict[str, Array]:
    """The training scans' mean map, and one scale for all voxels."""
    total, squares = np.zeros(1), np.zeros(1)
    for folder in progress(list(train.table["folder"]), "scan"):
        own = load_maps(folder, maps, shrink).astype(float)
        total, squares = total + own, squares + own**2
    mean = total / len(train)
    scale = np.sqrt(np.maximum(squares / len(train) - mean**2, 0)[mean > 0.05].mean())
    return {"mean": mean.astype(np.float32), "scale": np.array(max(scale, 1e-6), np.float32)}


@dataclass(frozen=True)
class MapInputs:
    scans: Items
    maps: Sequence[str]
    shrink: int
    centring: Mapping[str, Array]
    prediction_batch = 8

    @property
    def truth(self) -> IntArray:
        return self.scans.truth

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        x = np.stack([load_maps(folder, self.maps, self.shrink) for folder in self.scans.table["folder"].iloc[rows]])
        return torch.from_numpy((x - self.centring["mean"]) / self.centring["scale"] if self.centring else x)
