"""Metrics in which each person carries a weight, so that a bootstrap over people is a change of weights."""

from collections.abc import Callable

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray

# From a weight per person to values by name. A value that is undefined for those people is NaN.
Statistic = Callable[[FloatArray], dict[str, float]]


def ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator > 0 else float("nan")


def class_metrics(confusion: FloatArray, positive: int | None) -> dict[str, float]:
    """From counts of (truth, predicted): for one class, or for all with each weighted by how often it is true."""
    total, right = confusion.sum(), np.diag(confusion)
    true, called = confusion.sum(axis=1), confusion.sum(axis=0)
    weights = true if positive is None else np.eye(len(true))[positive]
    present = true > 0

    def average(numerators: FloatArray, denominators: FloatArray) -> float:
        if positive is not None:
            return ratio(numerators[positive], denominators[positive])
        return ratio(weights @ (numerators / np.maximum(denominators, 1e-12)), weights.sum())

    spread = np.sqrt((total**2 - called @ called) * (total**2 - true @ true))
    several = present.sum() > 1
    return {
        "accuracy": ratio(right.sum(), total),
        "balanced_accuracy": float(np.mean(right[present] / true[present])) if several else np.nan,
        "precision": average(right, called),
        "recall": average(right, true),
        "specificity": average(total - true - called + right, total - true),
        "f1": average(2 * right, true + called),
        "mcc": float((right.sum() * total - true @ called) / max(spread, 1e-12)) if several else np.nan,
    }


def classification(
    person: IntArray, truth: IntArray, predicted: IntArray, classes: int, positive: int | None
) -> Statistic:
    confusions = np.zeros((person.max() + 1, classes, classes))
    np.add.at(confusions, (person, truth, predicted), 1)
    return lambda weights: class_metrics(np.tensordot(weights, confusions, 1), positive)


def ranking(person: IntArray, is_positive: BoolArray, score: FloatArray) -> Statistic:
    """AUROC, with ties counting half, and average precision."""
    levels, level = np.unique(-score, return_inverse=True)
    groups = [(level[rows], person[rows]) for rows in (is_positive, ~is_positive)]

    def statistic(weights: FloatArray) -> dict[str, float]:
        positives, negatives = (np.bincount(at, weights[who], len(levels)) for at, who in groups)
        found, false = np.cumsum(positives), np.cumsum(negatives)
        if not found[-1] or not false[-1]:
            return {"auroc": np.nan, "average_precision": np.nan}
        return {
            "auroc": float(np.sum(negatives * (found - positives / 2)) / (found[-1] * false[-1])),
            "average_precision": float(np.sum(positives * found / np.maximum(found + false, 1e-12)) / found[-1]),
        }

    return statistic


def calibration(person: IntArray, is_positive: BoolArray, p: FloatArray) -> Statistic:
    """Brier's score, and the mean gap between predicted and observed shares over ten equal bins of probability."""
    error, tenth = p - is_positive, np.minimum((10 * p).astype(int), 9)

    def statistic(weights: FloatArray) -> dict[str, float]:
        shares = weights[person] / weights[person].sum()
        return {
            "brier": float(shares @ error**2),
            "calibration_error": float(np.abs(np.bincount(tenth, shares * error)).sum()),
        }

    return statistic


def agreement_icc(ratings: FloatArray) -> float:
    """ICC(2,1), absolute agreement of single measures (Shrout and Fleiss 1979), of (people, raters)."""
    people, raters = ratings.shape
    if people < 2:
        return np.nan
    centred = ratings - ratings.mean()
    between_people = raters * np.sum(centred.mean(axis=1) ** 2) / (people - 1)
    between_raters = people * np.sum(centred.mean(axis=0) ** 2) / (raters - 1)
    residuals = centred - centred.mean(axis=1, keepdims=True) - centred.mean(axis=0)
    error = np.sum(residuals**2) / ((people - 1) * (raters - 1))
    return ratio(
        between_people - error, between_people + (raters - 1) * error + raters * (between_raters - error) / people
    )
