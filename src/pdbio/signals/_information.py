"""Entropies from histograms, in nats. Each function takes rows of samples, with equal bins over each row's range."""

import numpy as np

from pdbio._arrays import FloatArray, IntArray


def bin_numbers(rows: FloatArray, bins: int, low: FloatArray | None = None, high: FloatArray | None = None) -> IntArray:
    low = rows.min(axis=-1, keepdims=True) if low is None else low
    high = rows.max(axis=-1, keepdims=True) if high is None else high
    return np.minimum(((rows - low) * (bins / np.maximum(high - low, 1e-30))).astype(np.intp), bins - 1)


def entropy(numbers: IntArray, corrected: bool) -> float:
    """Of one row's bin numbers. Miller and Madow's correction removes most of what depends on the row's length."""
    sparse = numbers.max() > 4 * len(numbers)
    counts = np.unique(numbers, return_counts=True)[1] if sparse else np.bincount(numbers)
    shares = counts[counts > 0] / len(numbers)
    return float(-shares @ np.log(shares)) + corrected * (len(shares) - 1) / (2 * len(numbers))


def mutual_information(first: IntArray, second: IntArray, bins: int, corrected: bool) -> float:
    return entropy(first, corrected) + entropy(second, corrected) - entropy(first * bins + second, corrected)


def cross_entropy(pair: FloatArray, bins: int) -> float:
    """Of the first row's values under the second's histogram, on common bins. A small share fills empty bins."""
    first, second = (
        np.bincount(row, minlength=bins) / len(row) for row in bin_numbers(pair, bins, pair.min(), pair.max())
    )
    return float(-first @ np.log(0.99 * second + 0.01 / bins))
