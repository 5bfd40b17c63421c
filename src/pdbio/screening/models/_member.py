"""Learner: one of the reseeded networks of Zhang's ensemble. It gives the stacker a score per record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pdbio._progress import log
from pdbio._seeds import derive_seed
from pdbio.learning import NO_ITEMS, Items, Model, Run, deal, join_rows, unit_table
from pdbio.screening.models import _cnn
from pdbio.screening.models._batches import chosen_series


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """The training people are dealt into `parts`. With each reseed another one stops the training, and the rest teach.

    Departure: the paper drew random halves of the records. Here, with two parts, every training person gets a score
    from a network that they did not teach, and a forest on top learns from those.
    """
    rows = join_rows([train, valid])
    people, reseed = unit_table(rows.table), settings["reseed"]
    parts = settings.get("parts", 2)
    part = deal(people["truth"].to_numpy(), parts, derive_seed(run.seed, "halves", reseed // parts))
    teachers = list(people["subject"][part != parts - reseed % parts])
    teaching = rows.table["subject"].isin(teachers).to_numpy()
    (segment,) = settings["segments"]
    if chosen_series(rows.table[teaching], _cnn.selection_for(rows.table[teaching], settings))["truth"].nunique() < 2:
        log.warning("no network for segment %s: its training series are all of one class", segment)
        return Model({})
    run = replace(run, seed=derive_seed(run.seed, segment, reseed))
    model = _cnn.fit(rows.take(teaching), rows.take(~teaching), settings, run)
    return replace(model, values=model.values | {"name": f"{segment}.{reseed}", "teachers": teachers})


def predict(model: Model, items: Items, device: str) -> Items:
    """The column `score` is for every record. `held_out` is the same, but NaN for the people who taught."""
    if not model.values:
        return NO_ITEMS
    table, p_case = _cnn.score_series(model, items.table, device)
    records = table.drop_duplicates("item").reset_index(drop=True)
    score = pd.Series(p_case).groupby(table["item"].to_numpy(), sort=False).agg(model.values["per_person"]).to_numpy()
    held_out = np.where(records["subject"].isin(model.values["teachers"]), np.nan, score)
    names = [f"{model.values['name']}.{column}" for column in ("score", "held_out")]
    return Items(records, {"x": np.column_stack([score, held_out])}, names)
