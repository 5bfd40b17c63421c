"""Kernel ridge regression for hundreds of people with thousands of features, most of them weak.

It works on a blend of Gaussian kernels. One weighs all features alike, and gathers a signal that is spread thin.
Another weighs each by how far it goes with the target, and finds a signal that lies in few.

A Gaussian kernel needs its training rows for ever. So each is cut off after the first terms of its series: all
features, and the products of the most telling few. The model is then a weight for each term, and holds nobody's row.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from pdbio._arrays import Array, FloatArray
from pdbio.learning._lessons import Lesson

_DECAY = 0.25  # per mean squared difference, which is about 2 between strangers
_MOST_PAIRED, _PEOPLE_PER_PAIRED = 12, 5  # far fewer than the people, whose rows the products would else give away


@dataclass(frozen=True)
class Kernel:
    """Its `share` of the blend. A feature weighs its effect size to the power `sharpness`, times its `among`."""

    share: float
    sharpness: float
    among: Array | bool = True


USUAL_KERNELS = (Kernel(0.75, 0), Kernel(0.25, 4))


def fit_ridges(
    scores: FloatArray, lesson: Lesson, penalties: Sequence[float], kernels: Sequence[Kernel]
) -> dict[str, Array]:
    """`slopes` has a column for each penalty."""
    effect = np.abs(lesson.correlations(scores)) + 1e-6
    varies = scores.std(axis=0) > 0
    weights = np.array([(varies * one.among + 1e-12) * effect**one.sharpness for one in kernels])
    model = {
        "weights": (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32),
        "shares": np.array([one.share for one in kernels]),
        "paired": np.argsort(-weights * effect, axis=1, kind="stable")[
            :, : min(_MOST_PAIRED, lesson.people // _PEOPLE_PER_PAIRED)
        ],
    }
    scale = np.sqrt(lesson.weight)
    terms = lesson.levelled(_terms(model, scores)) * scale[:, None].astype(np.float32)
    target = lesson.levelled(lesson.target[:, None])[:, 0] * scale
    is_wide = len(terms) < terms.shape[1]
    terms = terms if is_wide else terms.astype(float)
    products, aim = (terms @ terms.T, target) if is_wide else (terms.T @ terms, target @ terms)
    solved = np.array([linalg.solve(products + one * np.eye(len(aim)), aim, assume_a="sym") for one in penalties])
    return model | {"slopes": (solved.astype(np.float32) @ terms if is_wide else solved).T.astype(np.float32)}


def ridge_decisions(model: Mapping[str, Array], scores: FloatArray) -> FloatArray:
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
