"""From a model's decisions on inner folds to probabilities, or to the outcome's own unit."""

import numpy as np
from scipy import optimize
from scipy.special import expit, log_softmax

from pdbio._arrays import BoolArray, FloatArray

_SLOPES = (0.05, 20)  # it never turns the ranking round, and a handful of people can fit any slope
_PULL = 1.0  # towards log-odds with a spread of 1, so that the folds of a small cohort share a scale
_PRIOR_PEOPLE, _MIXING_PENALTY = 10, 3.0


def platt_line(decision: FloatArray, is_case: BoolArray, weight: FloatArray) -> FloatArray:
    """The slope and intercept of the log-odds. Platt's softened targets keep a small cohort from giving certainty."""
    cases, controls = is_case.sum(), np.sum(~is_case)
    target = np.where(is_case, (cases + 1) / (cases + 2), 1 / (controls + 2))
    design, spread = np.column_stack([decision, np.ones(len(decision))]), np.array([decision.std(), 0])

    def loss(line: FloatArray) -> tuple[float, FloatArray]:
        logit, off = design @ line, spread @ line - 1
        value = weight @ (np.logaddexp(0, logit) - target * logit) + _PULL * off**2
        return float(value), design.T @ (weight * (expit(logit) - target)) + 2 * _PULL * off * spread

    return optimize.minimize(loss, [1.0, 0.0], jac=True, bounds=[_SLOPES, (None, None)]).x


def straight_line(decision: FloatArray, values: FloatArray, weight: FloatArray) -> FloatArray:
    """Its slope is drawn to the values' spread, which is right for a decision that is neither timid nor bold."""
    mean, middle = (np.average(one, weights=weight) for one in (values, decision))
    spread = np.sqrt(np.average((values - mean) ** 2, weights=weight))
    own = np.average((decision - middle) * (values - mean), weights=weight) / (
        np.average((decision - middle) ** 2, weights=weight) + 1e-12
    )
    slope = (weight.sum() * max(own, 0) + _PRIOR_PEOPLE * spread) / (weight.sum() + _PRIOR_PEOPLE)
    return np.array([slope, mean - slope * middle])


def mixing_of(log_p: FloatArray, truths: FloatArray) -> FloatArray:
    """The matrix that makes one softmax of each class's log-probability against the rest, and a constant.

    A class that lies between two others is told by their scores as much as by its own.
    """
    design, start = np.column_stack([log_p, np.ones(len(log_p))]), np.eye(log_p.shape[1] + 1, log_p.shape[1])

    def loss(change: FloatArray) -> tuple[float, FloatArray]:
        logs = log_softmax(design @ (start + change.reshape(start.shape)), axis=1)
        slopes = (design.T @ (np.exp(logs) - truths)).ravel()
        return float(_MIXING_PENALTY * change @ change - np.sum(truths * logs)), slopes + 2 * _MIXING_PENALTY * change

    return start + optimize.minimize(loss, np.zeros(start.size), jac=True, method="L-BFGS-B").x.reshape(start.shape)
