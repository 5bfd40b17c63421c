"""Learner: one convolutional network on single series."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import msgspec
import numpy as np
import pandas as pd
import torch
from torch import nn

from pdbio._arrays import FloatArray
from pdbio.learning import (
    Items,
    Model,
    Run,
    Schedule,
    cases_among,
    pooled_scores,
    probabilities,
    train_network,
    use_device,
    weights_of,
    with_weights,
)
from pdbio.screening._series import RATE_HZ
from pdbio.screening.models._architectures import MIN_SAMPLES, Architecture, Cnn
from pdbio.screening.models._batches import Augmentation, Preparation, SeriesBatches, chosen_series

_MAX_SAMPLES = 4000  # the papers' length


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    selection = selection_for(train.table, settings)
    training, held = chosen_series(train.table, selection), chosen_series(valid.table, selection)
    cases_among(training)
    augmentation = msgspec.convert(settings["augmentation"], Augmentation) if settings["augment"] else None
    samples = round(settings["length_s"] * RATE_HZ) if "length_s" in settings else _fitting_samples(training)
    preparation = msgspec.convert({**settings, "sensors": selection["sensors"], "samples": samples}, Preparation)
    values = selection | {
        "preparation": asdict(preparation),
        "architecture": asdict(msgspec.convert(settings, Architecture)),
        "per_person": settings["per_person"],
    }
    torch.manual_seed(run.seed)
    network = _network(values)
    batches = SeriesBatches(training, preparation, augmentation), SeriesBatches(held, preparation)
    losses: list[float] = []
    costs = train_network(network, *batches, msgspec.convert(settings["training"], Schedule), run, losses)
    return Model(values | {"validation_costs": costs, "training_losses": losses}, weights_of(network))


def predict(model: Model, items: Items, device: str) -> Items:
    return pooled_scores(*score_series(model, items.table, device), model.values["per_person"])


def selection_for(training: pd.DataFrame, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Unless told, the papers' gyroscope, if most of the training series have one."""
    sensors = settings.get("sensors") or ["gyr" if np.mean(training["gyr"] >= 0) >= 0.5 else "acc"]
    return {"sensors": sensors, "segments": settings.get("segments")}


def score_series(model: Model, table: pd.DataFrame, device: str) -> tuple[pd.DataFrame, FloatArray]:
    """The rows that the model can read, and each one's probability of a case."""
    table = chosen_series(table, model.values)
    if not len(table):
        return table, np.empty(0)
    network, batches = load_network(model, table)
    return table, probabilities(network, batches, use_device(device))[:, 1]


def load_network(model: Model, table: pd.DataFrame) -> tuple[nn.Module, SeriesBatches]:
    network = with_weights(_network(model.values), model.arrays)
    return network, SeriesBatches(table, Preparation(**model.values["preparation"]))


def _network(values: Mapping[str, Any]) -> nn.Module:
    preparation = Preparation(**values["preparation"])
    architecture = Architecture(**values["architecture"])
    return Cnn(architecture, len(preparation.sensors), preparation.channels, preparation.samples)


def _fitting_samples(training: pd.DataFrame) -> int:
    """Enough for nearly all series. The blocks' pooling drops a remainder, so the length is one that leaves none."""
    wanted = np.clip(np.percentile(training["samples"], 95), MIN_SAMPLES, _MAX_SAMPLES)
    return MIN_SAMPLES + 256 * int(np.ceil((wanted - MIN_SAMPLES) / 256))
