"""Learner: the siamese multi-view graph network (Zhang et al. 2018), which says if two scans are of one class.

Departure: a scan's score is how much more it matches the mean training case than the mean control, so that it can be
judged on people as the other models are.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import msgspec
import numpy as np
import torch
from torch import nn

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.imaging.models._bagged import Decaying, Settings, matrices_of, member_run, shared_arrays
from pdbio.imaging.models._gcn import ViewEncoder
from pdbio.imaging.models._matrices import layout_of, members_of
from pdbio.learning import (
    Items,
    Model,
    Run,
    Schedule,
    member_arrays,
    pooled_scores,
    train_network,
    weights_of,
    with_prefix,
    with_weights,
)


class Siamese(Decaying):
    def __init__(self, settings: Settings, shared: Mapping[str, Array]) -> None:
        super().__init__(settings)
        self.encoder = ViewEncoder(settings, shared["graph"])
        self.verdict = nn.Linear(len(shared["graph"]), 2)

    def encode(self, matrices: torch.Tensor) -> torch.Tensor:
        return nn.functional.normalize(self.encoder(matrices), dim=2, eps=1e-3)

    def forward(self, pairs: torch.Tensor) -> torch.Tensor:
        return self.verdict((self.encode(pairs[:, 0]) * self.encode(pairs[:, 1])).sum(dim=2))


@dataclass(frozen=True)
class _Pairs:
    first: FloatArray
    second: FloatArray
    positions: IntArray
    truth: IntArray

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        one, other = self.positions[rows].T
        return torch.from_numpy(np.stack([self.first[one], self.second[other]], axis=1))


def fit(train: Items, valid: Items, settings: Settings, run: Run) -> Model:
    shared = shared_arrays(train, settings)
    bags = members_of(settings, train, run.seed)[0][: 1 if run.prunes else None]
    arrays, costs = dict(shared), []
    for number, bag in enumerate(map(train.take, bags)):
        own_run = member_run(run, number)
        network = Siamese(settings, shared)
        taught, judged = (_pairs(rows, bag, shared, settings["pairs_per_scan"], own_run.seed) for rows in (bag, valid))
        costs.append(train_network(network, taught, judged, msgspec.convert(settings["training"], Schedule), own_run))
        with torch.inference_mode():
            known = network.cpu().eval().encode(torch.from_numpy(matrices_of(bag, shared))).numpy()
        arrays |= with_prefix(f"network{number}", weights_of(network))
        means = np.stack([known[bag.truth == label].mean(axis=0) for label in (0, 1)])
        arrays |= with_prefix(f"known{number}", {"means": means})
    return Model({"settings": settings, "bags": len(bags), "validation_costs": costs[0]} | layout_of(train), arrays)


def predict(model: Model, items: Items, device: str) -> Items:
    x, p_case = torch.from_numpy(matrices_of(items, model.arrays)), []
    for number in range(model.values["bags"]):
        network, known = Siamese(model.values["settings"], model.arrays), member_arrays(model, f"known{number}")
        with_weights(network, member_arrays(model, f"network{number}")).eval()
        # Formats 1 and 2 hold each training scan.
        partners, truth = (known["means"], np.arange(2)) if "means" in known else (known["encoded"], known["truth"])
        with torch.inference_mode():
            likeness = torch.einsum("arf,brf->abr", network.encode(x), torch.from_numpy(partners))
            same = network.verdict(likeness).double().softmax(dim=2)[..., 1].numpy()
        control, case = (same[:, truth == label].mean(axis=1) for label in (0, 1))
        p_case.append((1 + case - control) / 2)
    return pooled_scores(items.table, np.mean(p_case, axis=0), "mean")


def _pairs(scans: Items, partners: Items, shared: Mapping[str, Array], per_scan: int, seed: int) -> _Pairs:
    """Never two scans of one person, which would teach identity."""
    positions = np.argwhere(scans.table["subject"].to_numpy(str)[:, None] != partners.table["subject"].to_numpy(str))
    positions = np.random.default_rng(seed).permutation(positions)[: per_scan * len(scans)]
    same = scans.truth[positions[:, 0]] == partners.truth[positions[:, 1]]
    return _Pairs(matrices_of(scans, shared), matrices_of(partners, shared), positions, same.astype(np.int64))
