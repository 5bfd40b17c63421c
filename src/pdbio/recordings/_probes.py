"""Summaries of a probe: windows from all over a track, as (axes, windows, samples), with NaN for what is masked."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.signals import quick_quantiles


def lengths(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("a...,a...->...", vectors, vectors))


def typical_and_largest(probe: FloatArray) -> list[float]:
    """The median size, and the largest but for spikes."""
    sizes = lengths(probe)
    return quick_quantiles(sizes[np.isfinite(sizes)], 0.5, 0.99) if np.isfinite(sizes).any() else [0.0, 0.0]


def window_means(probe: FloatArray) -> FloatArray:
    """Of each window. NaN where it has no sample."""
    is_known = np.isfinite(probe)
    with np.errstate(invalid="ignore"):
        return np.where(is_known, probe, 0).sum(axis=-1, keepdims=True) / is_known.sum(axis=-1, keepdims=True)
