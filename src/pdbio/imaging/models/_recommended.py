"""Learner: `recommended` and `volumes`. A scored person is the mean of their scans."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pdbio.imaging.models._matrices import edges, layout_of, root_shares
from pdbio.learning import (
    USUAL_KERNELS,
    Expectation,
    Items,
    Model,
    Run,
    blend_scores,
    fit_blend,
    join_rows,
    pooled,
)
from pdbio.stored import scores_by_rows

_MIN_SHARE_WITH_VALUE = 0.25  # most pairs of regions are joined in hardly anyone


def takes_weights(settings: Mapping[str, Any]) -> bool:
    return True


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    units, x = _in_units(join_rows([train, valid]))
    kept = np.mean(np.nan_to_num(x) != 0, axis=0) >= _MIN_SHARE_WITH_VALUE
    is_edge = np.arange(x.shape[1]) >= train.arrays["x"].shape[1]
    kernels = [replace(one, among=_trust(x[:, kept], is_edge[kept])) for one in USUAL_KERNELS]
    arrays, held_out = fit_blend(x[:, kept], units, Expectation(kernels), settings, run)
    return Model(layout_of(train), arrays | {"kept": kept}, Items(units, {"x": held_out}))


def predict(model: Model, items: Items, device: str) -> Items:
    units, x = _in_units(items)
    scores = scores_by_rows if "rows" in model.arrays else blend_scores
    return Items(units, {"x": scores(model.arrays, x[:, model.arrays["kept"]])})


def _trust(x: np.ndarray, is_edge: np.ndarray) -> np.ndarray:
    """An edge counts by its variance, and 1 on average. Roots of counts are equally noisy, so any more is signal."""
    trust, variance = np.ones(x.shape[1]), x[:, is_edge].var(axis=0, dtype=float)
    if variance.any():
        trust[is_edge] = variance / variance.mean()
    return trust


def _in_units(scans: Items) -> tuple[pd.DataFrame, np.ndarray]:
    x = scans.arrays["x"]
    if "counts" in scans.arrays:
        x = np.hstack([x, edges(root_shares(scans.arrays["counts"]).mean(axis=1))])
    units = pooled(scans.table, x, "mean")
    return units.table, units.arrays["x"].astype(np.float32)
