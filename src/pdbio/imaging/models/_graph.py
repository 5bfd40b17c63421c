"""The graph of regions that all scans share."""

import numpy as np
from scipy.spatial.distance import cdist

from pdbio._arrays import FloatArray
from pdbio.imaging.models._matrices import root_shares

# Of a convolution's input to a region, how much comes from its neighbours, against 1 from itself.
_NEIGHBOURS_WEIGHT = 0.5


def mean_centres_mm(centres_mm: FloatArray) -> FloatArray:
    """Over scans, with NaN for a region that all lack."""
    counts = np.sum(~np.isnan(centres_mm), axis=0)
    return np.nansum(centres_mm, axis=0) / np.where(counts, counts, np.nan)


def shared_graph(centres_mm: FloatArray, counts: FloatArray, neighbours: int, as_published: bool = False) -> FloatArray:
    """Symmetric weights between each region and its nearest, or without centres those that it is joined to most.

    `as_published`, a weight is the distance as a share of the region's farthest neighbour's, and each region counts as
    one of its own neighbours. Otherwise the nearer weigh more.
    """
    centres = mean_centres_mm(centres_mm)
    if np.isnan(centres).all():
        with np.errstate(divide="ignore"):
            distance = root_shares(counts).mean(axis=(0, 1), dtype=float) ** -0.5
    else:
        distance = np.nan_to_num(cdist(centres, centres), nan=np.inf)
    np.fill_diagonal(distance, np.inf)
    joined = np.zeros(distance.shape, bool)
    nearest = distance.argsort(axis=1, kind="stable")[:, : max(neighbours - as_published, 1)]
    np.put_along_axis(joined, nearest, True, axis=1)
    if as_published:
        lengths = np.where(joined & np.isfinite(distance), distance, 0)
        weights = lengths / np.maximum(lengths.max(axis=1, keepdims=True), 1e-9)
        return np.maximum(weights, weights.T).astype(np.float32)
    joined = (joined | joined.T) & np.isfinite(distance)
    weights = joined * np.exp(-((distance / distance[joined].mean()) ** 2))
    return (weights * _NEIGHBOURS_WEIGHT / weights.sum(axis=1).mean()).astype(np.float32)
