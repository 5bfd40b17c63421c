"""Batches of series, read from disk as they are needed and augmented whole."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import torch

from pdbio._arrays import FloatArray, IntArray
from pdbio.screening._series import RATE_HZ, read_values


@dataclass(frozen=True)
class Augmentation:
    """Time and magnitude are scaled by up to this share either way. `mirror` reverses each axis at random."""

    time: float
    magnitude: float
    rotation: Literal["any", "vertical", "mirror", "none"]


@dataclass(frozen=True)
class Preparation:
    """What a network sees of a series. It is cut or padded with zeros to `samples`.

    With `compress`, it is the rate of change, whose length grows only with the logarithm above 1 rad/s² or 1 g/s. So a
    fine ripple shows beside a large movement, and the size of both is kept, which `normalise` would remove.

    With `principal_axes`, each sensor is turned so that the signal is weakest along x and strongest along z. How it was
    worn then plays no part, which a network can otherwise learn only from many randomly turned examples.
    """

    sensors: list[str]
    samples: int
    normalise: bool
    magnitude_only: bool
    compress: bool = False
    principal_axes: bool = False

    @property
    def channels(self) -> int:
        return len(self.sensors) * (1 if self.magnitude_only else 3)


class SeriesBatches:
    """The rows of a series index, as (series, channels, samples)."""

    def __init__(self, table: pd.DataFrame, preparation: Preparation, augmentation: Augmentation | None = None) -> None:
        self.truth = table["truth"].to_numpy(np.int64)
        self._paths, self._samples = table["path"].to_numpy(), table["samples"].to_numpy()
        self._offsets = table[preparation.sensors].to_numpy()
        self._preparation, self._augmentation = preparation, augmentation

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        augmentation = self._augmentation if training else None
        samples = self._preparation.samples
        # A series that is played faster shows samples from beyond the cut.
        x = self._read(rows, math.ceil(samples / (1 - augmentation.time)) + 1 if augmentation else samples)
        return augment(x, samples, augmentation, not self._preparation.magnitude_only) if augmentation else x

    def _read(self, rows: IntArray, samples: int) -> torch.Tensor:
        x = np.zeros((len(rows), self._preparation.channels, samples), np.float32)
        for at, row in enumerate(rows):
            values = self._prepared(row)[:, :samples]
            x[at, :, : values.shape[1]] = values
        return torch.from_numpy(x)

    def _prepared(self, row: int) -> FloatArray:
        sensors = [read_values(self._paths[row], offset, self._samples[row]).T for offset in self._offsets[row]]
        if self._preparation.compress:
            sensors = [_compressed(axes) for axes in sensors]
        if self._preparation.principal_axes:
            sensors = [_on_principal_axes(axes) for axes in sensors]
        if self._preparation.magnitude_only:
            sensors = [np.sum(axes**2, axis=0, keepdims=True) for axes in sensors]
        values = np.ascontiguousarray(np.concatenate(sensors))
        if self._preparation.normalise:
            values -= values.mean(axis=1, keepdims=True)
            values /= np.sqrt(np.mean(values**2, axis=1, keepdims=True)) + 1e-9
        return values


def _compressed(axes: FloatArray) -> FloatArray:
    change = np.diff(axes, prepend=axes[:, :1]) * RATE_HZ
    length = np.linalg.norm(change, axis=0) + 1e-9
    return change * np.arcsinh(length) / length


def _on_principal_axes(axes: FloatArray) -> FloatArray:
    """An axis points to the side of its larger swings."""
    turned = np.linalg.eigh(axes @ axes.T)[1].T @ axes
    return np.where(np.sum(turned * turned * turned, axis=1, keepdims=True) < 0, -turned, turned)


def augment(x: torch.Tensor, samples: int, augmentation: Augmentation, has_axes: bool) -> torch.Tensor:
    """Each series gets its own stretch, gain and turn. Both sensors of a series turn together."""
    count, channels, _ = x.shape
    stretch, gain = 1 + torch.tensor([[augmentation.time], [augmentation.magnitude]]) * (2 * torch.rand(2, count) - 1)
    position = torch.arange(samples) / stretch[:, None]
    before = position.long()[:, None].expand(-1, channels, -1)
    x = torch.lerp(x.gather(2, before), x[..., 1:].gather(2, before), position.frac()[:, None])
    if has_axes and augmentation.rotation == "mirror":
        x = x * (2 * torch.randint(2, (count, channels, 1)) - 1)
    elif has_axes and augmentation.rotation != "none":
        turns = random_rotations(count, augmentation.rotation == "vertical") * gain[:, None, None]
        return (turns[:, None] @ x.unflatten(1, (-1, 3))).flatten(1, 2)
    return x * gain[:, None, None]


def random_rotations(count: int, about_vertical: bool) -> torch.Tensor:
    """Departure: uniform over all rotations. Zhang et al. drew the axis from one octant only."""
    quaternions = torch.randn(count, 4) * torch.tensor([1.0, 0, 0, 1] if about_vertical else [1.0] * 4)
    w, x, y, z = torch.nn.functional.normalize(quaternions).T
    cross = torch.stack([0 * x, -z, y, z, 0 * x, -x, -y, x, 0 * x], dim=1).reshape(count, 3, 3)
    return torch.eye(3) + 2 * w[:, None, None] * cross + 2 * cross @ cross


def chosen_series(table: pd.DataFrame, settings: Mapping[str, Any]) -> pd.DataFrame:
    """The rows of the model's `segments`, if it names any, that have all its `sensors`."""
    if not len(table):
        return table
    kept = (table[settings.get("sensors") or []] >= 0).all(axis=1)
    return table[kept & table["segment"].isin(settings.get("segments") or table["segment"])]
