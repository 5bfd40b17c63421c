"""Boosted trees that correct the score of the signs, by what the training people show."""

import lightgbm
import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.detectors._classes import FREEZE
from pdbio.detectors._signs import signs_logits
from pdbio.learning import Items

_SIGNS_SHARE = 0.7  # of their logit, from which the trees start
# A person's class counts in full only from about this many windows, so that one short freeze cannot dominate.
_FULL_WEIGHT_WINDOWS = 500
_PARAMETERS = {
    "objective": "binary",
    "num_leaves": 48,
    "feature_fraction": 0.06,
    "lambda_l2": 50,
    "monotone_constraints_method": "intermediate",
    "extra_trees": True,
    "max_bin": 63,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}
_TOTAL_LEARNING_RATE = 8.0  # rate times rounds
# More of these never speaks against a freeze, and more of those never for one, whatever a small cohort suggests.
_RISING = ("index", "haste", "centroid", "entropy", "trembleecho", "smoothtrembleecho", "share3hz", "share4.5hz")
_FALLING = ("reach", "locomotion", "turn", "peak", "kurtosis", "strideecho", "smoothstrideecho", "share1.5hz")


def fit_trees(rows: Items, rounds: int, seed: int) -> lightgbm.Booster:
    x, names = rows.arrays["x"], rows.feature_names
    parameters = _PARAMETERS | {
        "seed": seed,
        "learning_rate": min(_TOTAL_LEARNING_RATE / rounds, 0.2),
        "min_data_in_leaf": int(np.clip(len(x) // 100, 5, 100)),
        "monotone_constraints": list(map(_direction, names)),
    }
    start = _SIGNS_SHARE * signs_logits(x, names)[:, 0]
    data = lightgbm.Dataset(x, rows.truth == FREEZE, weight=_even_weights(rows.table), init_score=start)
    return lightgbm.train(parameters, data, rounds)


def correction(trees: lightgbm.Booster, x: FloatArray) -> FloatArray:
    return np.asarray(trees.predict(x, raw_score=True, num_threads=1))


def _direction(name: str) -> int:
    measure, *rest = name.removeprefix("own_").partition("@")[0].split("_")
    return (measure in _RISING) - (measure in _FALLING) if rest[-1:] == ["t"] else 0


def _even_weights(table: pd.DataFrame) -> FloatArray:
    """The classes count equally in each data set, and the data sets and people nearly so, however many sensors."""
    table = table.assign(is_freeze=table["truth"] == FREEZE, worn=table["site"] + table["sensor"])
    sensors = table.groupby("subject")["worn"].transform("nunique")
    weights = 1 / (table.groupby(["subject", "is_freeze"])["truth"].transform("size") + _FULL_WEIGHT_WINDOWS * sensors)
    weights /= weights.groupby([table["source"], table["is_freeze"]]).transform("sum")
    weights *= table.groupby("source")["subject"].transform("nunique") ** 0.25
    return (weights / weights.mean()).to_numpy()
