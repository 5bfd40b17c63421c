"""The scoring of numbers, and of levels in an order."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray, IntArray
from pdbio.cohort._codings import LIMITS
from pdbio.cohort._scoring import Contrasts, Scoring
from pdbio.metrics import (
    SPEARMAN,
    Statistic,
    concordance,
    coverage,
    mean_errors,
    means_by_person,
    ranks_within,
    spearman,
)


class Numbers(Scoring):
    yardstick, state_share = SPEARMAN, 0.5

    def contrasts(self, predictions: pd.DataFrame) -> Contrasts:
        truths, scores = (predictions[[name]].astype(float).to_numpy() for name in ("truth", "predicted"))
        return Contrasts(pd.factorize(predictions["subject"], sort=True)[0], truths, scores)

    def ranking(self, scored: Contrasts) -> Statistic:
        return spearman(scored.person, scored.truths[:, 0], scored.scores[:, 0])

    def between(self, scored: Contrasts) -> Statistic:
        """Of each person's mean truth too, and everyone counts once."""
        means = Contrasts(
            scored.person, *(means_by_person(scored.person, own) for own in (scored.truths, scored.scores))
        )
        return super().between(means.take(np.unique(scored.person, return_index=True)[1]))

    def statistics(self, predictions: pd.DataFrame, are_calibrated: bool) -> Iterator[Statistic]:
        scored = self.contrasts(predictions)
        pairs = scored.person, scored.truths[:, 0], scored.scores[:, 0]
        yield from (self.ranking(scored), mean_errors(*pairs), concordance("concordance", *pairs))
        if predictions[LIMITS].notna().all(axis=None):
            yield coverage(*pairs[:2], *predictions[LIMITS].to_numpy(float).T)

    def fewest(self, scored: Contrasts) -> int:
        """Half of the people, or those who differ from the commonest value."""
        truth = pd.Series(scored.truths[:, 0])
        return min(len(set(scored.person)) // 2, len(set(scored.person[~truth.isin(truth.mode()[:1])])))

    def too_few(self, fewest: int, least: int) -> str:
        return f"a verdict needs {2 * least} people, of whom {least} differ from the commonest value"

    def as_shares(self, truths: FloatArray, strata: IntArray) -> FloatArray:
        """Ranks with twice the spread of a score's, so that the slope is half of their correlation."""
        ranks, untied = (ranks_within(strata, own) for own in (truths, np.arange(len(truths), dtype=float)[:, None]))
        return 2 * (ranks - 0.5) * untied.std() / (ranks.std() + 1e-12)


class Levels(Numbers):
    def statistics(self, predictions: pd.DataFrame, are_calibrated: bool) -> Iterator[Statistic]:
        yield from super().statistics(predictions, are_calibrated)
        both = predictions[["truth", "level"]].astype(float).to_numpy()
        places = np.unique(both, return_inverse=True)[1].reshape(both.shape)
        yield concordance("weighted_kappa", self.contrasts(predictions).person, *(1.0 * places.T))
