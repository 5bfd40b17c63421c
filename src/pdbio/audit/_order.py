"""A score that drifts along the order of ids, as it does when a sensor ages while people are enrolled."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from pdbio._arrays import FloatArray
from pdbio.audit._terms import ranks
from pdbio.cohort import ID, Cohort, per_person
from pdbio.formats.text import whole_number, words_of

_OF_THE_TABLE = {"unnamed", "index", "row"}  # these follow however the table was sorted
_SLIGHT_CHANCE, _CLEAR_CHANCE = 0.05, 0.001
_DEGREE, _LEAST_PEOPLE = 4, 12


def orders_of(cohort: Cohort) -> pd.DataFrame:
    """By subject: the last number in their id, and in each further column of ids."""
    subject = cohort.records["subject"]
    ids = {"order": subject.drop_duplicates().set_axis(subject.drop_duplicates())}
    for name, role in cohort.roles.items():
        if role == ID and _OF_THE_TABLE.isdisjoint(words_of(name)):
            ids[f"order:{name}"] = per_person(cohort.clinic[name], subject)
    numbers = pd.DataFrame(
        {
            name: own.astype(str).map(whole_number, "ignore").str.extract(r"(\d{1,15})\D*$")[0]
            for name, own in ids.items()
        }
    )
    return numbers.astype(float).dropna(axis=1)


def drifts(labels: FloatArray, scores: FloatArray, orders: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The orders along which a score clearly changes beyond its label, and those along which it seems to.

    Many honest cohorts number their cases first. So an order is held equal only on such evidence, and a slight trend
    only if it runs the way that would flatter the score.
    """
    clear, slight = {}, {}
    for name, (label, score) in (
        product(orders, zip(labels.T, scores.T, strict=True)) if len(labels) >= _LEAST_PEOPLE else ()
    ):
        order, given = 2 * ranks(orders[name].to_numpy()) - 1, np.column_stack([np.ones(len(label)), label])
        within = np.column_stack([ranks(score), np.polynomial.legendre.legvander(order, _DEGREE)[:, 1:]])
        within -= given @ np.linalg.lstsq(given, within)[0]
        straight, slope = _chance(within[:, 0], within[:, 1:2])
        if min(straight, _chance(within[:, 0], within[:, 1:])[0]) < _CLEAR_CHANCE:
            clear[name] = True
        elif straight / 2 < _SLIGHT_CHANCE and slope * (order @ (label - label.mean())) > 0:
            slight[name] = True
    return orders[list(clear)], orders[[name for name in slight if name not in clear]]


def _chance(rank: FloatArray, terms: FloatArray) -> tuple[float, float]:
    """Of so good a fit without any drift, and the first term's slope."""
    slopes = np.linalg.lstsq(terms, rank)[0]
    explained, freedom = np.sum((terms @ slopes) ** 2), len(rank) - terms.shape[1] - 2
    ratio = explained / terms.shape[1] / ((rank @ rank - explained) / freedom + 1e-12)
    return float(special.fdtrc(terms.shape[1], freedom, ratio)), float(slopes[0])
