"""The kernel models of formats 1 and 2, which hold their training rows."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from pdbio._arrays import Array, FloatArray
from pdbio.learning import normal_scores

_DECAY, _FIRST_SHARES = 0.25, (0.75, 0.25)


def scores_by_rows(model: Mapping[str, Array], x: FloatArray) -> FloatArray:
    scores = normal_scores(x, model["knots"])
    total = np.ones((len(scores), len(model["rows"])))
    for share, weights in zip(model.get("shares", _FIRST_SHARES), model["weights"], strict=True):
        new, known = (one * np.sqrt(weights, dtype=float) for one in (scores, model["rows"]))
        distance = np.sum(new**2, axis=1)[:, None] + np.sum(known**2, axis=1) - 2 * new @ known.T
        total += share * np.exp(-_DECAY * distance)
    slope, intercept = model["platt"]
    p_case = expit(slope * (total @ model["dual"]) + intercept)
    return np.column_stack([1 - p_case, p_case])
