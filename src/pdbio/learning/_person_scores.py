"""Step: the metrics of a study that scores people, or their records."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio.cohort import CASE_CONTROL, Outcome, scoring_of
from pdbio.learning._scoring import Bootstrap, scored_runs, write_metrics
from pdbio.metrics import Statistic, mean_of, predictive_values, ranking, renamed, sensitivity_at
from pdbio.storage import read_tsv

_Rows = list[dict[str, Any]]
_LEAST_FALSE_CALLS = 2  # with fewer controls above a threshold, it is only the highest of them


def score_people(
    predictions: Path,
    bootstrap: Bootstrap,
    metrics: Path,
    duplicates: Path | None = None,
    specificity: float | None = None,
    prevalence: float | None = None,
    are_probabilities: bool = True,
    outcome: Outcome = CASE_CONTROL,
) -> None:
    bootstrap, rows = bootstrap.knowing(duplicates), []
    for (model, protocol), runs in progress(list(scored_runs(read_tsv(predictions)).items()), "model"):
        subjects = sorted(set(runs[0]["subject"]))
        scores: _Rows = []
        for each in zip(*(_statistics(run, outcome, specificity, are_probabilities) for run in runs), strict=True):
            scores += bootstrap.estimate(mean_of(each), subjects, outcome.unit, len(runs[0]))
        if specificity and (1 - specificity) * (runs[0]["truth"] == "control").sum() < _LEAST_FALSE_CALLS - 1e-6:
            scores = [_unplaced(one) if one["metric"] == "sensitivity_at_specificity" else one for one in scores]
        scores += _at_prevalence(scores, specificity, prevalence) if prevalence else []
        for part in (scoring_of(outcome).between, scoring_of(outcome).within) if outcome.per_record else ():
            statistic = mean_of([part(scoring_of(outcome).contrasts(run)) for run in runs])
            scores += bootstrap.estimate(statistic, subjects, "person", int(np.count_nonzero(sum(statistic.sides))))
        rows += [{"model": model, "protocol": protocol, **score} for score in scores]
    write_metrics(metrics, rows)


def _statistics(
    units: pd.DataFrame, outcome: Outcome, specificity: float | None, are_probabilities: bool
) -> Iterator[Statistic]:
    """A maximum over a person's records grows with their number, so that number's AUROC stands beside each model."""
    yield from scoring_of(outcome).statistics(units, are_probabilities)
    scored = scoring_of(outcome).contrasts(units)
    person, is_case = scored.person, scored.truths[:, 0] > 0
    if outcome.is_case_control:
        yield renamed(ranking(person, is_case, units["records"].to_numpy()), {"auroc": "record_count_auroc"})
    if specificity:
        yield sensitivity_at(specificity, person, is_case, scored.scores[:, 0])


def _unplaced(score: dict[str, Any]) -> dict[str, Any]:
    return score | {"ci_low": np.nan, "ci_high": np.nan, "no_interval": "too few controls to place this specificity"}


def _at_prevalence(scores: _Rows, specificity: float | None, prevalence: float) -> _Rows:
    """At the chosen specificity, or else of the model's own calls. Each limit comes from the same limit of both."""
    by_name, keys = {one["metric"]: one for one in scores}, ("value", "ci_low", "ci_high")
    found = by_name.get("sensitivity_at_specificity" if specificity else "recall")
    cleared = dict.fromkeys(keys, specificity) if specificity else by_name.get("specificity")
    if not found or not cleared:
        return []
    values = {key: predictive_values(found[key], cleared[key], prevalence) for key in keys}
    reason = {"no_interval": found["no_interval"] or cleared.get("no_interval", "")}
    rows = [found | reason | {"metric": name} | {key: values[key][name] for key in keys} for name in ("ppv", "npv")]
    return [row for row in rows if np.isfinite(row["value"])]
