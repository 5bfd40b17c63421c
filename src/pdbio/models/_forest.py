"""Learner: the balanced random forests of the mPower study by pedroig."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio._progress import progress
from pdbio._seeds import derive_seed
from pdbio.learning import Items, Model, Run, cases_among, forest_arrays, join_rows, pooled_scores, tree_values
from pdbio.models._feature_names import chosen_features

_SMOTE_NEIGHBOURS = 5


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    rows = join_rows([train, valid])
    return fit_forests(rows, chosen_features(rows.feature_names, settings), settings, run)


def fit_forests(rows: Items, names: list[str], settings: Mapping[str, Any], run: Run) -> Model:
    """Each forest gets its own balanced sample of the training records. A missing value counts as their median."""
    from sklearn.ensemble import RandomForestClassifier  # slow to import, and applying a model needs none

    values = {"features": [*names, *settings["covariates"]], "covariates": settings["covariates"]}
    x = _matrix(rows, values)
    usable = _has_features(x, values)
    is_case = cases_among(rows.table[usable])
    medians = np.array([np.median(known) if len(known := one[~np.isnan(one)]) else 0 for one in x.T], np.float32)
    x = _filled(x if usable.all() else x[usable], medians)
    forests = []
    for number in progress(range(settings["forests"]), "forest"):
        seed = derive_seed(run.seed, number)
        forest = RandomForestClassifier(
            settings["trees"],
            max_depth=settings["max_depth"],
            min_samples_split=settings["min_split"],
            random_state=seed,
        )
        forests.append(forest.fit(*_balanced(x, is_case, settings["balance"], seed)))
    arrays = forest_arrays([tree for forest in forests for tree in forest.estimators_])
    importances = np.mean([forest.feature_importances_ for forest in forests], axis=0)
    values |= {key: settings[key] for key in ("forests", "score", "per_person")}
    return Model(values, arrays | {"medians": medians, "importances": importances})


def predict(model: Model, items: Items, device: str) -> Items:
    x = _matrix(items, model.values)
    usable = _has_features(x, model.values)
    leaves = tree_values(model.arrays, _filled(x[usable], model.arrays["medians"]))
    by_forest = np.column_stack([part.mean(axis=1) for part in np.hsplit(leaves, model.values["forests"])])
    p_case = (by_forest > 0.5 if model.values["score"] == "votes" else by_forest).mean(axis=1)
    return pooled_scores(items.table[usable], p_case, model.values["per_person"])


def _matrix(rows: Items, values: Mapping[str, Any]) -> FloatArray:
    x = rows.features(values["features"])
    covariates = {"age": rows.table["age"], "sex": rows.table["sex"].map({"female": 0.0, "male": 1.0})}
    for name in values["covariates"]:
        x[:, values["features"].index(name)] = covariates[name]
    return x


def _has_features(x: FloatArray, values: Mapping[str, Any]) -> BoolArray:
    return np.count_nonzero(~np.isnan(x[:, : x.shape[1] - len(values["covariates"])]), axis=1) > 0


def _filled(x: FloatArray, medians: FloatArray) -> FloatArray:
    np.copyto(x, medians, where=np.isnan(x))
    return x


def _balanced(x: FloatArray, is_case: BoolArray, balance: str, seed: int) -> tuple[FloatArray, BoolArray]:
    from imblearn.over_sampling import SMOTE
    from imblearn.under_sampling import RandomUnderSampler

    if balance == "undersample":
        return RandomUnderSampler(random_state=seed).fit_resample(x, is_case)
    fewest = int(np.bincount(is_case).min())
    if balance == "none" or fewest < 2:
        return x, is_case
    # Neighbours are sought among standardised features, or else the largest unit would choose them.
    scale = np.maximum(x.std(axis=0), 1e-12)
    sampler = SMOTE(k_neighbors=min(_SMOTE_NEIGHBOURS, fewest - 1), random_state=seed)
    scaled, labels = sampler.fit_resample(x / scale, is_case)
    scaled *= scale
    return scaled, labels
