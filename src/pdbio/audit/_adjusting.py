"""The rows of audit.tsv that ask what a score tells beyond what was known without it."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from pdbio.audit._conditional import adjusted_auroc
from pdbio.audit._known import fact_of, groups_of
from pdbio.audit._table import Row
from pdbio.learning import MAIN, Bootstrap, score_within_people

_MIN_PER_CLASS = 5


def audit_given(is_case: pd.Series, scores: pd.DataFrame, known: pd.DataFrame, widening: float) -> Iterator[Row]:
    """All are by subject. `scores` has a column per model, which is NaN for those whom it did not score."""
    scores = scores.reindex(known.index)
    for fact, own in known[scores.notna().any(axis=1)].T.groupby(fact_of, sort=False):
        row = {"model": "", "check": "known", "group": fact, "n": own.shape[1]}
        yield row | {"metric": "share_known", "value": own.notna().any().mean()}
        yield row | {"metric": "values", "value": own.T.nunique(dropna=False).max()}
    for model in scores:
        scored = scores[model].notna()
        cases, score, own = is_case[scored].to_numpy(bool), scores[model][scored].to_numpy(float), known[scored]
        if min(cases.sum(), np.sum(~cases)) < _MIN_PER_CLASS:
            continue
        groups = groups_of(own)
        for group, columns in (groups | {"all": [name for names in groups.values() for name in names]}).items():
            found = asdict(adjusted_auroc(cases, score, own[columns], widening))
            row = {"model": model, "check": "adjusted", "group": group, "metric": "auroc"}
            yield row | {"value": found.pop("auroc"), "n": round(found.pop("comparable"))} | found


def audit_within_people(
    predictions: pd.DataFrame, models: list[str], event: str, bootstrap: Bootstrap
) -> Iterator[Row]:
    labelled = predictions[(predictions["truth"] != "") & predictions["protocol"].isin(MAIN)]
    for model in models:
        scores = score_within_people(labelled[labelled["model"] == model], event, bootstrap)
        yield next(scores, {"metric": "auroc", "n": 0}) | {"model": model, "check": "within_person", "group": ""}
