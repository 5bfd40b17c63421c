"""The three opinions that `recommended` and `causal` blend for one place on the body.

People differ more in how they walk than a freeze differs from walking, and each expert fails in its own way:
- trees see how a window departs from the person's own walking, which removes most differences between people and
  mountings, but says little when a recording is nearly all freeze;
- a strongly regularised linear model sees the absolute features, and extrapolates gently;
- the freeze index was not fitted at all, so it cannot overfit one laboratory.
"""

from dataclasses import dataclass

import lightgbm
import numpy as np
import pandas as pd

from pdbio._arrays import Array, BoolArray, FloatArray, IntArray

# Shares of the blended logit. The index's spread is about a third of a fitted logit's, hence its larger weight.
_TREE_WEIGHT, _LINEAR_WEIGHT, _INDEX_WEIGHT = 0.4, 0.25, 0.55
_INDEX_FEATURES = ("shape_index_4s_t", "shape_index_2s_t")
_TREE_FEATURES = ("own_", "size_freeze", "shape_regularity", "shape_kurtosis")
_LINEAR_FEATURES = ("shape_", "size_")
_LINEAR_PENALTY = 0.07  # per row, so that a small study is not shrunk to nothing
# A person's class counts in full only from about this many rows, so that one short freeze cannot dominate.
_FULL_WEIGHT_ROWS = 200
_TREE_PARAMETERS = {
    "objective": "binary",
    "num_leaves": 8,
    "feature_fraction": 0.25,
    "lambda_l2": 10,
    "extra_trees": True,
    "max_bin": 63,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}
_TOTAL_LEARNING_RATE = 12.0  # rate times rounds


@dataclass(frozen=True)
class Experts:
    """The blend's logit is `tree_weight` times the trees' plus `linear`, whose last entry is the intercept."""

    trees: lightgbm.Booster
    tree_columns: IntArray
    tree_weight: float
    linear: FloatArray

    def logit(self, x: FloatArray) -> FloatArray:
        trees = np.asarray(self.trees.predict(x[:, self.tree_columns], raw_score=True, num_threads=1))
        return self.tree_weight * trees + linear_logit(self.linear, x)


def fit_experts(
    x: FloatArray, names: list[str], is_freeze: BoolArray, subject: Array, rounds: int, seed: int
) -> Experts:
    weights = _even_weights(subject, is_freeze)
    columns = _columns(names, _TREE_FEATURES)
    parameters = _TREE_PARAMETERS | {
        "seed": seed,
        "learning_rate": min(_TOTAL_LEARNING_RATE / rounds, 0.2),
        "min_data_in_leaf": int(np.clip(len(x) // 100, 5, 100)),
        # More trembling in the window itself never speaks against a freeze.
        "monotone_constraints": [int("index" in names[at] and names[at][-4].isdigit()) for at in columns],
    }
    trees = lightgbm.train(parameters, lightgbm.Dataset(x[:, columns], is_freeze, weight=weights), rounds)
    linear = _LINEAR_WEIGHT * fit_linear(x, _columns(names, _LINEAR_FEATURES), is_freeze, weights)
    linear[_columns(names, _INDEX_FEATURES)] += _INDEX_WEIGHT / len(_INDEX_FEATURES)
    return Experts(trees, columns, _TREE_WEIGHT, linear)


def fit_linear(
    x: FloatArray, columns: IntArray, target: BoolArray, weights: FloatArray | None, penalty: float = _LINEAR_PENALTY
) -> FloatArray:
    """Logistic regression on the standardised `columns`, as a coefficient for every column and then the intercept."""
    from sklearn.linear_model import LogisticRegression  # slow to import, and a stream only predicts

    chosen = x[:, columns].astype(float)
    mean, deviation = chosen.mean(axis=0), np.maximum(chosen.std(axis=0), 1e-6)
    fitted = LogisticRegression(C=1 / (penalty * len(x)), max_iter=500).fit(
        (chosen - mean) / deviation, target, weights
    )
    linear = np.zeros(x.shape[1] + 1)
    linear[columns] = fitted.coef_[0] / deviation
    linear[-1] = fitted.intercept_[0] - linear[columns] @ mean
    return linear


def linear_logit(linear: FloatArray, x: FloatArray) -> FloatArray:
    return x @ linear[:-1] + linear[-1]


def _columns(names: list[str], starts: tuple[str, ...]) -> IntArray:
    return np.flatnonzero([name.startswith(starts) for name in names])


def _even_weights(subject: Array, is_freeze: BoolArray) -> FloatArray:
    """The classes count equally, and within each the people nearly so."""
    weights = 1 / (pd.Series(is_freeze).groupby([subject, is_freeze]).transform("size").to_numpy() + _FULL_WEIGHT_ROWS)
    weights /= np.where(is_freeze, weights[is_freeze].sum(), weights[~is_freeze].sum())
    return weights / weights.mean()
