"""Learner: any scikit-learn classifier.

Its fitted state could only be stored as a pickle, which runs code and does not outlast a version. So the model is the
estimator's name with its training rows, and it is fitted when it is asked for scores.
"""

import importlib
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import expit, softmax
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.learning import Items, Model, Run, described, join_rows, scored_items

_in_memory: dict[str, BaseEstimator] = {}


@contextmanager
def named(estimator: Any) -> Iterator[str]:
    """A name under which settings can give an estimator that is an object, such as a pipeline."""
    _in_memory[name := f"{type(estimator).__name__} at {id(estimator)}"] = estimator
    try:
        yield name
    finally:
        _in_memory.pop(name, None)


def takes_weights(settings: Mapping[str, Any]) -> bool:
    return _weight_key(_built(settings["own"], 0)) is not None


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    rows = join_rows([train, valid])
    _built(settings["own"], run.seed)
    values, y = described(rows, settings, run)
    arrays = {"x": rows.arrays["x"], "y": y} | (
        {"weight": rows.table["weight"].to_numpy()} if "weight" in rows.table else {}
    )
    return Model(values | {"own": dict(settings["own"]), "seed": run.seed}, arrays)


def predict(model: Model, items: Items, device: str) -> Items:
    return scored_items(model, items, lambda x: _probabilities(model, x))


def _probabilities(model: Model, new: Array) -> FloatArray:
    """A missing value counts as the training rows' median, and each feature is standardised by them."""
    own, y = model.values["own"], model.arrays["y"]
    estimator = _built(own, model.values["seed"])
    prepare = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), StandardScaler())
    x, new = (np.where(np.isfinite(one), one, np.nan).reshape(len(one), -1) for one in (model.arrays["x"], new))
    x, new = (x, new) if isinstance(estimator, Pipeline) else (prepare.fit_transform(x), prepare.transform(new))
    options = {_weight_key(estimator): model.arrays["weight"]} if "weight" in model.arrays else {}
    try:
        estimator.fit(x, y, **{key: one / one.mean() for key, one in options.items() if key})
        if hasattr(estimator, "predict_proba"):
            return np.asarray(estimator.predict_proba(new), float)
        if not hasattr(estimator, "decision_function"):
            return np.eye(y.max() + 1)[estimator.predict(new)]
        margin = estimator.decision_function(new)
    except (ValueError, TypeError) as error:
        raise InputError(f"estimator {own['estimator']}: {error}") from error
    return softmax(margin, axis=1) if margin.ndim > 1 else expit(np.column_stack([-margin, margin]))


def _built(own: Mapping[str, Any], seed: int) -> Any:
    name = own["estimator"]
    try:
        estimator = clone(_in_memory[name]) if name in _in_memory else _class_named(name)(**own.get("params", {}))
    except TypeError as error:
        raise InputError(f"estimator {name}: {error}") from error
    if not is_classifier(estimator):
        raise InputError(f"estimator {name}: is no classifier")
    unseeded = [key for key, one in estimator.get_params().items() if key.endswith("random_state") and one is None]
    return estimator.set_params(**dict.fromkeys(unseeded, seed % 2**31))


def _class_named(name: str) -> Any:
    """Nothing but an estimator is ever called, since the name may come from a stored model."""
    module, _, attribute = name.rpartition(".")
    try:
        found = getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"estimator {name}: cannot be imported ({error}); name one like sklearn.svm.SVC") from error
    if not (isinstance(found, type) and issubclass(found, BaseEstimator)):
        raise InputError(f"estimator {name}: is no scikit-learn estimator")
    return found


def _weight_key(estimator: Any) -> str | None:
    step, last = estimator.steps[-1] if isinstance(estimator, Pipeline) else ("", estimator)
    return (
        f"{step}{'__' * bool(step)}sample_weight" if "sample_weight" in inspect.signature(last.fit).parameters else None
    )
