"""Learner: the mean or the forest on top of Zhang's networks, from each person's pooled score per segment."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pdbio.learning import (
    Items,
    Model,
    Run,
    cases_among,
    forest_arrays,
    join_rows,
    person_scores,
    tree_values,
    unit_table,
)

_LEAST_P = 1e-4


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """Departure: it learns from held-out scores. The paper's forest saw the networks' scores on their own teachers."""
    from sklearn.ensemble import RandomForestRegressor  # slow to import, and applying a model needs none

    sizes, rows = settings["stacker"], join_rows([train, valid])
    values = {key: settings[key] for key in ("segments", "per_person")} | {"log_odds": sizes["kind"] == "mean"}
    people, x = _by_person(rows, "held_out", values)
    if sizes["kind"] == "mean":
        cases_among(unit_table(rows.table))
        # The point midway between the held-out classes becomes even odds, wherever the networks happened to stop.
        means = pd.Series(x.mean(axis=1)).groupby(people["truth"].to_numpy()).mean()
        return Model(values | {"centre": float(means.mean()) if len(means) == 2 else 0.0})
    is_case = cases_among(people)
    if len(values["segments"]) == 1:  # a forest could only coarsen one score
        return Model(values)
    forest = RandomForestRegressor(
        sizes["trees"], max_depth=sizes["max_depth"], min_samples_leaf=sizes["min_leaf"], random_state=run.seed
    )
    return Model(values, forest_arrays(forest.fit(x, is_case).estimators_))


def predict(model: Model, items: Items, device: str) -> Items:
    people, x = _by_person(items, "score", model.values)
    scores = (tree_values(model.arrays, x) if model.arrays else x).mean(axis=1)
    return person_scores(people, expit(scores - model.values["centre"]) if model.values["log_odds"] else scores)


def fill_segments(scores: pd.DataFrame, subject: pd.Series) -> pd.DataFrame:
    """Of (records, segments). A missing segment gets the person's mean for it, or else the record's first segment.

    That is the outbound walk in mPower. The paper gives this rule for the rest; here it serves every segment.
    """
    first = scores.bfill(axis=1).iloc[:, 0]
    return scores.fillna(scores.groupby(subject).transform("mean")).apply(lambda column: column.fillna(first))


def _by_person(rows: Items, column: str, values: Mapping[str, Any]) -> tuple[pd.DataFrame, np.ndarray]:
    scores = pd.DataFrame(index=rows.table.index)
    for segment in values["segments"]:
        names = [name for name in rows.feature_names if name.startswith(f"{segment}.") and name.endswith(f".{column}")]
        own = rows.features(names).astype(float)
        # Averaged as probabilities, a sure sign in one task would count for little beside the doubts in the others.
        own = logit(own.clip(_LEAST_P, 1 - _LEAST_P)) if values["log_odds"] else own
        scores[segment] = pd.DataFrame(own).mean(axis=1)
    scored = scores.notna().any(axis=1)
    subject = rows.table["subject"][scored]
    people = unit_table(rows.table[scored])
    pooled = fill_segments(scores[scored], subject).groupby(subject).agg(values["per_person"])
    return people, pooled.loc[people["subject"]].to_numpy(float)
