"""Learner: the forests of the mPower study by pedroig, on its published features or on all."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdbio.learning import Items, Model, Run, join_rows
from pdbio.models import chosen_features, forest
from pdbio.screening._axis_features import FeatureOptions, study_features
from pdbio.screening._series import RATE_HZ


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    names = chosen_features(train.feature_names, settings)
    if settings["feature_set"] == "published":
        published = study_features(np.eye(3, 8), RATE_HZ, FeatureOptions(2, 2, True))
        names = [name for name in names if name.rpartition(".")[2] in published or ".pedometer." in name]
    return forest.fit_forests(join_rows([train, valid]), names, settings, run)


def predict(model: Model, items: Items, device: str) -> Items:
    return forest.predict(model, items, device)
