"""Learner: the thesis's classifiers from scikit-learn, at their defaults, averaged over views and bags.

Each is kept as arrays. Ridge and the support vector machines have no probability, so a logistic curve stands in.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.svm import SVC

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.imaging.models._matrices import by_largest, edges, layout_of, members_of
from pdbio.learning import (
    Items,
    Model,
    Run,
    cases_among,
    forest_arrays,
    join_rows,
    member_arrays,
    pooled_scores,
    tree_values,
    with_prefix,
)

_NEIGHBOURS, _DEGREE = 5, 3


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    scans = join_rows([train, valid])
    x, is_case = edges(by_largest(scans.arrays["counts"])), cases_among(scans.table)
    bags, views = members_of(settings, scans, run.seed)
    arrays: dict[str, Array] = {}
    for number, bag in enumerate(bags):
        for view in views:
            fitted = fit_classifier(settings["classifier"], x[bag, view], is_case[bag], run.seed + number)
            arrays |= with_prefix(f"{number}.{view}", fitted)
    return Model({"classifier": settings["classifier"], "bags": len(bags), "views": views} | layout_of(scans), arrays)


def predict(model: Model, items: Items, device: str) -> Items:
    x = edges(by_largest(items.arrays["counts"]))
    p_case = [
        classifier_scores(model.values["classifier"], member_arrays(model, f"{number}.{view}"), x[:, view])
        for number in range(model.values["bags"])
        for view in model.values["views"]
    ]
    return pooled_scores(items.table, np.mean(p_case, axis=0), "mean")


def fit_classifier(name: str, x: FloatArray, is_case: BoolArray, seed: int) -> dict[str, Array]:
    if name == "knn":
        return {"rows": x, "is_case": is_case}
    if name == "forest":
        return forest_arrays(RandomForestClassifier(random_state=seed).fit(x, is_case).estimators_)
    if name == "svm_poly":
        gamma = 1 / max(x.shape[1] * float(x.var()), 1e-12)
        fitted = SVC(kernel="poly", degree=_DEGREE, gamma=gamma).fit(x, is_case)
        return {"rows": gamma * fitted.support_vectors_, "weights": fitted.dual_coef_[0], "offset": fitted.intercept_}
    linear = {
        "logistic": LogisticRegression(max_iter=1000),
        "ridge": RidgeClassifier(),
        "svm_linear": SVC(kernel="linear"),
    }
    fitted = linear[name].fit(x, is_case)
    return {"weights": fitted.coef_.ravel(), "offset": np.ravel(fitted.intercept_)}


def classifier_scores(name: str, fitted: Mapping[str, Array], x: FloatArray) -> FloatArray:
    if name == "knn":
        return fitted["is_case"][cdist(x, fitted["rows"]).argsort(axis=1, kind="stable")[:, :_NEIGHBOURS]].mean(axis=1)
    if name == "forest":
        return tree_values(fitted, x).mean(axis=1)
    features = (x @ fitted["rows"].T) ** _DEGREE if name == "svm_poly" else x
    return expit(features @ fitted["weights"] + fitted["offset"])
