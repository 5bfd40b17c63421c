"""Step: a paired test between every two models."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio.cohort import Outcome, scoring_of
from pdbio.learning._scoring import Bootstrap, scored_runs
from pdbio.metrics import Statistic, classification, difference_of, mean_of, ranking
from pdbio.storage import read_tsv, write_tsv

_MAX_MODELS_FOR_ALL_PAIRS = 24
_COLUMNS = ["model", "other", "protocol", "metric", "difference", "ci_low", "ci_high", "p_value", "n", "no_interval"]


def compare_models(
    predictions: Path,
    bootstrap: Bootstrap,
    comparisons: Path,
    positive: str | None,
    duplicates: Path | None = None,
    outcome: Outcome | None = None,
) -> None:
    """`model`'s score less `other`'s, on the items that both scored.

    That is the `outcome`'s own metric. Of moments it is the AUROC, or without a `positive` class the accuracy.
    Each resample of people serves both. The many models of a grid are each compared with the first alone.
    """
    runs, bootstrap, rows = scored_runs(read_tsv(predictions)), bootstrap.knowing(duplicates), []
    for protocol in dict.fromkeys(protocol for _, protocol in runs):
        models = {name: [run.set_index("item") for run in own] for (name, one), own in runs.items() if one == protocol}
        pairs = list(combinations(models, 2))
        for model, other in progress(
            pairs if len(models) <= _MAX_MODELS_FOR_ALL_PAIRS else pairs[: len(models) - 1], "pair"
        ):
            shared = models[model][0].index.intersection(models[other][0].index)
            first, second = ([run.loc[shared] for run in models[name]] for name in (model, other))
            asked = [name for name in ("truth", "end_s") if name in first[0]]  # other windows are another question
            is_alike = first[0][asked].equals(second[0][asked])
            if is_alike and (test := paired_test(first, second, positive, bootstrap, outcome)):
                rows.append({"model": model, "other": other, "protocol": protocol, **test})
    write_tsv(comparisons, pd.DataFrame(rows, columns=_COLUMNS).round(6))


def paired_test(
    first: list[pd.DataFrame],
    second: list[pd.DataFrame],
    positive: str | None,
    bootstrap: Bootstrap,
    outcome: Outcome | None = None,
) -> dict[str, Any]:
    """Of two models' runs, all with the same items in the same order; empty if they lack a class."""
    if first[0].empty:
        return {}
    person, subjects = pd.factorize(first[0]["subject"], sort=True)

    def scored(rows: pd.DataFrame) -> Statistic:
        if outcome:
            return scoring_of(outcome).ranking(scoring_of(outcome).contrasts(rows))
        if positive:
            return ranking(person, (rows["truth"] == positive).to_numpy(), rows[f"p_{positive}"].to_numpy())
        return classification(person, np.ones_like(person), (rows["predicted"] == rows["truth"]).to_numpy(int), 2, 1)

    metric = outcome.metric if outcome else "auroc" if positive else "accuracy"
    one, other = (mean_of(list(map(scored, runs))) for runs in (first, second))
    row = next(bootstrap.estimate(difference_of(one, other, metric, metric), subjects, "", len(subjects)), {})
    return row and row | {"difference": row["value"]}
