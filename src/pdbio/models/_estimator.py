"""Learner: any scikit-learn classifier or regressor.

A fold's model is the estimator's name with its training rows, and is fitted when it is asked for scores. So any object
serves, also one that cannot be saved. The final model is for sharing, and is the fitted state, if that holds no rows.
"""

import importlib
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import sklearn
from scipy.special import expit, softmax
from sklearn.base import BaseEstimator, clone, is_classifier, is_regressor
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from pdbio._arrays import Array, FloatArray
from pdbio.cohort import Outcome
from pdbio.errors import InputError
from pdbio.learning import Items, Model, Run, described, inner_folds, join_rows, scored_items
from pdbio.models._estimator_state import restored, state_without_rows

_PROBES, _INNER_FOLDS = 16, 4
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
    _check_suits(settings["own"], run.outcome)
    model = _taught(rows, settings, run)
    held_out = _held_out(rows, settings, run) if settings["per_person"] else None
    return replace(_without_rows(model) if run.final else model, held_out=held_out)


def _check_suits(own: Mapping[str, Any], outcome: Outcome) -> None:
    """Levels can be learnt either way."""
    estimator, wanted = _built(own, 0), "regressor" if outcome.kind == "continuous" else "classifier"
    if not (is_regressor(estimator) and outcome.is_graded) and not (
        is_classifier(estimator) and wanted == "classifier"
    ):
        raise InputError(f"estimator {own['estimator']}: is no {wanted}")


def _held_out(rows: Items, settings: Mapping[str, Any], run: Run) -> Items | None:
    """None where inner folds leave too few people for this estimator. Numbers then have no interval."""
    fold, parts = inner_folds(rows.table, _INNER_FOLDS, run), []
    try:
        for number in np.unique(fold):
            parts.append(predict(_taught(rows.take(fold != number), settings, run), rows.take(fold == number), "cpu"))
    except InputError:
        return None
    return join_rows(parts)


def _taught(rows: Items, settings: Mapping[str, Any], run: Run) -> Model:
    values, y = described(rows, settings, run)
    arrays = {"x": rows.arrays["x"], "y": y} | (
        {"weight": rows.table["weight"].to_numpy()} if "weight" in rows.table else {}
    )
    if run.outcome.is_graded and is_classifier(_built(settings["own"], 0)):
        levels, arrays["y"] = np.unique(y, return_inverse=True)
        values["levels"] = levels.tolist()
    return Model(values | {"own": dict(settings["own"]), "seed": run.seed}, arrays)


def predict(model: Model, items: Items, device: str) -> Items:
    """A classifier of levels predicts their mean, by its probabilities."""
    levels = model.values.get("levels")
    return scored_items(
        model, items, lambda x: (_probabilities(model, x) @ levels)[:, None] if levels else _probabilities(model, x)
    )


def _probabilities(model: Model, new: Array) -> FloatArray:
    name = model.values["own"]["estimator"]
    try:
        if "state" not in model.arrays:
            return _scores(_fitted(model), new)
        fitted = restored(model.arrays["state"], _class_named(name))
        if not np.allclose(_scores(fitted, _probe(model.arrays["probe_range"])), model.arrays["probed"], atol=1e-4):
            raise ValueError("it scores otherwise than when it was stored")
        return _scores(fitted, new)
    except (ValueError, TypeError, AttributeError, ImportError) as error:
        made = f"; it was stored with scikit-learn {model.values['sklearn']}" if "state" in model.arrays else ""
        raise InputError(f"estimator {name}: {error}{made}") from error


def _fitted(model: Model) -> Pipeline:
    """A missing value counts as the training rows' median, and each feature is standardised by them."""
    estimator = _built(model.values["own"], model.values["seed"])
    if not isinstance(estimator, Pipeline):
        estimator = make_pipeline(
            SimpleImputer(strategy="median", keep_empty_features=True), StandardScaler(), estimator
        )
    weight, key = model.arrays.get("weight"), _weight_key(estimator)
    options = {key: weight / weight.mean()} if key and weight is not None else {}
    return estimator.fit(_flat(model.arrays["x"]), model.arrays["y"], **options)


def _scores(fitted: Pipeline, new: Array) -> FloatArray:
    if is_regressor(fitted):
        return np.asarray(fitted.predict(_flat(new)), float).reshape(-1, 1)
    if hasattr(fitted, "predict_proba"):
        return np.asarray(fitted.predict_proba(_flat(new)), float)
    if not hasattr(fitted, "decision_function"):
        return np.eye(len(fitted.classes_))[fitted.predict(_flat(new))]
    margin = fitted.decision_function(_flat(new))
    return softmax(margin, axis=1) if margin.ndim > 1 else expit(np.column_stack([-margin, margin]))


def _flat(x: Array) -> FloatArray:
    return np.where(np.isfinite(x), x, np.nan).reshape(len(x), -1)


def _without_rows(model: Model) -> Model:
    """With its scores of made-up rows, by which a later scikit-learn is checked. Unchanged if it cannot do without."""
    try:
        fitted = _fitted(model)
    except (ValueError, TypeError) as error:
        raise InputError(f"estimator {model.values['own']['estimator']}: {error}") from error
    if (state := state_without_rows(fitted, fitted[:-1].transform(_flat(model.arrays["x"])))) is None:
        return model
    probe_range = np.stack([fitted[1].mean_, fitted[1].scale_])
    arrays = {"state": state, "probe_range": probe_range, "probed": _scores(fitted, _probe(probe_range))}
    return Model(model.values | {"sklearn": sklearn.__version__}, arrays)


def _probe(probe_range: FloatArray) -> FloatArray:
    mean, scale = probe_range
    return mean + scale * np.sin(np.outer(np.arange(1, _PROBES + 1), np.arange(1, len(mean) + 1)))


def _built(own: Mapping[str, Any], seed: int) -> Any:
    name = own["estimator"]
    try:
        estimator = clone(_in_memory[name]) if name in _in_memory else _class_named(name)(**own.get("params", {}))
    except TypeError as error:
        raise InputError(f"estimator {name}: {error}") from error
    if not hasattr(estimator, "predict"):
        raise InputError(f"estimator {name}: is no classifier or regressor")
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
