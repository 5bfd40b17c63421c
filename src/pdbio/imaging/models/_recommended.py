"""Learner: `recommended` and `volumes`. A person is the mean of their scans."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pdbio.imaging.models._matrices import edges, layout_of, root_shares
from pdbio.learning import (
    USUAL_KERNELS,
    Items,
    Model,
    Run,
    cases_among,
    fit_kernel,
    join_rows,
    kernel_probability,
    person_scores,
    person_table,
    weights_among,
)
from pdbio.stored import probability_by_rows

_MIN_SHARE_WITH_VALUE = 0.25  # most pairs of regions are joined in hardly anyone


def takes_weights(settings: Mapping[str, Any]) -> bool:
    return True


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    people, x = _by_person(join_rows([train, valid]))
    kept = np.mean(np.nan_to_num(x) != 0, axis=0) >= _MIN_SHARE_WITH_VALUE
    is_case, weight = cases_among(people), weights_among(people)
    is_edge = np.arange(x.shape[1]) >= train.arrays["x"].shape[1]
    kernels = [replace(one, among=_trust(x[:, kept], is_edge[kept])) for one in USUAL_KERNELS]
    arrays = fit_kernel(x[:, kept], is_case, settings["penalty"], settings["inner_folds"], run.seed, weight, kernels)
    return Model(layout_of(train), arrays | {"kept": kept})


def predict(model: Model, items: Items, device: str) -> Items:
    people, x = _by_person(items)
    probability = probability_by_rows if "rows" in model.arrays else kernel_probability
    return person_scores(people, probability(model.arrays, x[:, model.arrays["kept"]]))


def _trust(x: np.ndarray, is_edge: np.ndarray) -> np.ndarray:
    """An edge counts by its variance, and 1 on average. Roots of counts are equally noisy, so any more is signal."""
    trust, variance = np.ones(x.shape[1]), x[:, is_edge].var(axis=0, dtype=float)
    if variance.any():
        trust[is_edge] = variance / variance.mean()
    return trust


def _by_person(scans: Items) -> tuple[pd.DataFrame, np.ndarray]:
    x = scans.arrays["x"]
    if "counts" in scans.arrays:
        x = np.hstack([x, edges(root_shares(scans.arrays["counts"]).mean(axis=1))])
    people = person_table(scans.table)
    means = pd.DataFrame(x).groupby(scans.table["subject"].to_numpy()).mean()
    return people, means.loc[people["subject"]].to_numpy(np.float32)
