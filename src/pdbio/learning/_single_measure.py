"""The model in which one measure tells all: each is tried alone, and they are averaged by their posterior chances.

This is the single-effect regression of Wang et al. (2020). In few people it keeps a strong measure from being drowned.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from pdbio._arrays import FloatArray
from pdbio.learning._lessons import Lesson

_MOST_EVIDENCE_PEOPLE = 40  # more would leave one measure alone, where several nearly as good are better together
_MOST_EXPLAINED = 0.95


@dataclass(frozen=True)
class Candidates:
    """The columns of `sums` add features up into further measures. `prior` is of the features, and then of those."""

    prior: FloatArray
    sums: FloatArray


def fit_single_measure(scores: FloatArray, lesson: Lesson, candidates: Candidates) -> FloatArray:
    """A slope for each feature."""
    sums = candidates.sums / ((scores @ candidates.sums).std(axis=0) + 1e-6)
    correlation = np.concatenate([lesson.correlations(own) for own in (scores, scores @ sums)])
    evidence = -min(lesson.people, _MOST_EVIDENCE_PEOPLE) / 2 * np.log(1 - _MOST_EXPLAINED * correlation**2)
    own, of_sums = np.split(softmax(np.log(candidates.prior) + evidence) * correlation, [scores.shape[1]])
    return (own + sums @ of_sums).astype(np.float32)
