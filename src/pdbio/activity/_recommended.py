"""Learner: a support vector machine for every two classes, on posture and movement."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC

from pdbio._arrays import FloatArray, IntArray
from pdbio.activity._features import describe
from pdbio.activity._pieces import with_signal
from pdbio.learning import Items, Model, Run, join_rows

_SHARES = (0.3, 0.35, 0.35)  # of the distance between two windows, for each part of `describe`
_DECAY = 0.6  # of the kernel, per squared distance
_SHARPNESS = 3.0  # from a margin to a logit
_BATCH = 2048


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """Nothing needs stopping, so the held-aside people teach too."""
    rows = with_signal(join_rows([train, valid]), settings.get("signal"))
    rows = rows.take(_at_most(rows.truth, settings["max_windows"], run.seed))
    x, shares = _features(rows.arrays["x"])
    mean, scale = x.mean(axis=0), np.sqrt(shares) / np.maximum(x.std(axis=0), 1e-3)
    x = ((x - mean) * scale).astype(np.float32)
    pairs = np.array(list(combinations(np.unique(rows.truth), 2)), np.int64).reshape(-1, 2)
    dual, intercepts = np.zeros((len(x), len(pairs))), np.zeros(len(pairs))
    for at, pair in enumerate(pairs):
        own = np.flatnonzero(np.isin(rows.truth, pair))
        machine = SVC(C=1 / settings["penalty"], gamma=_DECAY).fit(x[own], rows.truth[own] == pair[0])
        dual[own[machine.support_], at], intercepts[at] = machine.dual_coef_[0], machine.intercept_[0]
    used = dual.any(axis=1)
    arrays = {"mean": mean, "scale": scale, "support": x[used], "dual": dual[used], "intercepts": intercepts}
    return Model(
        {"class_names": rows.class_names, "signal": settings.get("signal")},
        arrays | {"pairs": pairs, "taught": np.unique(rows.truth)},
    )


def predict(model: Model, items: Items, device: str) -> Items:
    """The pairs' odds are coupled as by Price et al. (1995). A class that nobody taught gets 0."""
    stored, taught = model.arrays, model.arrays["taught"]
    items = with_signal(items, model.values.get("signal"))
    x = (_features(items.arrays["x"])[0] - stored["mean"]) * stored["scale"]
    odds_against = np.ones((len(x), len(model.values["class_names"])))
    if len(taught) > 1:
        margins = [rbf_kernel(part, stored["support"], gamma=_DECAY) @ stored["dual"] for part in _batches(x)]
        logits = _SHARPNESS * (np.concatenate(margins) + stored["intercepts"])
        for (first, second), logit in zip(stored["pairs"], logits.T, strict=True):
            odds_against[:, first] += np.exp(-logit)
            odds_against[:, second] += np.exp(logit)
    p = np.zeros(odds_against.shape, np.float32)
    p[:, taught] = softmax(-np.log(odds_against[:, taught]), axis=1)
    return Items(items.table, {"x": p})


def _features(windows_g: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of all sites, with each feature's share of the distance."""
    blocks, shares = [], []
    for site in np.split(windows_g.transpose(0, 2, 1), windows_g.shape[2] // 3, axis=1):
        described = zip(*(describe(part.astype(float)) for part in _batches(site)), strict=True)
        for block, share in zip(map(np.concatenate, described), _SHARES, strict=True):
            blocks.append(block)
            shares += [share / block.shape[1]] * block.shape[1]
    return np.hstack(blocks), np.array(shares) / np.sum(shares)


def _batches(rows: FloatArray) -> list[FloatArray]:
    return np.split(rows, range(_BATCH, len(rows), _BATCH))


def _at_most(truth: IntArray, count: int, seed: int) -> IntArray:
    """The machine's time grows with the square of its rows. Rows are dropped from the largest classes first."""
    order = np.random.default_rng(seed).permutation(len(truth))
    rank = np.empty(len(truth), np.int64)
    for label in np.unique(truth):
        own = order[truth[order] == label]
        rank[own] = np.arange(len(own))
    return np.sort(np.argsort(rank, kind="stable")[:count])
