"""Step: the CNNs' scores in the form of the thesis's tables."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn import metrics

from pdbio.learning import MAIN
from pdbio.storage import read_tsv, write_tsv

_KEYS = ["model", "input", "pretrained", "learning_rate"]
_METRICS = ["accuracy", "mcc", "precision", "recall", "f1", "auroc"]


def tabulate_grid(predictions: Path, cells: dict[str, dict[str, Any]], grid: Path) -> None:
    """The mean and the standard deviation over folds and repeats. Precision, recall and F1 weigh classes by size."""
    table = read_tsv(predictions)
    table = table[table["protocol"].isin(MAIN)]
    fits = table[table["model"].isin(cells) & (table["truth"] != "")].groupby(["model", "fold"], sort=False)
    scores = pd.DataFrame([cells[name] | _scores(own) for (name, _), own in fits], columns=_KEYS + _METRICS)
    by_cell = scores.astype(dict.fromkeys(_METRICS, float)).groupby(_KEYS, sort=False)[_METRICS]
    summary = by_cell.mean().join(by_cell.std(), rsuffix="_sd").assign(fits=by_cell.size())
    write_tsv(grid, summary.round(4).reset_index())


def _scores(people: pd.DataFrame) -> dict[str, float]:
    truth, predicted = people["truth"] == "case", people["predicted"] == "case"
    weighted = metrics.precision_recall_fscore_support(truth, predicted, average="weighted", zero_division=0)
    auroc = metrics.roc_auc_score(truth, people["p_case"]) if truth.nunique() == 2 else np.nan
    values = (np.mean(truth == predicted), metrics.matthews_corrcoef(truth, predicted), *weighted[:3], auroc)
    return dict(zip(_METRICS, values, strict=True))
