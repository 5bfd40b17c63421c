"""Simulated scores of two equally good models, for measuring the errors of intervals and comparisons."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.learning import CROSS_VALIDATION_WIDENING, Bootstrap, Expectation, Run, blend_scores, deal, fit_blend
from pdbio.metrics import Statistic, auroc, classification, difference_of, ranking, sensitivity_at

_POPULATION_ROWS, _RESAMPLES = 1_200_000, 200
_WINDOWS, _FEATURES, _FOLDS = 60, 20, 5
Hits = dict[str, bool | None]  # by metric, whether its interval holds the true value; None where it is withheld


@dataclass(frozen=True)
class Scored:
    person: IntArray
    is_positive: BoolArray
    one: FloatArray
    other: FloatArray

    def statistics(self) -> Iterator[Statistic]:
        first, second = (ranking(self.person, self.is_positive, own) for own in (self.one, self.other))
        yield from (first, difference_of(first, second, "auroc", "difference"))
        yield classification(self.person, 1 * self.is_positive, 1 * (self.one > 0.5), 2, 1)
        if np.sum(~self.is_positive) >= 20 and len(self.person) == self.person.max() + 1:
            yield sensitivity_at(0.9, self.person, self.is_positive, self.one)


def diagnoses(random: np.random.Generator, people: int, true_auroc: float) -> Scored:
    """One score per person, of whom 40% are cases. The models share half of their noise."""
    is_case, shared = random.random(people) < 0.4, random.normal(size=people)
    shift = np.sqrt(2) * ndtri(true_auroc) * (is_case - 0.5)
    one, other = (expit(shift + (shared + random.normal(size=people)) / np.sqrt(2)) for _ in range(2))
    return Scored(np.arange(people), is_case, one, other)


def moments(random: np.random.Generator, people: int, typical_auroc: float) -> Scored:
    """Windows of people who differ in how much they freeze, a fifth never, and in how well each model suits them."""
    person = np.arange(people).repeat(_WINDOWS)
    share = expit(random.normal(-1.2, 0.9, people)) * (random.random(people) > 0.2)
    frozen, scores = random.random(len(person)) < share[person], []
    for _ in range(2):
        lead, level = random.normal(np.sqrt(2) * ndtri(typical_auroc), 0.6, people), random.normal(0, 0.5, people)
        scores.append(expit(lead[person] * (frozen - 0.5) + level[person] + random.normal(size=len(person))))
    return Scored(person, frozen, *scores)


Design = Callable[[np.random.Generator, int, float], Scored]


def hits(design: Design, people: int, level: float, seed: int) -> Hits:
    truth, scored = _true_values(design, level), design(np.random.default_rng([seed, people]), people, level)
    subjects, bootstrap = list(map(str, range(people))), Bootstrap(_RESAMPLES, seed)
    rows = [row for statistic in scored.statistics() for row in bootstrap.estimate(statistic, subjects, "", people)]
    return {one["metric"]: _holds(one, truth[one["metric"]]) for one in rows}


def cross_validated_hits(people: int, level: float, seed: int) -> Hits:
    """Of `recommended`, on features whose best use has the AUROC `level`. The true value is its fold models' mean."""
    random = np.random.default_rng([seed, people])
    is_case = np.arange(people + 1000) % 2 == 1
    x = random.normal(size=(len(is_case), _FEATURES))
    x[:, :2] += ndtri(level) * is_case[:, None]
    fold, p_case, true = deal(is_case[:people], _FOLDS, seed), np.zeros(people), []
    for own in (fold == number + 1 for number in range(_FOLDS)):
        units = pd.DataFrame({"subject": np.flatnonzero(~own), "truth": 1 * is_case[:people][~own]})
        model, _ = fit_blend(x[:people][~own], units, Expectation(), {"penalty": 0.3, "inner_folds": 3}, Run(2, seed))
        p_case[own] = blend_scores(model, x[:people][own])[:, 1]
        true.append(auroc(is_case[people:], blend_scores(model, x[people:])[:, 1]))
    statistic = ranking(np.arange(people), is_case[:people], p_case)
    bootstrap = Bootstrap(_RESAMPLES, seed, CROSS_VALIDATION_WIDENING)
    return {
        "auroc": _holds(
            next(bootstrap.estimate(statistic, list(map(str, range(people))), "", people)), float(np.mean(true))
        )
    }


@cache
def _true_values(design: Design, level: float) -> dict[str, float]:
    people = _POPULATION_ROWS // len(design(np.random.default_rng(0), 1, level).person)
    population = design(np.random.default_rng(0), people, level)
    values = {name: one for own in population.statistics() for name, one in own(np.ones(people)).items()}
    return values | {"difference": 0}


def _holds(row: dict, true: float) -> bool | None:
    return None if row["no_interval"] else bool(row["ci_low"] <= true <= row["ci_high"])
