"""Columns that are no measure: ids, and the label in disguise."""

import re

import numpy as np
import pandas as pd
from scipy.special import gammaln

from pdbio._arrays import BoolArray
from pdbio.formats.text import plain_name
from pdbio.learning import auroc

_NAMES_AN_ID = re.compile(
    r"(^|_)(id|uuid|guid)$|^(id|unnamed)_|^(index|row|patno|healthcode|recordid|name|file|file_?name|path|scan)$"
)
_LEAST_PEOPLE = 10
_FEW_VALUES = 12
_NEARLY_ALL, _NEARLY_PERFECT_AUROC = 0.95, 0.995
_BY_CHANCE = 1e-3  # that any column of a table is named for nothing


def why_an_id(name: str, cells: pd.Series, subject: pd.Series) -> str:
    """Going by its name and its values, and never by the label."""
    given, people = cells.dropna(), subject[cells.notna()].nunique()
    if _NAMES_AN_ID.search(plain_name(name)):
        return "is named like an id"
    if people < _LEAST_PEOPLE:
        return ""
    if not pd.api.types.is_float_dtype(cells):
        return "has another text for most people" if given.nunique() > max(people / 2, _FEW_VALUES) else ""
    distinct = np.unique(given)
    is_own = given.groupby(given).size().max() == 1 or subject[given.index].groupby(given).nunique().max() == 1
    if not is_own or np.any(distinct % 1):
        return ""
    digits = pd.to_numeric(subject[given.index].str.extract(r"(\d+)\D*$")[0])
    is_in_order = given.is_monotonic_increasing and len(distinct) >= people
    # A measure whose values lie this close together would give some two people the same.
    is_dense = np.median(np.diff(distinct)) <= max(1, len(distinct) / 20)
    counts = is_dense or is_in_order or (digits == given).all()
    return "numbers the rows or the people" if counts else ""


def why_a_disguise(cells: pd.Series, is_case: BoolArray, columns: int) -> str:
    """`cells` has a value per person. It must part the classes better than chance would in any of so many `columns`."""
    if len(set(is_case)) < 2:
        return ""
    if _parts(cells.isna().to_numpy(), is_case, _NEARLY_ALL, columns):
        return "is filled in for one class and empty for the other"
    if cells.nunique() <= _FEW_VALUES:
        level = pd.factorize(cells, use_na_sentinel=False)[0]
        cases, controls = (np.bincount(level, side) / side.sum() for side in (is_case, ~is_case))
        if _parts((cases > controls)[level], is_case, _NEARLY_ALL, columns * 2 ** len(cases)):
            return "has values that each belong to one class"
    if not pd.api.types.is_float_dtype(cells):
        return ""
    for side in (is_case, ~is_case):
        if len(usual := cells[side].mode()) and _parts((cells == usual[0]).to_numpy(), is_case, _NEARLY_ALL, columns):
            return f"is {usual[0]:g} in one class and something else in the other"
    values = cells.fillna(cells.median()).fillna(0).to_numpy()
    if abs(2 * auroc(is_case, values) - 1) >= 2 * _NEARLY_PERFECT_AUROC - 1:
        higher = is_case if auroc(is_case, values) > 0.5 else ~is_case
        if _parts(values >= np.sort(values)[-higher.sum()], is_case, 0, columns):
            return "parts the cases from the controls by itself"
    return ""


def _parts(marked: BoolArray, is_case: BoolArray, least_accuracy: float, tries: float) -> bool:
    """Whether the mark, or its absence, goes with being a case. The accuracy weighs both classes the same."""
    accuracy = (marked[is_case].mean() + (~marked[~is_case]).mean()) / 2
    hits = int(np.sum(marked & is_case))
    log_chance = (
        _log_choices(int(is_case.sum()), hits)
        + _log_choices(int(np.sum(~is_case)), int(marked.sum()) - hits)
        - _log_choices(len(marked), int(marked.sum()))
    )
    return bool(max(accuracy, 1 - accuracy) >= least_accuracy and log_chance < np.log(_BY_CHANCE / tries))


def _log_choices(among: int, chosen: int) -> float:
    return float(gammaln(among + 1) - gammaln(chosen + 1) - gammaln(among - chosen + 1))
