"""The continuous series behind some windows, cut anew to a network's own window and stride."""

from dataclasses import dataclass

import numpy as np
import torch

from pdbio._arrays import FloatArray, IntArray
from pdbio.activity._grid import STEP_SAMPLES, WINDOW_SAMPLES
from pdbio.activity._pieces import piece_starts
from pdbio.learning import Items
from pdbio.signals import join_half_overlapping


@dataclass(frozen=True)
class Windows:
    """Each reads `length` samples from `first`. In a piece that is shorter, the last sample is held."""

    samples: FloatArray
    first: IntArray
    stop: IntArray
    length: int
    truth: IntArray

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        at = np.minimum(self.first[rows, None] + np.arange(self.length), self.stop[rows, None] - 1)
        return torch.from_numpy(self.samples[at])


class Series:
    """`samples` holds all pieces end to end. No window reaches from one into the next."""

    def __init__(self, items: Items) -> None:
        starts_piece = piece_starts(items)
        self.samples, _ = join_half_overlapping(items.arrays["x"], starts_piece)
        self._truth, self._piece = items.truth, np.cumsum(starts_piece) - 1
        self._centres = (np.arange(len(items)) + self._piece) * STEP_SAMPLES + WINDOW_SAMPLES // 2
        self._starts = self._centres[starts_piece] - WINDOW_SAMPLES // 2
        self._stops = np.r_[self._starts[1:], len(self.samples)]

    def tiled(self, length: int, stride: int) -> Windows:
        """To train on. Each has the truth of the scored window nearest to its centre."""
        firsts, truths = [], []
        for start, stop in zip(self._starts, self._stops, strict=True):
            firsts.append(np.arange(start, max(stop - length, start) + 1, stride))
            low, high = self._centres.searchsorted([start, stop])
            nearest = np.round((firsts[-1] + length // 2 - self._centres[low]) / STEP_SAMPLES).astype(int)
            truths.append(self._truth[np.clip(low + nearest, low, high - 1)])
        stops = np.repeat(self._stops, list(map(len, firsts)))
        return Windows(self.samples, np.concatenate(firsts), stops, length, np.concatenate(truths))

    def centred(self, length: int) -> Windows:
        """One for each scored window: about its centre, or as near to that as the piece allows."""
        starts, stops = self._starts[self._piece], self._stops[self._piece]
        first = np.maximum(np.minimum(self._centres - length // 2, stops - length), starts)
        return Windows(self.samples, first, stops, length, self._truth)
