"""A calibrated two-class model for hundreds of people with thousands of features, most of them weak.

Features become normal scores by rank, so that no unit or outlier matters. Kernel ridge regression then works on a
blend of Gaussian kernels. One weighs all features alike, and gathers a signal that is spread thin. Another weighs
each by how far it parts the classes, and finds a signal that lies in few.

A Gaussian kernel needs its training rows for ever. So each is cut off after the first terms of its series: all
features, and the products of the most telling few. The model is then a weight for each term, and holds nobody's row.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize
from scipy.special import expit, ndtri

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.learning._splits import deal

_KNOT_SHARES = np.linspace(0.01, 0.99, 25)
_DECAY = 0.25  # per mean squared difference, which is about 2 between strangers
_MOST_PAIRED, _PEOPLE_PER_PAIRED = 12, 5  # far fewer than the people, whose rows the products would else give away
_MAX_SLOPE = 20  # a handful of people can fit any slope


@dataclass(frozen=True)
class Kernel:
    """Its `share` of the blend. A feature weighs its effect size to the power `sharpness`, times its `among`."""

    share: float
    sharpness: float
    among: Array | bool = True


USUAL_KERNELS = (Kernel(0.75, 0), Kernel(0.25, 4))


def fit_kernel(
    x: FloatArray,
    is_case: BoolArray,
    penalty: float,
    inner_folds: int,
    seed: int,
    weight: FloatArray | None = None,
    kernels: Sequence[Kernel] = USUAL_KERNELS,
) -> dict[str, Array]:
    """NaN is a missing value. Platt's calibration is fitted on scores from inner folds of these rows.

    A row's `weight` counts within its class.
    """
    weight = np.ones(len(x)) if weight is None else np.maximum(weight, 1e-6)
    weight = weight / np.where(is_case, weight[is_case].mean(), weight[~is_case].mean())
    knots = _knots(x)
    scores = normal_scores(x, knots)
    held_out = np.zeros(len(x))
    fold = deal(is_case, inner_folds, seed)
    for number in np.unique(fold):
        if 0 < is_case[fold != number].mean() < 1:
            inner = _ridge(scores[fold != number], is_case[fold != number], weight[fold != number], penalty, kernels)
            held_out[fold == number] = _decision(inner, scores[fold == number])
    return _ridge(scores, is_case, weight, penalty, kernels) | {
        "knots": knots,
        "platt": _platt(held_out, is_case, weight),
    }


def kernel_probability(model: Mapping[str, Array], x: FloatArray) -> FloatArray:
    slope, intercept = model["platt"]
    return expit(slope * _decision(model, normal_scores(x, model["knots"])) + intercept)


def _knots(x: FloatArray) -> FloatArray:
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


def _ridge(
    scores: FloatArray, is_case: BoolArray, weight: FloatArray, penalty: float, kernels: Sequence[Kernel]
) -> dict[str, Array]:
    cases, controls = (np.average(scores[side], 0, weight[side].astype(np.float32)) for side in (is_case, ~is_case))
    effect = np.abs(cases - controls) + 1e-6
    varies = scores.std(axis=0) > 0
    weights = np.array([(varies * one.among + 1e-12) * effect.astype(float) ** one.sharpness for one in kernels])
    paired = min(_MOST_PAIRED, len(scores) // _PEOPLE_PER_PAIRED)
    model = {
        "weights": (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32),
        "shares": np.array([one.share for one in kernels]),
        "paired": np.argsort(-weights * effect, axis=1, kind="stable")[:, :paired],
    }
    class_share = np.where(is_case, is_case.mean(), 1 - is_case.mean())
    scale = np.sqrt(weight / (2 * penalty * class_share))  # both classes weigh the same
    terms, target = _terms(model, scores) * scale[:, None].astype(np.float32), np.where(is_case, scale, -scale)
    if len(terms) < terms.shape[1]:
        slopes = linalg.solve(terms @ terms.T + np.eye(len(terms)), target, assume_a="sym").astype(np.float32) @ terms
    else:
        terms = terms.astype(float)
        slopes = linalg.solve(terms.T @ terms + np.eye(terms.shape[1]), target @ terms, assume_a="sym")
    return model | {"slopes": slopes.astype(np.float32)}


def _decision(model: Mapping[str, Array], scores: FloatArray) -> FloatArray:
    return (_terms(model, scores) @ model["slopes"]).astype(float)


def _terms(model: Mapping[str, Array], scores: FloatArray) -> FloatArray:
    """The product of two people's terms is their kernel. The first term stands for an intercept."""
    parts = [np.ones((len(scores), 1), np.float32)]
    for share, weights, paired in zip(model["shares"], model["weights"], model["paired"], strict=True):
        scaled = scores * np.sqrt(2 * _DECAY * weights)
        first, second = np.triu_indices(len(paired))
        products = scaled[:, paired[first]] * scaled[:, paired[second]] * np.where(first == second, 0.5**0.5, 1)
        envelope = (share**0.5 * np.exp(-np.einsum("ij,ij->i", scaled, scaled) / 2))[:, None].astype(np.float32)
        parts += [envelope, envelope * scaled, envelope * products]
    return np.hstack(parts, dtype=np.float32)


def _platt(score: FloatArray, is_case: BoolArray, weight: FloatArray) -> FloatArray:
    """Platt's softened targets keep a small cohort from giving certainty. The slope never turns the ranking round."""
    cases, controls = is_case.sum(), np.sum(~is_case)
    target = np.where(is_case, (cases + 1) / (cases + 2), 1 / (controls + 2))
    design = np.column_stack([score, np.ones(len(score))])

    def loss(line: FloatArray) -> tuple[float, FloatArray]:
        logit = design @ line
        return float(weight @ (np.logaddexp(0, logit) - target * logit)), design.T @ (weight * (expit(logit) - target))

    return optimize.minimize(loss, [1.0, 0.0], jac=True, bounds=[(0.05, _MAX_SLOPE), (None, None)]).x
