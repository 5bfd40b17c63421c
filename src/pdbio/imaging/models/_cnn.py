"""Learner: a backbone or an ensemble of them, on maps."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import torch

from pdbio._seeds import derive_seed
from pdbio.imaging.models._backbones import Ensemble, architecture_of
from pdbio.imaging.models._map_inputs import MapInputs, fit_centring
from pdbio.learning import (
    Items,
    Model,
    Run,
    Schedule,
    cases_among,
    member_arrays,
    pooled_scores,
    probabilities,
    train_network,
    use_device,
    weights_of,
    with_prefix,
    with_weights,
)
from pdbio.storage import load_arrays


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """`weights` leads from each backbone to its file, and is empty for a random start."""
    cases_among(train.table)
    run = replace(run, seed=derive_seed(run.seed, settings["repeat"]))
    maps, shrink = settings["maps"], settings["shrink"]
    centring = fit_centring(train, maps, shrink, settings["focus"]) if settings["centre"] else {}
    taught, judged = (MapInputs(scans, maps, shrink, centring, run.device == "cuda") for scans in (train, valid))
    slices = taught.inputs(np.array([0]), training=False).shape[2]
    torch.manual_seed(run.seed)
    blocks, network = _started(settings, slices)
    costs = train_network(network, taught, judged, msgspec.convert(settings["training"], Schedule), run)
    values = {"maps": maps, "shrink": shrink, "blocks": blocks, "slices": slices, "validation_costs": costs}
    return Model(values, with_prefix("centring", centring) | with_prefix("network", weights_of(network)))


def predict(model: Model, items: Items, device: str) -> Items:
    p = probabilities(network_of(model), inputs_of(model, items), use_device(device))
    return pooled_scores(items.table, p[:, 1], "mean")


def network_of(model: Model) -> Ensemble:
    network = Ensemble(model.values["blocks"], model.values["slices"])
    with_weights(network, member_arrays(model, "network"))
    return network


def inputs_of(model: Model, scans: Items) -> MapInputs:
    return MapInputs(scans, model.values["maps"], model.values["shrink"], member_arrays(model, "centring"))


def _started(settings: Mapping[str, Any], slices: int) -> tuple[list[list[str]], Ensemble]:
    files = {name: load_arrays(Path(path)) for name, path in settings["weights"].items()}
    blocks = [
        [files[name][0]["architecture"] if files else architecture_of(name) for name in block]
        for block in settings["blocks"]
    ]
    return blocks, Ensemble(blocks, slices, {header["architecture"]: arrays for header, arrays in files.values()})
