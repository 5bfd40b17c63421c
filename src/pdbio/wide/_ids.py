"""Columns that only number or name the rows."""

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray, IntArray
from pdbio.wide._features import Features

_LEAST_PEOPLE, _FEW_VALUES = 10, 12


def find_ids(features: Features, subjects: pd.Series) -> dict[str, str]:
    """Each with its reason. Going by their values, and never by the label."""
    person, found = pd.factorize(subjects)[0], {}
    for name, cells in features.words.items():
        people = len(set(person[cells.notna()]))
        if people >= _LEAST_PEOPLE and cells.nunique() > max(people / 2, _FEW_VALUES):
            found[name] = "has another text for most people"
    values = features.numbers.to_numpy()
    digits = pd.to_numeric(subjects.str.extract(r"(\d+)\D*$")[0]).to_numpy(float)
    for at in np.flatnonzero(~np.any(values % 1 > 0, axis=0)):
        given = ~np.isnan(values[:, at])
        if _counts(values[given, at], person[given], digits[given]):
            found[features.numbers.columns[at]] = "numbers the rows or the people"
    return found


def _counts(values: FloatArray, person: IntArray, digits: FloatArray) -> bool:
    """`digits` are the number in each row's id."""
    distinct, first, place = np.unique(values, return_index=True, return_inverse=True)
    if len(distinct) < _LEAST_PEOPLE or np.any(person != person[first][place]) or len(set(person)) < _LEAST_PEOPLE:
        return False
    # A measure whose values lie this close together would give some two people the same.
    is_dense = np.median(np.diff(distinct)) <= max(1, len(distinct) / 20)
    return bool(is_dense or np.all(np.diff(values) >= 0) or np.all(digits == values))
