"""95% intervals that equal the textbook's for normal values, and widen where a few people dominate."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from pdbio._arrays import FloatArray

LEVEL, UPPER_QUANTILE = 0.05, 0.975
Z = float(special.ndtri(UPPER_QUANTILE))
LEAST_PEOPLE = 5
ROUNDING = 1e-9  # of a value's size; a smaller spread is none
NEARLY_ONE = 1 - 1e-12


class Withheld(Exception):
    """A figure cannot be given. The message says why, and goes into its row."""


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    p_value: float = np.nan

    def as_row(self, name: str, prefix: str = "ci") -> dict[str, float]:
        return {name: self.value, f"{prefix}_low": self.low, f"{prefix}_high": self.high}


def need_people(count: int, what: str, least: int = LEAST_PEOPLE) -> None:
    if count < least:
        raise Withheld(f"it needs {least} people {what}, and has {count}")


def varies(values: FloatArray, size: float | None = None) -> bool:
    """By more than rounding would, in numbers of this `size`."""
    return bool(len(values) and np.ptp(values) > ROUNDING * (np.abs(values).max() if size is None else size))


def normality(values: FloatArray) -> float:
    """The p-value of Shapiro and Wilk's test."""
    if len(values) < 3 or not varies(values):
        return 1
    with warnings.catch_warnings(action="ignore"):  # that it is rough for thousands of values
        return float(stats.shapiro(values / values.std()).pvalue)


def is_far_from_normal(values: FloatArray) -> bool:
    return normality(values) < LEVEL


def t_estimate(value: float, error: float, freedom: float, influence: FloatArray, is_skewed: bool = False) -> Estimate:
    """Student's interval and test. `influence` is how much each person moves the value.

    Where that is skewed, Student's is too short towards the long tail, so that end gets Johnson's (1978) term.
    `is_skewed` says that other values have shown it, as a few influences seldom can.
    """
    shift = 0.0
    if is_skewed or is_far_from_normal(influence):
        shift = float(np.sum(influence**3) / np.sum(influence**2) ** 1.5) * (2 * Z**2 + 1) / 6 * error
    reach = special.stdtrit(freedom, UPPER_QUANTILE) * error
    towards_zero = max(-shift * np.sign(value), 0)
    p_value = 2 * special.stdtr(freedom, -max(abs(value) - towards_zero, 0) / error)
    return Estimate(float(value), value - reach + min(shift, 0), value + reach + max(shift, 0), float(p_value))


def mean_estimate(values: FloatArray) -> Estimate:
    return t_estimate(values.mean(), stats.sem(values), len(values) - 1, values - values.mean())


def reach_of(influence: FloatArray) -> tuple[float, float]:
    """The standard error that each person's influence gives, and its degrees of freedom (Satterthwaite's).

    They are about the number of people where all count alike, and 2 where one person decides the error.
    """
    squares, count = (influence - influence.mean()) ** 2, len(influence)
    freedom = 2 * squares.sum() ** 2 / max(count * squares.var(), np.finfo(float).tiny)
    return float(np.sqrt(squares.sum() * (count - 1) / count)), float(min(freedom, count - 1))


def half_width(influence: FloatArray) -> float:
    error, freedom = reach_of(influence)
    return float(special.stdtrit(freedom, UPPER_QUANTILE) * error) if error else 0.0


def standardised(effect: float, values: FloatArray, freedom: float, more_variance: float = 0) -> Estimate:
    """The interval of a mean over a standard deviation, from the noncentral t. `values` are each person's share in it.

    `more_variance` is what else is uncertain in the effect.
    """
    count = len(values)
    t_value = abs(effect) * np.sqrt(count)
    usual_variance = 1 / count + effect**2 / 2 / freedom
    limits = special.nctdtrinc(freedom, [UPPER_QUANTILE, 1 - UPPER_QUANTILE], t_value) / np.sqrt(count)
    if not limits[0] < abs(effect) < limits[1]:  # SciPy's search fails far out, where the limits are normal ones
        limits = abs(effect) + np.array([-Z, Z]) * np.sqrt(usual_variance)
    low, high = np.sort((limits - abs(effect)) * np.copysign(1, effect)) * np.sqrt(1 + more_variance / usual_variance)
    if is_far_from_normal(values):
        scores = stats.zscore(values)
        reach = half_width((scores - effect * (scores**2 - 1) / 2) / (count - 1))
        low, high = min(low, -reach), max(high, reach)
    return Estimate(effect, effect + low, effect + high, float(2 * special.stdtr(freedom, -t_value)))


def standardised_mean(values: FloatArray, more_variance: float = 0) -> Estimate:
    return standardised(float(values.mean() / values.std(ddof=1)), values, len(values) - 1, more_variance)
