"""Keeping confounds out of what a model learns. Only training people shape any of it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray
from pdbio.cohort import CASE
from pdbio.errors import InputError
from pdbio.learning._covariates import coded, fit_coding, fit_log_odds
from pdbio.learning._items import Items
from pdbio.learning._model import Model

Method = Literal["reweight", "match", "residualise"]
_RESIDUALS = "residualised"  # their name among a model's values and arrays
_PENALTY = 0.1
_CALIPER_SD = 0.2  # of the log-odds (Austin 2011)
_LEAST_PER_CLASS = 3


def person_weights(rows: Items, known: pd.DataFrame, method: Method, as_weights: bool, seed: int) -> pd.Series:
    """By subject, so that the cases and the controls among these training rows are alike in `known`.

    Reweighting gives each person their chance of being in the other class (overlap weights; Li, Morgan and Zaslavsky
    2018). A learner that cannot take weights gets people drawn by them.
    """
    truth = rows.table.groupby("subject")["truth"].first()
    is_case, own = (truth == CASE).to_numpy(), known.reindex(truth.index)
    if len(set(is_case)) < 2:
        return pd.Series(1.0, truth.index)  # the learner says which class it lacks
    terms = coded(own, fit_coding(own))
    line = fit_log_odds(terms, is_case, _PENALTY)
    log_odds = line[0] + terms @ line[1:]
    random = np.random.default_rng(seed)
    weights = 1 / (1 + np.exp(np.where(is_case, log_odds, -log_odds)))
    if method == "match":
        weights = 1.0 * _matched(log_odds, is_case, random)
    elif not as_weights:
        most = np.where(is_case, weights[is_case].max(), weights[~is_case].max())
        weights = 1.0 * (random.random(len(weights)) < weights / most)
    if min(np.count_nonzero(weights[side]) for side in (is_case, ~is_case)) < _LEAST_PER_CLASS:
        raise InputError(
            f"adjust: too few cases and controls are alike in {', '.join(known)} to train on; adjust by less, or "
            "record more people who are"
        )
    return pd.Series(weights, truth.index)


def _matched(log_odds: FloatArray, is_case: BoolArray, random: np.random.Generator) -> BoolArray:
    """Pairs of a case and a control, the closest first. Among equals, chance decides."""
    from scipy.optimize import linear_sum_assignment

    cases, controls = (random.permutation(np.flatnonzero(side)) for side in (is_case, ~is_case))
    gap, caliper = np.abs(log_odds[cases, None] - log_odds[controls]), _CALIPER_SD * log_odds.std() + 1e-9
    one, other = linear_sum_assignment(np.minimum(gap / caliper, 1.01) ** 2)
    kept = gap[one, other] <= caliper
    return np.isin(np.arange(len(is_case)), [*cases[one[kept]], *controls[other[kept]]])


@dataclass(frozen=True)
class Residuals:
    """How each feature follows the confounds among people of one outcome, so that the disease's own effect stays."""

    fitted: Model

    @classmethod
    def fit(cls, rows: Items, known: pd.DataFrame, targets: FloatArray) -> "Residuals":
        x, own = rows.arrays["x"], known.reindex(rows.table["subject"])
        coding = fit_coding(own[~own.index.duplicated()])
        spans = np.maximum(np.ptp(targets, axis=0), 1e-12)
        design, first = np.column_stack([np.ones(len(x)), targets / spans, coded(own, coding)]), 1 + len(spans)
        # What the outcome and a confound could both explain goes to the confound.
        ridge = np.diag([1e-9] + [1e-2] * len(spans) + [1e-4] * (design.shape[1] - first))
        weight = 1 / rows.table.groupby("subject")["item"].transform("size").to_numpy()
        patterns, pattern = np.unique(np.packbits(np.isfinite(x), axis=0), axis=1, return_inverse=True)
        slopes = np.zeros((design.shape[1], x.shape[1]))
        for columns in (pattern.ravel() == at for at in range(patterns.shape[1])):
            weighted = design.T * weight * np.isfinite(x[:, np.argmax(columns)])
            slopes[:, columns] = np.linalg.solve(weighted @ design + ridge, weighted @ np.nan_to_num(x[:, columns]))
        slopes[:, ~(np.fmax.reduce(x) > np.fmin.reduce(x))] = 0  # rounding would write the confounds into a constant
        return cls(Model({"coding": coding, "features": rows.feature_names}, {_RESIDUALS: slopes[first:]}))

    def of(self, rows: Items, known: pd.DataFrame) -> Items:
        names = self.fitted.values["features"]
        terms = coded(known.reindex(rows.table["subject"]), self.fitted.values["coding"])
        x = (rows.features(names) - terms @ self.fitted.arrays[_RESIDUALS]).astype(np.float32)
        return replace(rows, arrays=rows.arrays | {"x": x}, feature_names=names)

    def stored_in(self, model: Model) -> Model:
        values = model.values | {_RESIDUALS: self.fitted.values}
        return replace(model, values=values, arrays=model.arrays | self.fitted.arrays)

    @classmethod
    def taken_from(cls, model: Model) -> tuple["Residuals | None", Model]:
        """And the model as its learner made it."""
        if _RESIDUALS not in model.values:
            return None, model
        values, arrays = dict(model.values), dict(model.arrays)
        return cls(Model(values.pop(_RESIDUALS), {_RESIDUALS: arrays.pop(_RESIDUALS)})), Model(values, arrays)
