"""How much less people tell for being related. Each interval and test is made for strangers, and then passes here."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.endpoints._intervals import NEARLY_ONE, ROUNDING, UPPER_QUANTILE, Estimate, Withheld
from pdbio.endpoints._trial import means_of, numbered
from pdbio.metrics import carriers_of

_LEAST_FAMILIES = 3
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class DesignEffect:
    """A figure's variance is `factor` times that among strangers, and is known from `families` in place of `people`.

    Those two are counted as equals, so that one large family among small ones makes them few.
    """

    factor: float = 1
    people: float = np.inf
    families: float = np.inf

    def widened(self, estimate: Estimate, is_correlation: bool = False) -> Estimate:
        if self.families == self.people:
            return estimate
        of_families, of_people = special.stdtrit([self.families - 1, self.people - 1], UPPER_QUANTILE)
        points = np.array([estimate.value, estimate.low, estimate.high])
        if is_correlation:
            points = np.arctanh(np.clip(points, -NEARLY_ONE, NEARLY_ONE))
        limits = points[0] + (points[1:] - points[0]) * np.sqrt(self.factor) * of_families / of_people
        low, high = np.tanh(limits) if is_correlation else limits
        return Estimate(estimate.value, min(low, estimate.low), max(high, estimate.high), self.raised(estimate.p_value))

    def raised(self, p_value: float, contrasts: int = 1) -> float:
        """The F statistic that has this p-value is divided by the factor, as in Rao and Scott's test."""
        if self.families == self.people:
            return p_value
        unexplained = special.betaincinv((self.people - 1) / 2, contrasts / 2, max(p_value, _TINY))
        statistic = (self.people - 1) / contrasts * (1 - unexplained) / max(unexplained, ROUNDING**2)
        return float(max(p_value, special.fdtrc(contrasts, self.families - 1, statistic / self.factor)))


def design_effect(family: IntArray, influence: FloatArray, weights: FloatArray | None = None) -> DesignEffect:
    """From the jackknife by family over that by person. Each array has a value for each person.

    `influence` is how far they move the figure, and `weights` what they count for in it, where that is not alike.
    """
    if _are_strangers(family):
        return DesignEffect()
    family = numbered(family)
    weights = np.ones(len(family)) if weights is None else np.abs(weights)
    shares, influence = weights / weights.sum(), influence - influence.sum() * weights / weights.sum()
    family_shares = np.asarray(np.bincount(family, shares), float)
    # What each person adds to the variance, and each family if its people were identical.
    of_people, of_families = shares**2, family_shares**2
    between_relatives = of_families - np.bincount(family, of_people)
    if between_relatives.max() <= ROUNDING * of_people.sum():
        return DesignEffect()
    people, equals = carriers_of([shares]), carriers_of([family_shares])
    if equals < _LEAST_FAMILIES - ROUNDING:
        worth = np.floor(10 * equals + ROUNDING) / 10  # so that 2.96 does not read as enough
        raise Withheld(f"it needs {_LEAST_FAMILIES} families, and rests on the equal of {worth}; see the key group")
    by_person = np.sum((influence / (1 - shares)) ** 2)
    by_family = np.sum((np.bincount(family, influence) / (1 - family_shares)) ** 2)
    found, if_identical = max(by_family / max(by_person, _TINY), 1), of_families.sum() / of_people.sum()
    # A few families cannot show how alike relatives are, so one of them is taken to be of identical people.
    doubt = max(if_identical - found, 0) / carriers_of([between_relatives])
    return DesignEffect(float(found + doubt), people, equals)


def correlation_effect(family: IntArray, first: FloatArray, second: FloatArray) -> DesignEffect:
    """Of the correlation of these two, which both vary."""
    if _are_strangers(family):
        return DesignEffect()
    first, second = ((values - values.mean()) / values.std() for values in (first, second))
    return design_effect(family, first * second - np.mean(first * second) * (first**2 + second**2) / 2)


def difference_effect(family: IntArray, values: FloatArray | BoolArray, is_second: BoolArray) -> DesignEffect:
    """Of the difference between the means of two sets of people."""
    side = is_second.astype(int)
    weights = np.where(is_second, 1, -1) / np.bincount(side)[side]
    return design_effect(family, weights * (values - means_of(side, values)[side]), weights)


def _are_strangers(family: IntArray) -> bool:
    return bool(np.bincount(family).max() == 1)
