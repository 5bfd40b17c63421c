"""A user's `fit` and `predict` on plain arrays, as a learner."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pdbio import _plugins
from pdbio._arrays import Array
from pdbio.errors import InputError
from pdbio.learning._items import Items, join_rows
from pdbio.learning._model import HOLDS_ROWS, Model, Run, has_rows_of
from pdbio.learning._people import pooled


def described(rows: Items, settings: Mapping[str, Any], run: Run) -> tuple[dict[str, Any], Array]:
    """What `scored_items` needs among a model's values, and the rows' grades, or classes without gaps.

    `settings` has the user's `own`, and says whether scores are pooled `per_person`.
    """
    values = {"features": rows.feature_names, "per_person": settings["per_person"]}
    if run.outcome.is_graded:
        return values | {"taught": [0], "classes": 1}, run.outcome.coding.targets(rows.table)[:, 0]
    taught, y = np.unique(rows.truth, return_inverse=True)
    return values | {"taught": taught.tolist(), "classes": run.classes}, y


def scored_items(model: Model, items: Items, probabilities: Callable[[Array], Array]) -> Items:
    values = model.values
    p = np.zeros((len(items), values["classes"]))
    p[:, values["taught"]] = probabilities(
        items.features(values["features"]) if values["features"] else items.arrays["x"]
    )
    if values["per_person"]:
        return pooled(items.table, p, "mean")
    item = pd.factorize(items.table["item"])[0]  # a window has a row for each sensor
    table = items.table.iloc[np.unique(item, return_index=True)[1]].reset_index(drop=True)
    return Items(table, {"x": pd.DataFrame(p).groupby(item).mean().to_numpy()})


class PluggedLearner:
    def __init__(self, name: str) -> None:
        self._name, self._module = name, _plugins.load(name)

    def fit(self, train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
        rows = join_rows([train, valid])
        values, y = described(rows, settings, run)
        subjects = rows.table["subject"].to_numpy(str)
        fitted = self._module.fit(rows.arrays["x"], y, subjects, dict(settings["own"]), run.seed)
        arrays = {name: np.asarray(one) for name, one in fitted.items()} if isinstance(fitted, Mapping) else None
        if arrays is None or any(not isinstance(name, str) or one.dtype.hasobject for name, one in arrays.items()):
            raise InputError(f"plugin {self._name}: fit must return a dict of names and arrays, numbers or strings")
        return Model(values | {HOLDS_ROWS: has_rows_of(rows.arrays["x"], arrays.values())}, arrays)

    def predict(self, model: Model, items: Items, device: str) -> Items:
        def probabilities(x: Array) -> Array:
            return self._checked(self._module.predict(dict(model.arrays), x), len(x), model.values["taught"])

        return scored_items(model, items, probabilities)

    def _checked(self, returned: Any, rows: int, taught: list[int]) -> Array:
        p = np.asarray(returned, dtype=float)
        if p.shape != (rows, len(taught)):
            raise InputError(
                f"plugin {self._name}: predict returned the shape {p.shape}, and needs {(rows, len(taught))}: a row "
                "for each row of x, and a column for each class"
            )
        if not (np.all(p >= 0) and np.allclose(p.sum(axis=1), 1, atol=1e-3)):
            raise InputError(f"plugin {self._name}: predict must return probabilities that sum to 1 in each row")
        return p
