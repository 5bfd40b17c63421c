"""Make a learner of any PyTorch network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np
import torch
from torch import nn

from pdbio.learning._items import Items
from pdbio.learning._model import Model, Run
from pdbio.learning._training import (
    InMemory,
    Schedule,
    probabilities,
    train_network,
    use_device,
    weights_of,
    with_weights,
)

_CLIP_DEVIATIONS = 10.0  # one knock on a sensor should not saturate a network
_SCALER_ROWS = 1024


class Standardise(nn.Module):
    """Scales each channel (the last axis) by the training rows' moments, which are stored with the weights."""

    mean: torch.Tensor
    deviation: torch.Tensor

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(channels))
        self.register_buffer("deviation", torch.ones(channels))

    def fit(self, x: torch.Tensor) -> None:
        # In parts, because images are held as bytes and would take eight times the memory at once.
        parts = [part.reshape(-1, x.shape[-1]) for part in x.split(_SCALER_ROWS)]
        count = sum(map(len, parts))
        mean = torch.stack([part.double().sum(dim=0) for part in parts]).sum(dim=0) / count
        variance = torch.stack([(part.double() - mean).square().sum(dim=0) for part in parts]).sum(dim=0) / count
        self.mean.copy_(mean)
        self.deviation.copy_(torch.where(variance > 1e-20, variance.sqrt(), 1.0))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return ((x.float() - self.mean) / self.deviation).clamp(-_CLIP_DEVIATIONS, _CLIP_DEVIATIONS)


@dataclass(frozen=True)
class NetworkLearner:
    """`build(shape, classes, **architecture)` gives a network from one row's shape to logits.

    Of a model's settings, those under `training` are its Schedule, and the others its architecture.
    """

    build: Callable[..., nn.Module]

    def fit(self, train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
        architecture = {key: value for key, value in settings.items() if key != "training"}
        values = {"shape": list(train.arrays["x"].shape[1:]), "classes": run.classes, "architecture": architecture}
        torch.manual_seed(run.seed)
        scaler, network = self._assemble(values)
        scaler.fit(torch.from_numpy(train.arrays["x"]))
        schedule = msgspec.convert(settings["training"], Schedule)
        costs = train_network(network, _examples(train), _examples(valid), schedule, run)
        return Model({**values, "validation_costs": costs}, weights_of(network))

    def predict(self, model: Model, items: Items, device: str) -> Items:
        _, network = self._assemble(model.values)
        p = probabilities(with_weights(network, model.arrays), _examples(items), use_device(device))
        return Items(items.table, {"x": p.astype(np.float32)})

    def _assemble(self, values: Mapping[str, Any]) -> tuple[Standardise, nn.Module]:
        scaler = Standardise(values["shape"][-1])
        return scaler, nn.Sequential(scaler, self.build(values["shape"], values["classes"], **values["architecture"]))


def _examples(items: Items) -> InMemory:
    return InMemory(items.arrays["x"], items.truth)
