"""The features of the mPower study by pedroig, and those that it struck out or wished for."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.signals import (
    bin_numbers,
    burg_coefficients,
    cross_entropy,
    entropy,
    fluctuation_exponent,
    lag_one_coefficient,
    mutual_information,
    row_dot,
    teager_kaiser_energy,
)

_PAIRS = {"xy": [0, 1], "xz": [0, 2], "yz": [1, 2]}
_BURG_ORDER = 4
_MODE_BINS = 32
_TINY = 1e-30


@dataclass(frozen=True)
class FeatureOptions:
    """`as_published` restores three choices that mostly measure a recording's length or offset: entropies without
    correction, a count of zero crossings, and 0 Hz as a possible dominant frequency."""

    entropy_bins: int
    information_bins: int
    as_published: bool


def by_axis(features: dict[str, FloatArray]) -> dict[str, float]:
    return {
        f"{axis}_{name}": value
        for name, row in features.items()
        for axis, value in zip("xyz", row.tolist(), strict=True)
    }


def study_features(axes: FloatArray, rate_hz: float, options: FeatureOptions) -> dict[str, float]:
    """The study's 55, of (3, samples). Its "polar" angle is our azimuth, and its "azimuth" our elevation."""
    count, corrected = axes.shape[1], not options.as_published
    mean = axes.mean(axis=1)
    centred = axes - mean[:, None]
    squares = centred * centred
    variance = squares.mean(axis=1) + _TINY
    skewness, kurtosis = (
        row_dot(squares, centred) / count / variance**1.5,
        row_dot(squares, squares) / count / variance**2,
    )
    ordered = np.sort(axes, axis=1)
    lower, median, upper = (_quantile(ordered, share) for share in (0.25, 0.5, 0.75))
    low, high = ordered[:, :1], ordered[:, -1:]
    moving = axes if options.as_published else centred
    padded = count if options.as_published else 512 * -(-count // 512)  # a prime length is ten times slower
    crossings = np.count_nonzero(moving[:, 1:] * moving[:, :-1] < 0, axis=1)
    features = by_axis(
        {
            "max": high[:, 0],
            "min": low[:, 0],
            "mean": mean,
            "standard_deviation": np.sqrt(variance * count / (count - 1)),
            "q1": lower,
            "q3": upper,
            "interquartile_range": upper - lower,
            "median": median,
            "range": (high - low)[:, 0],
            "skewness": skewness * np.sqrt(count * (count - 1)) / (count - 2),
            "kurtosis": ((count + 1) * (kurtosis - 3) + 6) * (count - 1) / ((count - 2) * (count - 3)),
            "root_mean_square": np.sqrt(variance + mean**2),
            "entropy": np.array(
                [entropy(row, corrected) for row in bin_numbers(axes, options.entropy_bins, low, high)]
            ),
            "zero_crossings": crossings * (1.0 if options.as_published else rate_hz / count),
            "dominant_frequency_hz": np.abs(np.fft.rfft(moving, padded)).argmax(axis=1) * rate_hz / padded,
        }
    )
    numbers = bin_numbers(axes, options.information_bins, low, high)
    for name, (one, other) in _PAIRS.items():
        features[f"{name}_correlation"] = (
            centred[one] @ centred[other] / count / np.sqrt(variance[one] * variance[other])
        )
        features[f"{name}_mutual_information"] = mutual_information(
            numbers[one], numbers[other], options.information_bins, corrected
        )
    x, y, z = axes
    across = x * x + y * y
    return features | {
        "mean_norm": np.sqrt(across + z * z).mean(),
        "mean_azimuth_rad": np.arctan2(y, x).mean(),
        "mean_elevation_rad": np.arctan2(z, np.sqrt(across)).mean(),
        "magnitude_area": 3 * np.abs(axes).mean(),
    }


def added_features(axes: FloatArray) -> dict[str, float]:
    """The mode is the middle of the fullest bin, since measured values hardly ever repeat."""
    centred = axes - axes.mean(axis=1, keepdims=True)
    low, high = axes.min(axis=1, keepdims=True), axes.max(axis=1, keepdims=True)
    fullest = np.array([np.bincount(row).argmax() for row in bin_numbers(axes, _MODE_BINS, low, high)])
    features = by_axis(
        {
            "mode": low[:, 0] + (fullest + 0.5) * (high - low)[:, 0] / _MODE_BINS,
            "dfa_exponent": fluctuation_exponent(centred),
            "teager_kaiser_energy": teager_kaiser_energy(centred),
            "lag_1_coefficient": lag_one_coefficient(centred),
            **{f"burg_{at}": row for at, row in enumerate(burg_coefficients(centred, _BURG_ORDER), start=1)},
        }
    )
    return features | {f"{name}_cross_entropy": cross_entropy(axes[pair], _MODE_BINS) for name, pair in _PAIRS.items()}


def _quantile(ordered: FloatArray, share: float) -> FloatArray:
    below, part = divmod(share * (ordered.shape[1] - 1), 1)
    return (1 - part) * ordered[:, int(below)] + part * ordered[:, int(below) + 1]
