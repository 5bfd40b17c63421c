"""Features as normal scores by rank, so that no unit or outlier matters."""

import numpy as np
from scipy.special import ndtri

from pdbio._arrays import FloatArray

_KNOT_SHARES = np.linspace(0.01, 0.99, 25)


def knots_of(x: FloatArray) -> FloatArray:
    ordered, counts = np.sort(x, axis=0), np.sum(~np.isnan(x), axis=0)
    at = np.round(_KNOT_SHARES[:, None] * np.maximum(counts - 1, 0)).astype(int)
    return np.nan_to_num(np.take_along_axis(ordered, at, axis=0))


def normal_scores(x: FloatArray, knots: FloatArray) -> FloatArray:
    """A missing value counts as the median. Tied values get the middle of their ranks."""
    levels = ndtri(_KNOT_SHARES)
    scores = np.empty(x.shape, np.float32)
    for at, (values, edges) in enumerate(zip(x.T, knots.T, strict=True)):
        scores[:, at] = (np.interp(values, edges, levels) - np.interp(-values, -edges[::-1], levels)) / 2
    return np.nan_to_num(scores)
