"""Simulated studies whose true reliability, validity, contrast and slopes are known, as tables of records."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import special, stats

from pdbio._arrays import FloatArray, IntArray

MONTHS = np.array([0.0, 3, 6, 9, 12])
_OUTLYING_SHARE, _OUTLIERS_SPREAD = 0.03, 5  # of the records; times the usual error
_MISSED_SHARE, _DROPOUT_A_VISIT = 0.15, 0.06
_POPULATION = 400_000


@dataclass(frozen=True)
class Condition:
    """A `skewed` measure is lognormal, with a skewness of about 2.

    Families have the `family_sizes` in turn, and all that is drawn for their people correlates by `likeness`.
    """

    name: str
    skewed: bool = False
    outliers: bool = False
    missed: bool = False
    family_sizes: tuple[int, ...] = (1,)
    likeness: float = 0

    @property
    def among_strangers(self) -> "Condition":
        return replace(self, family_sizes=(1,), likeness=0)

    def families(self, people: int) -> IntArray:
        """A column. Relatives are all even or all odd, so they share an arm."""
        in_arm = np.repeat(np.arange(people), np.resize(self.family_sizes, people))
        return (2 * in_arm[np.arange(people) // 2] + np.arange(people) % 2)[:, None]

    def measured(self, random: np.random.Generator, level: FloatArray, error: float) -> FloatArray:
        is_outlier = self.outliers & (random.random(level.shape) < _OUTLYING_SHARE)
        noise = error * random.normal(size=level.shape)
        usual = np.exp(0.5 * (level + noise)) / 0.5 if self.skewed else level + noise
        return usual + is_outlier * random.normal(0, _OUTLIERS_SPREAD * error, level.shape)

    def with_gaps(self, random: np.random.Generator, values: FloatArray) -> FloatArray:
        """By chance, people miss single visits and leave for good. All come to the first."""
        is_lost = np.logical_or.accumulate(
            random.random(values.shape) < _DROPOUT_A_VISIT * (np.arange(values.shape[1]) > 0), axis=1
        )
        is_lost[:, 1:] |= random.random(values[:, 1:].shape) < _MISSED_SHARE
        return np.where(is_lost & self.missed, np.nan, values)


CONDITIONS = [
    Condition("normal"),
    Condition("skewed", skewed=True),
    Condition("outliers", outliers=True),
    Condition("missed visits", missed=True),
    Condition("all three", True, True, True),
]
FAMILIES = [
    Condition("twins", family_sizes=(2,), likeness=1),
    Condition("families", family_sizes=(1, 2, 5, 1, 3), likeness=0.5),
    Condition("one large family", family_sizes=(8, *[1] * 1000), likeness=0.8),
    Condition("families with all three", True, True, True, (1, 2, 5, 1, 3), 0.8),
]


class RelatedDraws:
    """Draws a row for each person as a generator would, so the truths stay, but alike within a family."""

    def __init__(self, random: np.random.Generator, condition: Condition) -> None:
        self.generator, self.condition, self.bit_generator = random, condition, random.bit_generator

    def normal(self, mean=0.0, deviation=1.0, size=None) -> FloatArray:
        size, likeness = size or np.shape(mean), self.condition.likeness
        shared = self.generator.normal(size=size)[self.condition.families(size[0]).ravel()]
        return mean + deviation * (
            np.sqrt(likeness) * shared + np.sqrt(1 - likeness) * self.generator.normal(size=size)
        )

    def random(self, size) -> FloatArray:
        return special.ndtr(self.normal(size=size))


def retests(random: np.random.Generator, condition: Condition, people: int) -> FloatArray:
    """A row for each person, with three records of one visit."""
    return condition.measured(random, random.normal(size=(people, 1)) + np.zeros(3), 0.5)


def crossover(
    random: np.random.Generator, condition: Condition, people: int, effect: float
) -> tuple[FloatArray, FloatArray]:
    """Each person's two states, and the place of each in their order. Two thirds start in the first, and practise."""
    response = effect + random.normal(0, 0.3, (people, 1))
    values = condition.measured(random, random.normal(size=(people, 1)) + response * [-0.5, 0.5], 0.5)
    order = np.where(np.arange(people)[:, None] % 3 > 0, [0.0, 1], [1.0, 0])
    return values + 0.3 * order, order


def courses(random: np.random.Generator, condition: Condition, people: int, yearly: float) -> FloatArray:
    """At the MONTHS. Levels spread alike towards both ends, so without a trend even a skewed mean has no slope."""
    rate = random.normal(yearly, 0.4, (people, 1))
    return condition.measured(random, random.normal(size=(people, 1)) + rate * (MONTHS / 12 - 0.5), 0.35)


def linked_courses(random: np.random.Generator, condition: Condition, people: int) -> tuple[FloatArray, FloatArray]:
    """A measure and a rating of the same people, whose rates differ widely."""
    level = random.normal(size=(people, 1)) + random.normal(0.5, 1, (people, 1)) * (MONTHS / 12 - 0.5)
    return condition.measured(random, level, 0.35), random.normal(8 * level, 2)


def ratings(
    random: np.random.Generator, condition: Condition, people: int, link: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A measure and a rating in whole points at three visits, and each person's age, which both follow if linked."""
    age = random.normal(size=(people, 1))
    severity = 0.5 * age + random.normal(size=(people, 1)) + random.normal(0, 0.5, (people, 3))
    level = link * severity + 0.3 * age * (link != 0) + random.normal(0, 0.7, (people, 1))
    return (
        condition.measured(random, level, 0.4),
        np.round(25 + 8 * severity + random.normal(0, 3, level.shape)),
        65 + 8 * age,
    )


@cache
def truths(condition: Condition, effect: float, yearly: float, link: float) -> dict[str, float]:
    """Plain moments of a very large population, by none of the code that they are to check."""
    random = np.random.default_rng(0)
    repeated = retests(random, condition, _POPULATION)
    states, order = crossover(random, condition, _POPULATION, effect)
    differences = np.diff(states - 0.3 * order)[:, 0]
    followed = courses(random, condition, _POPULATION, yearly)
    changes = followed[:, -1] - followed[:, 0]
    values, rated, age = ratings(random, condition, _POPULATION, link)
    values = condition.with_gaps(random, values)
    rated = np.where(np.isnan(values), np.nan, rated)
    between = stats.spearmanr(np.column_stack([np.nanmean(values, axis=1), np.nanmean(rated, axis=1), age])).statistic
    precision = np.linalg.inv(between)
    ranks = [stats.rankdata(one, nan_policy="omit").reshape(one.shape) for one in (values, rated)]
    departures = pd.DataFrame(np.column_stack([(one.T - np.nanmean(one, axis=1)).ravel() for one in ranks]))
    linked = [one[:, -1] - one[:, 0] for one in linked_courses(random, condition, _POPULATION)]
    return {
        "per_point": np.polyfit(linked[1], linked[0], 1)[0],
        "icc": np.corrcoef(repeated.T)[0, 1:].mean(),
        "difference": differences.mean(),
        "effect_size": differences.mean() / differences.std(),
        "slope": np.polyfit(MONTHS, followed.mean(axis=0), 1)[0],
        "mean_change": changes.mean(),
        "change_sd": changes.std(),
        "rho": between[0, 1],
        "rho_adjusted": -precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]),
        "rho_within": departures.corr().iloc[0, 1],
    }
