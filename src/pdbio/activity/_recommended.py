"""Learner: a support vector machine for every two classes, on posture and movement."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import solve
from scipy.special import softmax
from sklearn.metrics.pairwise import euclidean_distances, rbf_kernel
from sklearn.svm import SVC

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.activity._features import describe
from pdbio.activity._pieces import with_signal
from pdbio.learning import Items, Model, Run, join_rows

_SHARES = (0.3, 0.35, 0.35)  # of the distance between two windows, for each part of `describe`
_DECAY = 0.6  # of the kernel, per squared distance
_SHARPNESS = 3.0  # from a margin to a logit
_BATCH = 2048
_MIXED, _MOST_LANDMARKS = 3, 3000
_FAR, _RIDGE = 1000, 1e-6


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
    used = np.count_nonzero(dual, axis=1) > 0
    landmarks = _landmarks(x, rows.table, used, run.seed)
    # The same margins, as nearly as can be, from points that are nobody's windows.
    nearness = rbf_kernel(x.astype(float), landmarks, gamma=_DECAY)
    margins = rbf_kernel(x, x[used], gamma=_DECAY) @ dual[used] if used.any() else dual
    weights = solve(nearness.T @ nearness + _RIDGE * np.eye(len(landmarks)), nearness.T @ margins, assume_a="sym")
    arrays = {"mean": mean, "scale": scale, "landmarks": landmarks, "dual": weights, "intercepts": intercepts}
    return Model(
        {"class_names": rows.class_names, "signal": settings.get("signal")},
        arrays | {"pairs": pairs, "taught": np.unique(rows.truth)},
    )


def predict(model: Model, items: Items, device: str) -> Items:
    """The pairs' odds are coupled as by Price et al. (1995). A class that nobody taught gets 0."""
    stored, taught = model.arrays, model.arrays["taught"]
    items = with_signal(items, model.values["signal"])
    x = (_features(items.arrays["x"])[0] - stored["mean"]) * stored["scale"]
    odds_against = np.ones((len(x), len(model.values["class_names"])))
    if len(taught) > 1:
        points = stored["landmarks" if "landmarks" in stored else "support"]  # formats 1 and 2 hold training windows
        margins = [rbf_kernel(part.astype(float), points, gamma=_DECAY) @ stored["dual"] for part in _batches(x)]
        logits = _SHARPNESS * (np.concatenate(margins) + stored["intercepts"])
        for (first, second), logit in zip(stored["pairs"], logits.T, strict=True):
            odds_against[:, first] += np.exp(-logit)
            odds_against[:, second] += np.exp(logit)
    p = np.zeros(odds_against.shape, np.float32)
    p[:, taught] = softmax(-np.log(odds_against[:, taught]), axis=1)
    return Items(items.table, {"x": p})


def _landmarks(x: FloatArray, table: pd.DataFrame, is_support: BoolArray, seed: int) -> FloatArray:
    """Each is the mean of a support vector and of the nearest windows of other people. Only some get one."""
    person, chosen = pd.factorize(table["subject"])[0], np.flatnonzero(is_support if is_support.any() else ~is_support)
    chosen = np.random.default_rng(seed).permutation(chosen)[: min(_MOST_LANDMARKS, len(x) // _MIXED + 1)]
    distances, total = euclidean_distances(x[chosen], x), x[chosen].astype(float)
    nearest = chosen
    for _ in range(_MIXED - 1):
        distances[person[nearest][:, None] == person] += _FAR
        distances[np.arange(len(chosen)), nearest] = np.inf
        nearest = distances.argmin(axis=1)
        total += x[nearest]
    return (total / _MIXED).astype(np.float32)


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
