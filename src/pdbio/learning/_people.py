"""From records, series or scans to the units that are scored: people, or records where the outcome is a record's."""

import numpy as np
import pandas as pd

from pdbio._arrays import Array, BoolArray, FloatArray, IntArray
from pdbio.cohort import CASE, CASE_CONTROL, Outcome
from pdbio.errors import InputError
from pdbio.learning._items import Items
from pdbio.learning._model import Run
from pdbio.learning._splits import deal

UNIT = "unit"  # a column of rows that are not pooled by person


def units_of(rows: pd.DataFrame) -> Array:
    return rows[UNIT if UNIT in rows else "subject"].to_numpy()


def unit_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each unit, in the order of their names in `item`, with its number of `records` among these rows."""
    rows = rows.assign(item=units_of(rows))
    units = rows.drop_duplicates("item").sort_values("item").reset_index(drop=True)
    counts = units["item"].map(rows.groupby("item")["record"].nunique())
    return units.assign(records=counts)


def pooled(rows: pd.DataFrame, x: FloatArray, how: str) -> Items:
    """`how` is such as `mean`."""
    units = unit_table(rows)
    values = pd.DataFrame(x, copy=False).groupby(units_of(rows)).agg(how)
    return Items(units, {"x": values.loc[units["item"]].to_numpy()})


def person_scores(people: pd.DataFrame, p_case: FloatArray) -> Items:
    return Items(people, {"x": np.column_stack([1 - p_case, p_case])})


def pooled_scores(rows: pd.DataFrame, p_case: FloatArray, per_person: str) -> Items:
    units = pooled(rows, np.asarray(p_case, float)[:, None], per_person)
    return person_scores(units.table, units.arrays["x"][:, 0])


def inner_folds(rows: pd.DataFrame, folds: int, run: Run) -> IntArray:
    """By person, and as alike in their outcomes as these rows alone can make them."""
    person = pd.factorize(rows["subject"], sort=True)[0]
    targets = run.outcome.coding.targets(rows)
    means = pd.Series(targets @ np.arange(1, targets.shape[1] + 1)).groupby(person).mean()
    strata = means if run.outcome.coding.are_classes else (means.rank(method="first") - 1) // folds
    return deal(strata.to_numpy(), folds, run.seed)[person]


def require_classes(rows: pd.DataFrame, outcome: Outcome) -> None:
    lacking = [name for number, name in enumerate(outcome.classes) if not np.any(rows["truth"] == number)]
    if lacking or rows.empty:
        raise InputError(
            f"too few people; a fold has no {''.join(lacking[:1]) or 'one'} to train on with what this model needs. "
            "See exclusions.tsv, and the model's own settings"
        )


def cases_among(rows: pd.DataFrame) -> BoolArray:
    require_classes(rows, CASE_CONTROL)
    return (rows["truth"] == CASE).to_numpy()
