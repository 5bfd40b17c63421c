"""Least squares with its errors. statsmodels would add 75 MB to every install, so only the tests use it."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from pdbio._arrays import FloatArray


@dataclass(frozen=True)
class Regression:
    """`weights` lead from the values to the `coefficients`, with a row for each term."""

    coefficients: FloatArray
    residuals: FloatArray
    weights: FloatArray
    leverages: FloatArray

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def residual_sd(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / self.degrees_of_freedom))

    @property
    def errors(self) -> FloatArray:
        return self.residual_sd * np.linalg.norm(self.weights, axis=1)

    @property
    def robust_errors(self) -> FloatArray:
        """HC3, which needs no equal variances."""
        return np.linalg.norm(self.weights * self.residuals / (1 - self.leverages), axis=1)

    @property
    def p_values(self) -> FloatArray:
        return 2 * stats.t.sf(np.abs(self.coefficients / self.errors), self.degrees_of_freedom)


def regress(values: FloatArray, terms: FloatArray) -> Regression:
    weights = np.linalg.pinv(terms)
    coefficients = weights @ values
    return Regression(coefficients, values - terms @ coefficients, weights, np.einsum("ij,ji->i", terms, weights))
