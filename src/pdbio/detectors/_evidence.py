"""From what each sensor says of a window to one decision. The workflow and the stream share this."""

from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from pdbio._arrays import FloatArray, IntArray
from pdbio.detectors._classes import FREEZE, NONE, PRE
from pdbio.detectors._grid import STEP_S
from pdbio.learning import Items


class AnyDetector(Protocol):
    """A fitted model, ready to score. `features` is the module that describes windows for it."""

    places: list[str]
    feature_names: list[str]
    smoothing_s: float

    @property
    def features(self) -> ModuleType: ...

    def evidence(self, x: FloatArray, place: str, sensor: str) -> FloatArray: ...


def evidence_of(freeze: FloatArray, threshold: float, pre: FloatArray, say: FloatArray | float) -> FloatArray:
    """Per row: the logit of a freeze, that at which one is called, the logit of pre, and the sensor's weight."""
    evidence = np.empty((len(freeze), 4))
    evidence[:, 0], evidence[:, 1], evidence[:, 2], evidence[:, 3] = freeze, threshold, pre, say
    return evidence


def decide(logits: FloatArray) -> tuple[FloatArray, IntArray]:
    """The three classes' probabilities and the predicted class, from the first three columns of fused evidence."""
    freeze, threshold, pre = logits.T
    p = np.column_stack([expit(-freeze) * expit(-pre), expit(-freeze) * expit(pre), expit(freeze)])
    return p, np.where(freeze >= threshold, FREEZE, np.where(pre > 0, PRE, NONE))


def condense(detector: AnyDetector, batches: Iterable[Items]) -> Iterator[Items]:
    """Each row's evidence in place of its features, which for a week are too many to hold."""
    for items in batches:
        if not (is_known := items.table["place"].isin(detector.places)).all():
            items = items.take(is_known)
        x = items.arrays["x"]
        if items.feature_names != detector.feature_names:
            x = x[:, [items.feature_names.index(name) for name in detector.feature_names]]
        evidence = np.empty((len(items), 4))
        for (place, sensor), rows in items.table.groupby(["place", "sensor"]).indices.items():
            evidence[rows] = detector.evidence(x[rows], place, sensor)
        yield Items(items.table, {"evidence": evidence})


def predict(detector: AnyDetector, items: Items) -> Items:
    table, logits = fused_logits(detector, items)
    p, predicted = decide(logits)
    return Items(table.assign(predicted=predicted), {"x": p})


def fused_logits(detector: AnyDetector, items: Items) -> tuple[pd.DataFrame, FloatArray]:
    """One row for each window."""
    if "evidence" not in items.arrays:
        (items,) = condense(detector, [items])
    evidence = items.arrays["evidence"]
    evidence[:, 0] = smoothed(evidence[:, 0], items.table, detector.smoothing_s)
    return fused(items.table, evidence[:, :3], evidence[:, 3])


def fused(table: pd.DataFrame, values: FloatArray, say: FloatArray) -> tuple[pd.DataFrame, FloatArray]:
    """Each window's first row, and the weighted mean of its sensors' `values`."""
    item, names = pd.factorize(table["item"])
    if len(names) == len(item):
        return table.reset_index(drop=True), values
    means = np.column_stack([np.bincount(item, say * one) for one in values.T]) / np.bincount(item, say)[:, None]
    return table.iloc[np.unique(item, return_index=True)[1]].reset_index(drop=True), means


def smoothed(logit: FloatArray, table: pd.DataFrame, smoothing_s: float) -> FloatArray:
    """Along each sensor's consecutive windows."""
    if not smoothing_s:
        return logit
    result = np.empty_like(logit)
    for rows in table.groupby(["subject", "series"]).indices.values():
        result[rows] = gaussian_filter1d(logit[rows], smoothing_s / STEP_S, mode="nearest")
    return result
