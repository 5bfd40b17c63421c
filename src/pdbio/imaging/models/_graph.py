"""The graph of regions that all scans share."""

import numpy as np
from scipy.spatial.distance import cdist

from pdbio._arrays import FloatArray

# Of a convolution's input to a region, how much comes from its neighbours, against 1 from itself.
_NEIGHBOURS_WEIGHT = 0.5


def mean_centres_mm(centres_mm: FloatArray) -> FloatArray:
    """Over scans, with NaN for a region that all lack."""
    counts = np.sum(~np.isnan(centres_mm), axis=0)
    return np.nansum(centres_mm, axis=0) / np.where(counts, counts, np.nan)


def shared_graph(centres_mm: FloatArray, neighbours: int) -> FloatArray:
    """Symmetric weights between each region and its nearest. Departure: the nearer weigh more, not less."""
    centres = mean_centres_mm(centres_mm)
    distance = np.nan_to_num(cdist(centres, centres), nan=np.inf)
    np.fill_diagonal(distance, np.inf)
    joined = np.zeros(distance.shape, bool)
    np.put_along_axis(joined, distance.argsort(axis=1, kind="stable")[:, :neighbours], True, axis=1)
    joined = (joined | joined.T) & np.isfinite(distance)
    weights = joined * np.exp(-((distance / distance[joined].mean()) ** 2))
    return (weights * _NEIGHBOURS_WEIGHT / weights.sum(axis=1).mean()).astype(np.float32)
