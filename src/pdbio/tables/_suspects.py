"""Columns that are the label in disguise."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln
from scipy.stats import rankdata

from pdbio._arrays import BoolArray, FloatArray
from pdbio.cohort import UNLABELLED, Outcome, names_a_rating
from pdbio.metrics import auroc
from pdbio.wide import Features

_LEAST_PEOPLE = 10
_FEW_VALUES = 12
_NEARLY_ALL, _NEARLY_PERFECT_AUROC = 0.95, 0.995
_WORTH_A_LOOK = 0.8  # of the largest gap that there can be between the classes
_COPY_CORRELATION, _SAME_SCALE_CORRELATION = 0.98, 0.5
_BY_CHANCE = 1e-3  # that any column of a table is named for nothing


def find_disguises(features: Features, records: pd.DataFrame, outcome: Outcome) -> Iterator[tuple[str, str]]:
    """They are named and stay, since dropping a column for its labels would let the test people shape the model."""
    labelled = records[records["truth"] != UNLABELLED]
    unit = labelled["item" if outcome.per_record else "subject"]
    numbers = features.numbers.loc[labelled.index].groupby(unit).median()
    words = features.words.loc[labelled.index].groupby(unit).first()
    for truth in outcome.coding.targets(labelled.groupby(unit.to_numpy()).first()).T if len(labelled) else ():
        if len(set(truth)) < 2:
            continue
        if outcome.is_graded:
            yield from _other_ratings(numbers, truth, outcome.column)
            continue
        for name, cells in (*numbers.loc[:, _could_part(numbers.to_numpy(), truth > 0)].items(), *words.items()):
            if reason := _why_a_disguise(cells, truth > 0, numbers.shape[1] + words.shape[1]):
                yield name, reason


def _other_ratings(numbers: pd.DataFrame, grades: FloatArray, label: str) -> Iterator[tuple[str, str]]:
    """A copy of the label, or a total or a part of the same scale, such as `updrs_total` beside `updrs3`."""
    if len(grades) < 2 * _LEAST_PEOPLE or numbers.empty:
        return
    ranks, own = (pd.DataFrame(one).rank(pct=True).to_numpy() for one in (numbers, grades))
    ranks, own = np.nan_to_num(ranks - pd.DataFrame(ranks).mean().to_numpy()), own[:, 0] - own.mean()
    correlations = own @ ranks / (np.linalg.norm(own) * np.linalg.norm(ranks, axis=0) + 1e-12)
    for at in np.flatnonzero(np.abs(correlations) >= _SAME_SCALE_CORRELATION):
        name = numbers.columns[at]
        is_a_rating = names_a_rating(name) and names_a_rating(label)
        if is_a_rating or abs(correlations[at]) >= _COPY_CORRELATION:
            yield name, f"follows {label} with a rank correlation of {correlations[at]:.2f}"


def _could_part(values: FloatArray, is_case: BoolArray) -> BoolArray:
    """For all columns at once, so that only a few need a closer look."""
    level = rankdata(np.nan_to_num(values, nan=np.inf), "dense", axis=0)
    ranks = rankdata(np.nan_to_num(values, nan=np.inf), axis=0)
    gap = np.abs(ranks[is_case].mean(axis=0) - ranks[~is_case].mean(axis=0)) / len(values)
    parted = np.zeros(values.shape[1])
    # The first levels, the missing cells, and each class's middle value, which is its usual one if it has any.
    usual = [np.sort(level[side], axis=0)[side.sum() // 2] for side in (is_case, ~is_case)]
    for marked in (np.isnan(values), *(level == one for one in (*usual, *range(1, _FEW_VALUES + 1)))):
        parted += np.abs(marked[is_case].mean(axis=0) - marked[~is_case].mean(axis=0))
    return (gap > _WORTH_A_LOOK / 2) | (parted > _WORTH_A_LOOK)


def _why_a_disguise(cells: pd.Series, is_case: BoolArray, columns: int) -> str:
    """`cells` has a value per person. It must part the classes better than chance would in any of so many `columns`."""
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
