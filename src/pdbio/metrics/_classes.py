"""Metrics of classes. `person` says whose each row is."""

from collections.abc import Sequence

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.metrics._statistic import Statistic, ratio


def sides_of(person: IntArray, is_positive: BoolArray) -> list[FloatArray]:
    return [np.bincount(person, side).astype(float) for side in (is_positive, ~is_positive)]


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
    true, called = confusions.sum(axis=2), confusions.sum(axis=1)
    everything = true.sum(axis=1)
    sides, own = [everything], {}
    if positive is not None:
        sides = [true[:, positive], everything - true[:, positive]]
        own = {"accuracy": [everything], "recall": sides[:1], "specificity": sides[1:]}
        own |= {"precision": [called[:, positive]]}
    return Statistic(
        lambda weights: class_metrics(np.tensordot(weights, confusions, 1), positive),
        sides,
        own,
        {"mcc": "correlation"},
    )


def confusions(person: IntArray, truth: IntArray, predicted: IntArray, names: Sequence[str]) -> Statistic:
    """The share of each class that is called each class."""
    counts = np.zeros((person.max() + 1, len(names), len(names)))
    np.add.at(counts, (person, truth, predicted), 1)
    cells = {f"{names[true]}_called_{names[called]}": (true, called) for true, called in np.ndindex(counts.shape[1:])}

    def shares(weights: FloatArray) -> dict[str, float]:
        total = np.tensordot(weights, counts, 1)
        return {name: ratio(float(total[cell]), total[cell[0]].sum()) for name, cell in cells.items()}

    return Statistic(shares, own_sides={name: [counts[:, true].sum(axis=1)] for name, (true, _) in cells.items()})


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

    return Statistic(statistic, sides_of(person, is_positive))


def sensitivity_at(specificity: float, person: IntArray, is_positive: BoolArray, score: FloatArray) -> Statistic:
    """The height of the ROC curve where it has this specificity. Its corners are joined by straight lines."""
    levels, level = np.unique(-score, return_inverse=True)
    groups = [(level[rows] + 1, person[rows]) for rows in (is_positive, ~is_positive)]

    def statistic(weights: FloatArray) -> dict[str, float]:
        found, false = (np.bincount(at, weights[who], len(levels) + 1).cumsum() for at, who in groups)
        height = np.interp((1 - specificity + 1e-9) * false[-1], false, found) if false[-1] else np.nan
        return {"sensitivity_at_specificity": ratio(height, found[-1])}

    return Statistic(statistic, sides_of(person, is_positive))


def predictive_values(sensitivity: float, specificity: float, prevalence: float) -> dict[str, float]:
    """By Bayes's rule. Both rise with the sensitivity and with the specificity."""
    found, missed = prevalence * sensitivity, prevalence * (1 - sensitivity)
    cleared, false = (1 - prevalence) * specificity, (1 - prevalence) * (1 - specificity)
    return {"ppv": ratio(found, found + false), "npv": ratio(cleared, cleared + missed)}


def calibration(person: IntArray, is_positive: BoolArray, p: FloatArray) -> Statistic:
    """Brier's score, and the mean gap between predicted and observed shares over ten equal bins of probability."""
    error, tenth = p - is_positive, np.minimum((10 * p).astype(int), 9)

    def statistic(weights: FloatArray) -> dict[str, float]:
        shares = weights[person] / weights[person].sum()
        return {
            "brier": float(shares @ error**2),
            "calibration_error": float(np.abs(np.bincount(tenth, shares * error)).sum()),
        }

    return Statistic(statistic, sides_of(person, is_positive), scales={"calibration_error": "inflated"})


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
