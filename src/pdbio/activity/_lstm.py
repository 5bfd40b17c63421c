"""Learner: the LSTM of McDaniel's thesis (2019), chapter 2."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import msgspec
import numpy as np
import torch

from pdbio.activity._pieces import with_signal
from pdbio.activity._recurrent import Architecture, StackedLstm
from pdbio.activity._series import Series
from pdbio.learning import (
    Items,
    Model,
    Run,
    Schedule,
    Standardise,
    probabilities,
    train_network,
    use_device,
    weights_of,
    with_weights,
)


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """The scaler sees the training people's continuous series, each sample once. Each epoch shuffles the windows."""
    torch.set_flush_denormal(True)  # gradients that fade over a long window would slow a CPU many times over
    train, valid = (with_signal(rows, settings.get("signal")) for rows in (train, valid))
    length, series = settings["window_samples"], Series(train)
    values = {
        "class_names": train.class_names,
        "channels": series.samples.shape[1],
        "window_samples": length,
        "signal": settings.get("signal"),
        "architecture": asdict(msgspec.convert(settings, Architecture)),
    }
    torch.manual_seed(run.seed)
    scaler = Standardise(values["channels"])
    scaler.fit(torch.from_numpy(series.samples))
    network = _network(scaler, values)
    windows = series.tiled(length, max(round(settings["stride_share"] * length), 1))
    held = (Series(valid) if len(valid) else series).centred(length)
    costs = train_network(network, windows, held, msgspec.convert(settings["training"], Schedule), run)
    return Model(values | {"validation_costs": costs}, weights_of(network))


def predict(model: Model, items: Items, device: str) -> Items:
    network = with_weights(_network(Standardise(model.values["channels"]), model.values), model.arrays)
    items = with_signal(items, model.values["signal"])
    p = probabilities(network, Series(items).centred(model.values["window_samples"]), use_device(device))
    # An unbounded activation can overflow on a window unlike any that it was trained on.
    return Items(items.table, {"x": np.nan_to_num(p, nan=1 / p.shape[1]).astype(np.float32)})


def _network(scaler: Standardise, values: Mapping[str, Any]) -> StackedLstm:
    return StackedLstm(scaler, values["channels"], len(values["class_names"]), Architecture(**values["architecture"]))
