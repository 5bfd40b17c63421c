"""Learner: the recurrent network of the mPower study by pedroig. One LSTM per series of a record."""

import math
from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np
import pandas as pd
import torch
from torch import nn

from pdbio._arrays import IntArray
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
from pdbio.models import SENSORS
from pdbio.screening._series import RATE_HZ
from pdbio.screening.models._batches import Preparation, SeriesBatches, chosen_series

_SCALE_RECORDS = 100


class Lstms(nn.Module):
    """From (records, branches, channels, samples). Each branch's state at its true end goes to one dense layer.

    Feeding several samples per step shortens the sequence, which is what makes a CPU enough. Departure: each channel is
    divided by its size in the training records, since a standing person's signal is a hundredth of a walker's.
    """

    scale: torch.Tensor

    def __init__(self, branches: int, channels: int, units: int, samples_per_step: int) -> None:
        super().__init__()
        self.samples_per_step = samples_per_step
        self.lstms = nn.ModuleList(
            nn.LSTM(channels * samples_per_step, units, batch_first=True) for _ in range(branches)
        )
        self.output = nn.Linear(branches * units, 2)
        self.register_buffer("scale", torch.ones(branches, channels, 1))

    def fit_scale(self, x: torch.Tensor) -> None:
        sizes = (x.square().sum(dim=3) / x.count_nonzero(dim=3)).sqrt().nanmedian(dim=0).values
        self.scale.copy_(sizes.nan_to_num(1)[..., None])

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        states = []
        for lstm, branch in zip(self.lstms, (x / self.scale).unbind(1), strict=True):
            steps = branch.transpose(1, 2).unflatten(1, (-1, self.samples_per_step)).flatten(2)
            # Padding is zeros, so a series ends with its last step that is not. A missing one has length 0.
            lengths = (steps.any(dim=2) * torch.arange(1, steps.shape[1] + 1, device=x.device)).amax(dim=1)
            outputs, _ = lstm(steps[:, : max(int(lengths.max()), 1)])
            states.append(outputs[torch.arange(len(x)), lengths - 1] * (lengths > 0)[:, None])
        return self.output(torch.cat(states, dim=1))


class _RecordBatches:
    def __init__(self, table: pd.DataFrame, values: Mapping[str, Any]) -> None:
        table = chosen_series(table, values)
        table = table[_branches(table).isin(values["branches"])]
        self.records = table.drop_duplicates("item")
        self.truth = self.records["truth"].to_numpy(np.int64)
        self._series = np.full((len(self.records), len(values["branches"])), -1)
        record = pd.Index(self.records["item"]).get_indexer(table["item"])
        self._series[record, pd.Index(values["branches"]).get_indexer(_branches(table))] = np.arange(len(table))
        self._preparation = Preparation(values["sensors"], values["samples"], values["normalise"], False)
        self._batches = SeriesBatches(table, self._preparation)

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        series = self._series[rows]
        x = torch.zeros(*series.shape, self._preparation.channels, self._preparation.samples)
        x[torch.from_numpy(series >= 0)] = self._batches.inputs(series[series >= 0], training)
        return x


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """Unless told, it takes each sensor that most of the training series have."""
    common = [sensor for sensor in SENSORS if np.mean(train.table[sensor] >= 0) >= 0.5]
    values = {"sensors": settings.get("sensors") or common, "segments": settings.get("segments")}
    training = chosen_series(train.table, values)
    cases_among(training)
    longest, step = min(training["samples"].max(), settings["length_s"] * RATE_HZ), settings["samples_per_step"]
    values |= {key: settings[key] for key in ("units", "samples_per_step", "normalise", "per_person")}
    values |= {"branches": sorted(set(_branches(training))), "samples": step * math.ceil(longest / step)}
    torch.manual_seed(run.seed)
    network = _network(values)
    batches = _RecordBatches(train.table, values), _RecordBatches(valid.table, values)
    some = np.random.default_rng(run.seed).permutation(len(batches[0].truth))[:_SCALE_RECORDS]
    network.fit_scale(batches[0].inputs(some, training=False))
    costs = train_network(network, *batches, msgspec.convert(settings["training"], Schedule), run)
    return Model(values | {"validation_costs": costs}, weights_of(network))


def predict(model: Model, items: Items, device: str) -> Items:
    batches = _RecordBatches(items.table, model.values)
    network = with_weights(_network(model.values), model.arrays)
    p_case = probabilities(network, batches, use_device(device))[:, 1] if len(batches.truth) else np.empty(0)
    return pooled_scores(batches.records, p_case, model.values["per_person"])


def _network(values: Mapping[str, Any]) -> Lstms:
    return Lstms(len(values["branches"]), 3 * len(values["sensors"]), values["units"], values["samples_per_step"])


def _branches(table: pd.DataFrame) -> pd.Series:
    return table["segment"] + "." + table["site"]
