"""Learner: the members' average, or their majority. Nothing is fitted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pdbio.learning._items import Items
from pdbio.learning._model import Model, Run


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    return Model({"by": settings["by"]})


def predict(model: Model, items: Items, device: str) -> Items:
    """In a vote, the average counts as one more voter spread over the classes. It can only break a tie."""
    members = items.arrays["x"]
    p = members.mean(axis=1)
    if model.values["by"] == "vote":
        votes = np.eye(members.shape[2])[members.argmax(axis=2)].sum(axis=1)
        p = (votes + p) / (members.shape[1] + 1)
    return replace(items, arrays={"x": p})
