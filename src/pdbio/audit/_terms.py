"""Columns of what is known of people, as terms of a regression. None is assumed to act along a straight line."""

from itertools import combinations

import numpy as np
import pandas as pd

from pdbio._arrays import Array, FloatArray, IntArray

_KNOTS = np.linspace(0.05, 0.95, 19)
_HALF_WAVES = range(2, 9)
_FEW_VALUES = 6  # up to which a number is taken for a code
_MOST_FACTORS, _MOST_MARKS = 40, 300


def ranks(values: Array) -> FloatArray:
    """From 0 to 1, with ties sharing theirs. A missing value lies in the middle."""
    given = pd.Series(values)
    return ((given.rank() - 0.5) / given.count()).fillna(0.5).to_numpy()


def plain_terms(known: pd.DataFrame) -> dict[str, FloatArray]:
    """By column: the rank of a number, and a mark for each level of anything else."""
    return {name: joined(_plain(known[name], _MOST_MARKS), len(known)) for name in known}


def levels_in(values: pd.Series) -> IntArray:
    """Those that only one person has count as one, since no model can have learnt them from others."""
    level = pd.factorize(values, sort=True, use_na_sentinel=False)[0]
    return np.unique(np.where(np.bincount(level)[level] > 1, level, -1), return_inverse=True)[1]


def curved_terms(known: pd.DataFrame, targets: list[FloatArray]) -> FloatArray:
    """Bends, steps and waves in each number, and the products of every two columns."""
    terms, factors = [], []
    for at, name in enumerate(known):
        own = _plain(known[name], _MOST_FACTORS)
        if is_measure(known[name]):
            terms += bends(known[name].to_numpy(float), targets)
            own.append(np.abs(own[0] - 0.5))
        factors += [(at, term - term.mean()) for term in own]
    factors = sorted(factors, key=lambda factor: -float(np.mean(factor[1] != np.median(factor[1]))))[:_MOST_FACTORS]
    terms += [one * other for (at, one), (to, other) in combinations(factors, 2) if at != to]
    return joined(terms, len(known))


def bends(values: FloatArray, targets: list[FloatArray]) -> list[FloatArray]:
    rank = ranks(values)
    terms = [np.where(np.isnan(values), np.nanmedian(values), values), *(_best_step(rank, one) for one in targets)]
    terms += [wave(np.pi * halves * rank) for halves in _HALF_WAVES for wave in (np.sin, np.cos)]
    return terms + [term for knot in _KNOTS for term in (np.maximum(rank - knot, 0), 1.0 * (rank > knot))]


def _best_step(rank: FloatArray, target: FloatArray) -> FloatArray:
    """A rule of recruitment, such as an age limit, cuts at a place of its own."""
    order, below = np.argsort(rank), np.arange(1, len(rank))
    gain = np.cumsum(target[order] - target.mean())[:-1] ** 2 / (below * (len(rank) - below))
    return 1.0 * (rank > rank[order][np.argmax(gain * (np.diff(rank[order]) > 0))])


def is_measure(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values) and values.nunique() > _FEW_VALUES)


def _plain(values: pd.Series, most_marks: int) -> list[FloatArray]:
    if is_measure(values):
        return [ranks(values.to_numpy(float))] + [values.isna().to_numpy(float)] * bool(values.isna().any())
    level = levels_in(values)
    commonest = np.argsort(-np.bincount(level), kind="stable")[: most_marks if level.max() > 1 else 1]
    return [1.0 * (level == one) for one in np.sort(commonest)]


def joined(terms: list[FloatArray], people: int) -> FloatArray:
    return np.column_stack(terms) if terms else np.empty((people, 0))
