"""From records, series or scans to people, where cases are told from controls."""

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray
from pdbio.cohort import CASE, CLASSES, CONTROL
from pdbio.errors import InputError
from pdbio.learning._items import Items


def person_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A row per person, in the order of their ids, with their number of `records` among these rows."""
    people = rows.drop_duplicates("subject").sort_values("subject").reset_index(drop=True)
    counts = rows.groupby("subject")["record"].nunique()
    return people.assign(item=people["subject"], records=people["subject"].map(counts))


def person_scores(people: pd.DataFrame, p_case: FloatArray) -> Items:
    return Items(people, {"x": np.column_stack([1 - p_case, p_case])})


def pooled_scores(rows: pd.DataFrame, p_case: FloatArray, per_person: str) -> Items:
    pooled = pd.Series(p_case, dtype=float).groupby(rows["subject"].to_numpy()).agg(per_person)
    people = person_table(rows)
    return person_scores(people, pooled[people["subject"]].to_numpy())


def weights_among(rows: pd.DataFrame) -> FloatArray | None:
    return rows["weight"].to_numpy() if "weight" in rows else None


def cases_among(rows: pd.DataFrame) -> BoolArray:
    for label in (CONTROL, CASE):
        if not np.any(rows["truth"] == label):
            raise InputError(
                f"too few people; a fold has no {CLASSES[label]} to train on with what this model needs. See "
                "exclusions.tsv, and the model's own settings"
            )
    return (rows["truth"] == CASE).to_numpy()
