"""Learner: `recommended` and `causal`. One model scores every sensor by itself, so any subset of them will do."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import lightgbm
import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio._progress import log, progress
from pdbio.detectors import _evidence, _features
from pdbio.detectors._calibration import calibrate, calling_threshold
from pdbio.detectors._classes import FREEZE, PRE
from pdbio.detectors._signs import sensor_say, signs_logits
from pdbio.detectors._trees import correction, fit_trees
from pdbio.errors import InputError
from pdbio.learning import Items, Model, Run, deal, join_rows
from pdbio.storage import as_bytes, as_text

_SMOOTHING_S = 0.75
_TRAINING_STRIDE = 3  # as for the augmented copies
# The weights of the signs, hastening, the trees and 1 that most cohorts give, within a laboratory and for another one.
_USUAL_AT_HOME, _USUAL_ABROAD = (0.7, 0.0, 0.8, -0.9), (0.7, 0.7, 0.0, -0.8)
_PULL = 1000  # towards those, for one person; it falls with the cube of their number
_NEVER_LOGIT = -30.0
_PRE_PENALTY = 0.01  # per row


class Detector:
    """The log-odds are a weighted sum of the signs, hastening, the trees' correction and 1.

    The trees know nothing of a sensor that they were not `trained_on`, so it has weights of its own.
    """

    features = _features

    def __init__(self, model: Model) -> None:
        self._values, self._pre = model.values, model.arrays["pre"]
        trees = model.arrays.get("trees")
        self._trees = None if trees is None else lightgbm.Booster(model_str=as_text(trees))
        self.places = sorted(model.values["trained_on"])
        self.feature_names: list[str] = model.values["features"]
        self.smoothing_s: float = model.values["smoothing_s"]

    def evidence(self, x: FloatArray, place: str, sensor: str) -> FloatArray:
        is_known = sensor in self._values["trained_on"][place]
        *of_signs, of_trees, shift = self._values["weights" if is_known else "untrained_weights"]
        freeze = signs_logits(x, self.feature_names) @ of_signs + shift
        if self._trees and of_trees:
            freeze += of_trees * correction(self._trees, x)
        pre = x @ self._pre[:-1] + self._pre[-1] if is_known else np.full(len(x), self._values["usual_pre"])
        say = sensor_say(x, self.feature_names) ** self._values["say_power"]
        return _evidence.evidence_of(freeze, self._values["threshold"], pre, say)


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """Trees stop after a fixed number of rounds, so the people held aside for early stopping train them too.

    How far the trees are trusted, the calibration and the threshold all come from inner folds. With
    `across_sources` each of those is a whole data set, where there are several.
    """
    rows = join_rows([train, valid])
    real = rows.take(~rows.table["synthetic"])
    if not _has_both_classes(real):
        raise InputError("the training people's windows hold one class only; too few people freeze for long enough")
    thinned = rows.take(rows.table["synthetic"].to_numpy() | (np.arange(len(rows)) % _TRAINING_STRIDE == 0))
    rows = thinned if _has_both_classes(thinned) else rows
    trees = fit_trees(rows, settings["rounds"], run.seed)
    smoothing_s = 0.0 if settings["causal"] else _SMOOTHING_S
    across_sources = settings["across_sources"] and real.table["source"][real.truth == FREEZE].nunique() > 1
    fold_of = _inner_folds(real.table, across_sources, settings["inner_folds"], run.seed)
    corrections = _held_out_corrections(rows, real, trees, fold_of, settings["rounds"], run.seed)
    values = _weigh(real, corrections, smoothing_s, across_sources)
    pre, usual_pre = _fit_pre(rows)
    values |= {
        "causal": settings["causal"],
        "smoothing_s": smoothing_s,
        "features": rows.feature_names,
        "trained_on": {place: sorted(set(own)) for place, own in real.table.groupby("place")["sensor"]},
        "usual_pre": usual_pre,
    }
    used = {"trees": as_bytes(trees.model_to_string())} if values["weights"][-2] else {}
    return Model(values, {"pre": pre, **used})


def condense(model: Model, batches: Iterable[Items]) -> Iterator[Items]:
    return _evidence.condense(Detector(model), batches)


def predict(model: Model, items: Items, device: str) -> Items:
    return _evidence.predict(Detector(model), items)


def _held_out_corrections(
    rows: Items, real: Items, trees: lightgbm.Booster, fold_of: pd.Series, rounds: int, seed: int
) -> FloatArray:
    """For each `real` row, from trees that saw nobody of its inner fold."""
    corrections = np.empty(len(real))
    for fold in progress(sorted(set(fold_of)), "inner fold"):
        others = rows.take(rows.table["subject"].map(fold_of) != fold)
        held = (real.table["subject"].map(fold_of) == fold).to_numpy()
        # If only these people freeze, their own fit must serve.
        own = fit_trees(others, rounds, seed) if _has_both_classes(others) else trees
        corrections[held] = correction(own, real.arrays["x"][held])
    return corrections


def _inner_folds(table: pd.DataFrame, across_sources: bool, folds: int, seed: int) -> pd.Series:
    """By subject."""
    source = table.groupby("subject")["source"].first()
    freezes = (table["truth"] == FREEZE).groupby(table["subject"]).any()
    dealt = pd.factorize(source)[0] if across_sources else deal(list(source + freezes.astype(str)), folds, seed)
    return pd.Series(dealt, source.index)


def _weigh(real: Items, corrections: FloatArray, smoothing_s: float, across_sources: bool) -> dict[str, Any]:
    """Trees that know the laboratory learn how little to make of a poor sensor, so their sensors count more alike."""
    x, names = real.arrays["x"], real.feature_names
    usual, say_power = (_USUAL_ABROAD, 1.0) if across_sources else (_USUAL_AT_HOME, 0.5)
    parts = [_evidence.smoothed(one, real.table, smoothing_s) for one in (*signs_logits(x, names).T, corrections)]
    windows, scores = _evidence.fused(real.table, np.column_stack(parts), sensor_say(x, names) ** say_power)
    truth = (windows["truth"] == FREEZE).to_numpy(), windows["source"].to_numpy(str)
    pull = _PULL / windows["subject"].nunique() ** 3
    weights = calibrate(scores, *truth, usual, pull)
    *slopes, shift = calibrate(scores[:, :2], *truth, (*_USUAL_ABROAD[:2], _USUAL_ABROAD[-1]), pull)
    log.info("the signs weigh %.2f, hastening %.2f and the trees %.2f", *weights[:3])
    return {
        "weights": weights.tolist(),
        "untrained_weights": [*slopes, 0.0, shift],
        "say_power": say_power,
        "threshold": calling_threshold(scores @ weights[:-1] + weights[-1], *truth),
    }


def _fit_pre(rows: Items) -> tuple[FloatArray, float]:
    """Logistic regression of pre against none, as a coefficient per feature and the intercept; and its mean logit."""
    from sklearn.linear_model import LogisticRegression  # slow to import, and a stream only predicts

    rows = rows.take(rows.truth != FREEZE)
    if len(set(rows.truth)) < 2:
        return np.r_[np.zeros(len(rows.feature_names)), _NEVER_LOGIT], _NEVER_LOGIT
    x = rows.arrays["x"]
    mean, deviation = x.mean(axis=0, dtype=float), np.maximum(x.std(axis=0, dtype=float), 1e-3)
    standard = ((x - mean) / deviation).astype(np.float32)
    fitted = LogisticRegression(C=1 / (_PRE_PENALTY * len(x)), max_iter=500).fit(standard, rows.truth == PRE)
    slopes = fitted.coef_[0] / deviation
    return np.r_[slopes, fitted.intercept_[0] - slopes @ mean], float(fitted.intercept_[0])


def _has_both_classes(rows: Items) -> bool:
    return 0 < np.sum(rows.truth == FREEZE) < len(rows)
