"""Learner: a stored `recommended` or `causal` of pdbio 0.1. It has one detector per place, for acceleration alone."""

from collections.abc import Iterable, Iterator

import lightgbm
import numpy as np

from pdbio._arrays import FloatArray
from pdbio.detectors import evidence
from pdbio.learning import Items, Model
from pdbio.storage import as_text
from pdbio.stored import _first_features


class Detector:
    """A place's logit is a share of its trees' plus a linear model's, whose last entry is the intercept."""

    features = _first_features

    def __init__(self, model: Model) -> None:
        self._model = model
        self.places = list(model.values["places"])
        self.feature_names: list[str] = model.values["features"]
        self.smoothing_s = 0.0 if model.values["causal"] else 1.0
        self._trees = {one: lightgbm.Booster(model_str=as_text(model.arrays[f"{one}.trees"])) for one in self.places}

    def evidence(self, x: FloatArray, place: str, sensor: str) -> FloatArray:
        values = self._model.values["places"][place]
        columns, linear, pre = (self._model.arrays[f"{place}.{name}"] for name in ("tree_columns", "linear", "pre"))
        trees = np.asarray(self._trees[place].predict(x[:, columns], raw_score=True, num_threads=1))
        freeze = values["tree_weight"] * trees + (x @ linear[:-1] + linear[-1])
        return evidence.evidence_of(freeze, values["threshold"], x @ pre[:-1] + pre[-1], 1.0)


def condense(model: Model, batches: Iterable[Items]) -> Iterator[Items]:
    return evidence.condense(Detector(model), batches)


def predict(model: Model, items: Items, device: str) -> Items:
    return evidence.predict(Detector(model), items)
