"""A linear mixed model in which each person has their own intercept and slope, fitted by REML.

statsmodels' MixedLM takes seconds for each measure of a large trial. With two random effects all that a person adds to
the likelihood is a few sums, so this takes milliseconds. The tests hold it against MixedLM, lme4 and nlme.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from pdbio._arrays import FloatArray, IntArray
from pdbio.endpoints._trial import first_rows

_MOST_ASINH = 10  # of a standard deviation over the residuals', so ten thousand times it
_RIDGE = 1e-10  # keeps an effect that one person decides solvable without them


@dataclass(frozen=True)
class MixedFit:
    """`covariance` is of the people's intercepts and slopes, over `residual_variance`.

    `influence` is how far each person moves the `effects`, and `information` what each tells of them.
    """

    effects: FloatArray
    covariance: FloatArray
    residual_variance: float
    influence: FloatArray
    information: FloatArray


class _Sums:
    """Each person's sums of products, among their intercept and slope and the `columns`."""

    def __init__(self, person: IntArray, time: FloatArray, columns: FloatArray) -> None:
        starts = first_rows(person)
        self.count, self.times, self.squares = (np.add.reduceat(time**power, starts) for power in range(3))
        self.spread = self.count * self.squares - self.times**2
        level, slope = np.add.reduceat(columns, starts), np.add.reduceat(time[:, None] * columns, starts)
        self.plain = np.add.reduceat(_outer(columns, columns), starts)
        self.total = self.plain.sum(axis=0)
        self.products = np.stack(
            [_outer(level, level), _outer(level, slope) + _outer(slope, level), _outer(slope, slope)]
        )

    def weights(self, covariance: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of the `products` in the inverse of each person's covariance, by Woodbury's identity; its determinants."""
        (of_level, shared), (_, of_slope) = covariance
        own = max(of_level * of_slope - shared**2, 0)
        determinants = 1 + of_level * self.count + 2 * shared * self.times + of_slope * self.squares + own * self.spread
        weights = [of_level + own * self.squares, shared - own * self.times, of_slope + own * self.count]
        return np.array(weights) / determinants, determinants

    def by_person(self, covariance: FloatArray) -> FloatArray:
        """The columns' sums of products, weighted by the inverse covariance."""
        return np.asarray(self.plain - np.einsum("kp,kpij->pij", self.weights(covariance)[0], self.products))


def fit_mixed(person: IntArray, time: FloatArray, terms: FloatArray, values: FloatArray) -> MixedFit:
    """A person's rows are together. `terms` has a column for each fixed effect. All should be about 1 in size."""
    sums, freedom = _Sums(person, time, np.column_stack([terms, values])), len(values) - terms.shape[1]
    flat = sums.products.reshape(-1, sums.total.size)

    def deviance(parameters: FloatArray) -> float:
        weights, determinants = sums.weights(_covariance(parameters))
        whole = sums.total - (weights.ravel() @ flat).reshape(sums.total.shape)
        of_terms, of_all = np.linalg.slogdet(whole[:-1, :-1])[1], np.linalg.slogdet(whole)[1]
        return float((np.log(determinants).sum() + of_terms) / freedom + max(of_all - of_terms, -100))

    best = optimize.minimize(
        deviance,
        [1.0, 0.0, 0.7],
        method="L-BFGS-B",
        bounds=[(-_MOST_ASINH, _MOST_ASINH)] * 3,
        options={"eps": 1e-6, "ftol": 1e-12, "gtol": 1e-6},
    )
    covariance = _covariance(best.x)
    weighted = sums.by_person(covariance)
    information, whole = weighted[:, :-1, :-1], weighted.sum(axis=0)
    effects = np.linalg.solve(whole[:-1, :-1], whole[:-1, -1])
    scores = weighted[:, :-1, -1] - information @ effects
    without_each = whole[:-1, :-1] - information + _RIDGE * np.diag(np.diag(whole[:-1, :-1]))
    influence = np.linalg.solve(without_each, scores[..., None])[..., 0]
    return MixedFit(effects, covariance, (whole[-1, -1] - whole[-1, :-1] @ effects) / freedom, influence, information)


def slope_variance(person: IntArray, time: FloatArray, covariance: FloatArray) -> float:
    """Of one group's mean slope if its visits were at these times, over the residual variance."""
    line = np.column_stack([np.ones(len(time)), time])
    return float(np.linalg.inv(_Sums(person, time, line).by_person(covariance).sum(axis=0))[1, 1])


def _covariance(parameters: FloatArray) -> FloatArray:
    """Any three numbers give one, and a step in them is a ratio where the variances are large."""
    level, shared, slope = np.sinh(parameters)
    return np.array([[level**2, level * shared], [level * shared, shared**2 + slope**2]])


def _outer(first: FloatArray, second: FloatArray) -> FloatArray:
    return first[:, :, None] * second[:, None, :]
