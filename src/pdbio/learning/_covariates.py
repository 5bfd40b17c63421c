"""What is known of people, such as age or site, as terms of a linear model whose coding is learnt from some of them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pdbio._arrays import BoolArray, FloatArray

Coding = dict[str, dict[str, Any]]  # by column, a number's mean and spread, or each level's share
_FURTHEST_SD = 4
_NEWTON_STEPS = 30


def fit_coding(known: pd.DataFrame) -> Coding:
    return {name: _coding_of(known[name]) for name in known}


def coded(known: pd.DataFrame, coding: Coding) -> FloatArray:
    """A number gives itself, its square and whether it is missing. A level that was never seen counts as the mean."""
    terms = []
    known = known.reindex(columns=list(coding))
    for name, own in coding.items():
        if "shares" in own:
            marks = _levels(known[name]).to_numpy(str)[:, None] == np.array(list(own["shares"]))
            terms.append((marks - np.array(list(own["shares"].values()))) * marks.any(axis=1, keepdims=True))
        else:
            values = pd.to_numeric(known[name], errors="coerce")
            scaled = ((values - own["mean"]) / own["sd"]).fillna(0).clip(-_FURTHEST_SD, _FURTHEST_SD)
            terms.append(np.column_stack([scaled, (scaled**2 - values.notna()) / 2, values.isna()]))
    return np.hstack(terms).astype(float)


def fit_log_odds(terms: FloatArray, is_case: BoolArray, penalty: float) -> FloatArray:
    """Logistic regression's intercept and slopes, with both classes weighing the same.

    It equals scikit-learn's, which takes ten times as long and is not in the environment that trains networks.
    """
    design = np.column_stack([np.ones(len(terms)), terms])
    weight, line = 0.5 / np.where(is_case, is_case.mean(), 1 - is_case.mean()), np.zeros(design.shape[1])
    ridge = np.diag([1e-9] + [penalty] * terms.shape[1])
    for _ in range(_NEWTON_STEPS):
        p_case = expit(design @ line)
        curvature = (design.T * weight * p_case * (1 - p_case)) @ design + ridge
        step = np.linalg.solve(curvature, design.T @ (weight * (is_case - p_case)) - ridge @ line)
        line += step
        if np.abs(step).max() < 1e-8:
            break
    return line


def _coding_of(values: pd.Series) -> dict[str, Any]:
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > 1:
        return {"mean": float(values.mean()), "sd": float(values.std())}
    return {"shares": _levels(values).value_counts(normalize=True).sort_index().to_dict()}


def _levels(values: pd.Series) -> pd.Series:
    return values.astype(object).fillna("").astype(str)
