"""From predictions to the rows of metrics.tsv, with intervals by bootstrap over people."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio._seeds import derive_seed
from pdbio._tsv import write_tsv
from pdbio.learning._metrics import Statistic, classification, ranking

_COLUMNS = ["model", "protocol", "level", "metric", "value", "ci_low", "ci_high", "n"]
_INTERVAL_PERCENTILES = (2.5, 97.5)


@dataclass(frozen=True)
class Bootstrap:
    resamples: int
    seed: int

    def weights(self, people: int) -> Iterator[FloatArray]:
        """How often each person is drawn in each resample. All models get the same, so they can be compared."""
        random = np.random.default_rng(derive_seed(self.seed, "bootstrap"))
        for _ in range(self.resamples if people > 1 else 0):
            yield random.multinomial(people, np.full(people, 1 / people)).astype(float)

    def estimate(self, statistic: Statistic, people: int, level: str, n: int) -> Iterator[dict[str, Any]]:
        """A row for each metric that is defined."""
        resampled = [statistic(weights) for weights in self.weights(people)]
        for metric, value in statistic(np.ones(people)).items():
            if np.isfinite(value):
                limits = interval(np.array([one[metric] for one in resampled]))
                yield {"level": level, "metric": metric, "value": value, **limits, "n": n}


def interval(resampled: FloatArray) -> dict[str, float]:
    defined = resampled[np.isfinite(resampled)]
    low, high = np.percentile(defined, _INTERVAL_PERCENTILES) if len(defined) else (np.nan, np.nan)
    return {"ci_low": low, "ci_high": high}


def score_one_class(rows: pd.DataFrame, positive: str, level: str, bootstrap: Bootstrap) -> Iterator[dict[str, Any]]:
    """One class against the rest, over one model's labelled predictions."""
    person, subjects = pd.factorize(rows["subject"], sort=True)
    truth, predicted = ((rows[column] == positive).to_numpy() for column in ("truth", "predicted"))
    for statistic in (
        ranking(person, truth, rows[f"p_{positive}"].to_numpy()),
        classification(person, truth.astype(int), predicted.astype(int), classes=2, positive=1),
    ):
        yield from bootstrap.estimate(statistic, len(subjects), level, len(rows))


def score_all_classes(
    rows: pd.DataFrame, classes: list[str], level: str, bootstrap: Bootstrap
) -> Iterator[dict[str, Any]]:
    person, subjects = pd.factorize(rows["subject"], sort=True)
    truth, predicted = (pd.Index(classes).get_indexer(rows[column]) for column in ("truth", "predicted"))
    statistic = classification(person, truth, predicted, len(classes), positive=None)
    yield from bootstrap.estimate(statistic, len(subjects), level, len(rows))


def write_metrics(path: Path, rows: list[dict[str, Any]]) -> None:
    write_tsv(path, pd.DataFrame(rows, columns=_COLUMNS).round(6))
