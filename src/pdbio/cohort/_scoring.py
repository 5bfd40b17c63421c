"""How an outcome's predictions are scored. The metrics and the audit need not ask which kind it is.

Each kind comes down to *contrasts*: columns of truths, each with a column of scores that should rise with it. Case and
control have one, as a number has. Several classes have one each, against the rest.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.metrics import Statistic, Yardstick, means_by_person, ratio, renamed, within_share


@dataclass(frozen=True)
class Contrasts:
    """`truths` and `scores` have a row for each scored unit, whose `person` counts from 0."""

    person: IntArray
    truths: FloatArray
    scores: FloatArray

    def take(self, rows: Array) -> "Contrasts":
        return Contrasts(pd.factorize(self.person[rows], sort=True)[0], self.truths[rows], self.scores[rows])


@dataclass(frozen=True)
class Scoring(ABC):
    """`names` are the classes."""

    names: list[str]

    yardstick: ClassVar[Yardstick]
    state_share: ClassVar[float]  # with this much of its variance within people, an outcome is a state

    @abstractmethod
    def contrasts(self, predictions: pd.DataFrame) -> Contrasts:
        """Of labelled rows of predictions.tsv. People count in the order of their ids."""

    @abstractmethod
    def ranking(self, scored: Contrasts) -> Statistic:
        """The yardstick's metric."""

    @abstractmethod
    def statistics(self, predictions: pd.DataFrame, are_calibrated: bool) -> Iterator[Statistic]:
        """Scores that are not calibrated only rank."""

    @abstractmethod
    def fewest(self, scored: Contrasts) -> int:
        """How many people the scarcest side of any contrast has."""

    @abstractmethod
    def too_few(self, fewest: int, least: int) -> str:
        """In words, for a verdict."""

    @abstractmethod
    def as_shares(self, truths: FloatArray, strata: IntArray) -> FloatArray:
        """Such that, within strata, the slope of a score's rank on them is its lead over chance as an AUROC."""

    def headline(self, scored: Contrasts) -> float:
        return self.ranking(scored)(np.ones(scored.person.max() + 1))[self.yardstick.metric]

    def is_state(self, scored: Contrasts) -> bool:
        return within_share(scored.person, scored.truths) >= self.state_share

    def between(self, scored: Contrasts) -> Statistic:
        """Of each person's mean score."""
        means = Contrasts(scored.person, scored.truths, means_by_person(scored.person, scored.scores))
        return renamed(self.ranking(means), {self.yardstick.metric: f"{self.yardstick.metric}_between"})

    def within(self, scored: Contrasts) -> Statistic:
        """The mean over people of the metric among their own records."""
        own = np.full(scored.person.max() + 1, np.nan)
        for person, rows in pd.Series(scored.person).groupby(scored.person).indices.items():
            if (changes := np.ptp(scored.truths[rows], axis=0) > 0).any():
                alone = Contrasts(0 * rows, scored.truths[rows][:, changes], scored.scores[rows][:, changes])
                own[person] = self.headline(alone)
        counts, name = 1.0 * np.isfinite(own), f"{self.yardstick.metric}_within"
        total = np.nan_to_num(own)
        return Statistic(
            lambda weights: {name: ratio(float(weights @ total), float(weights @ counts))},
            [counts],
            scales={name: self.yardstick.scale},
        )
