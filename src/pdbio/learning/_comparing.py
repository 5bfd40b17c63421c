"""Step: a paired bootstrap test between every two models."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio._tsv import read_tsv, write_tsv
from pdbio.learning._metrics import classification, ranking
from pdbio.learning._scoring import Bootstrap, interval

_MAX_MODELS_FOR_ALL_PAIRS = 24
_COLUMNS = ["model", "other", "protocol", "metric", "difference", "ci_low", "ci_high", "p_value", "n"]


def compare_models(predictions: Path, bootstrap: Bootstrap, comparisons: Path, positive: str | None) -> None:
    """`model`'s AUROC less `other`'s, or without a `positive` class its accuracy, on the items that both scored.

    Each resample of people serves both. The many models of a grid are each compared with the first alone.
    """
    table = read_tsv(predictions)
    rows = []
    for protocol, labelled in table[table["truth"] != ""].groupby("protocol", sort=False):
        models = {name: own.set_index("item") for name, own in labelled.groupby("model", sort=False)}
        pairs = list(combinations(models, 2))
        for model, other in progress(
            pairs if len(models) <= _MAX_MODELS_FOR_ALL_PAIRS else pairs[: len(models) - 1], "pair"
        ):
            shared = models[model].index.intersection(models[other].index)
            first, second = models[model].loc[shared], models[other].loc[shared]
            asked = [name for name in ("truth", "end_s") if name in table]  # other windows are another question
            if first[asked].equals(second[asked]) and (test := paired_test(first, second, positive, bootstrap)):
                rows.append({"model": model, "other": other, "protocol": protocol, **test})
    write_tsv(comparisons, pd.DataFrame(rows, columns=_COLUMNS).round(6))


def paired_test(
    first: pd.DataFrame, second: pd.DataFrame, positive: str | None, bootstrap: Bootstrap
) -> dict[str, Any]:
    """Of two tables with the same items in the same order; empty if they lack a class. The p-value is two-sided."""
    truth = (first["truth"] == positive).to_numpy()
    if first.empty or (positive and len(set(truth)) < 2):
        return {}
    person, subjects = pd.factorize(first["subject"], sort=True)
    metric = "auroc" if positive else "accuracy"
    one, other = (
        ranking(person, truth, rows[f"p_{positive}"].to_numpy())
        if positive
        else classification(person, np.ones_like(person), (rows["predicted"] == rows["truth"]).to_numpy(int), 2, 1)
        for rows in (first, second)
    )

    def difference(weights: FloatArray) -> float:
        return one(weights)[metric] - other(weights)[metric]

    drawn = np.array([difference(weights) for weights in bootstrap.weights(len(subjects))])
    drawn = drawn[np.isfinite(drawn)].round(12)
    tail = min(np.sum(drawn <= 0), np.sum(drawn >= 0))
    return {
        "metric": metric,
        "difference": difference(np.ones(len(subjects))),
        **interval(drawn),
        "p_value": min(2 * (tail + 1) / (len(drawn) + 1), 1.0),
        "n": len(subjects),
    }
