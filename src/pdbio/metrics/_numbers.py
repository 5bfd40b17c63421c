"""Metrics of predicted numbers. `person` says whose each row is."""

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.metrics._statistic import Statistic, ratio


def spearman(person: IntArray, truth: FloatArray, predicted: FloatArray) -> Statistic:
    """Ties share their rank."""
    places = [np.unique(one, return_inverse=True)[1] for one in (truth, predicted)]

    def statistic(weights: FloatArray) -> dict[str, float]:
        weight = weights[person]
        sizes = [np.bincount(place, weight) for place in places]
        one, other = ((np.cumsum(size) - size / 2)[place] for size, place in zip(sizes, places, strict=True))
        covariance, first, second, _ = _moments(weight, one, other)
        return {"spearman": covariance / np.sqrt(first * second + 1e-12) if first > 1e-9 else np.nan}

    return Statistic(statistic, _everyone(person), scales={"spearman": "correlation"})


def concordance(name: str, person: IntArray, truth: FloatArray, predicted: FloatArray) -> Statistic:
    """Lin's (1989). Of levels that are numbered in their order, it is Cohen's kappa with quadratic weights."""

    def statistic(weights: FloatArray) -> dict[str, float]:
        covariance, first, second, shift = _moments(weights[person], truth, predicted)
        return {name: ratio(2 * covariance, first + second + shift**2)}

    return Statistic(statistic, _everyone(person), scales={name: "correlation"})


def mean_errors(person: IntArray, truth: FloatArray, predicted: FloatArray) -> Statistic:
    """Beside those of guessing everyone's mean."""

    def statistic(weights: FloatArray) -> dict[str, float]:
        share = weights[person] / max(weights[person].sum(), 1e-12)
        found = {}
        for ending, guess in (("", predicted), ("_of_mean", share @ truth)):
            found[f"mae{ending}"] = float(share @ np.abs(guess - truth))
            found[f"rmse{ending}"] = float(np.sqrt(share @ (guess - truth) ** 2))
        return found

    names = ("mae", "rmse", "mae_of_mean", "rmse_of_mean")
    return Statistic(statistic, _everyone(person), scales=dict.fromkeys(names, "rate"))


def coverage(person: IntArray, truth: FloatArray, low: FloatArray, high: FloatArray) -> Statistic:
    """How often the predictions' intervals hold the truth, and how wide they are."""

    def statistic(weights: FloatArray) -> dict[str, float]:
        share = weights[person] / max(weights[person].sum(), 1e-12)
        return {"coverage": float(share @ ((low <= truth) & (truth <= high))), "width": float(share @ (high - low))}

    return Statistic(statistic, _everyone(person), scales={"width": "rate"})


def _moments(weight: FloatArray, one: FloatArray, other: FloatArray) -> tuple[float, float, float, float]:
    """The covariance, both variances, and the difference of the means."""
    share = weight / max(weight.sum(), 1e-12)
    first, second = one - share @ one, other - share @ other
    return (
        float(share @ (first * second)),
        float(share @ first**2),
        float(share @ second**2),
        float(share @ (one - other)),
    )


def _everyone(person: IntArray) -> list[FloatArray]:
    return [np.bincount(person).astype(float)]
