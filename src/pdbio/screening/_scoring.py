"""Steps: the metrics of people, and the forests' feature importances."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio._tsv import read_tsv, write_tsv
from pdbio.learning._metrics import calibration, ranking
from pdbio.learning._model import load_model
from pdbio.learning._scoring import Bootstrap, score_one_class, write_metrics


def score_screening(predictions: Path, bootstrap: Bootstrap, metrics: Path) -> None:
    """A maximum over a person's records grows with their number, so that number's AUROC stands beside each model."""
    people = read_tsv(predictions)
    rows: list[dict[str, Any]] = []
    groups = list(people[people["truth"] != ""].groupby(["model", "protocol"], sort=False))
    for (model, protocol), own in progress(groups, "model"):
        person, is_case = pd.factorize(own["subject"], sort=True)[0], (own["truth"] == "case").to_numpy()
        scores = [*score_one_class(own, "case", "person", bootstrap)]
        scores += bootstrap.estimate(
            calibration(person, is_case, own["p_case"].to_numpy()), len(own), "person", len(own)
        )
        by_count = bootstrap.estimate(ranking(person, is_case, own["records"].to_numpy()), len(own), "person", len(own))
        scores += [score | {"metric": "record_count_auroc"} for score in by_count if score["metric"] == "auroc"]
        rows += [{"model": model, "protocol": protocol, **score} for score in scores]
    write_metrics(metrics, rows)


def rank_features(fitted: list[Path], names: list[str], importances: Path) -> None:
    """Each forest's shares of the decrease in impurity, and their spread over the folds. `names` go with `fitted`."""
    folds: dict[str, list[pd.Series]] = {}
    for name, model in zip(names, map(load_model, fitted), strict=True):
        if model.values:
            folds.setdefault(name, []).append(pd.Series(model.arrays["importances"], model.values["features"]))
    rows = []
    for name, shares in folds.items():
        table = pd.concat(shares, axis=1).fillna(0)
        order = np.argsort(-table.mean(axis=1).to_numpy(), kind="stable")
        rows += [(name, feature, values.mean(), values.std()) for feature, values in table.iloc[order].iterrows()]
    write_tsv(importances, pd.DataFrame(rows, columns=["model", "feature", "importance", "sd_over_folds"]).round(6))
