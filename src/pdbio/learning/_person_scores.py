"""Step: the metrics of a study that gives each person one score."""

from pathlib import Path
from typing import Any

import pandas as pd

from pdbio._progress import progress
from pdbio._tsv import read_tsv
from pdbio.learning._metrics import calibration, ranking
from pdbio.learning._scoring import Bootstrap, score_one_class, write_metrics


def score_people(predictions: Path, bootstrap: Bootstrap, metrics: Path) -> None:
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
