"""Make a learner of a network for connectomes, trained once per balanced bag."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import numpy as np
import torch
from torch import nn

from pdbio._arrays import Array, FloatArray
from pdbio._seeds import derive_seed
from pdbio.imaging.models._graph import shared_graph
from pdbio.imaging.models._matrices import by_largest, layout_of, members_of, root_shares
from pdbio.learning import (
    InMemory,
    Items,
    Model,
    Run,
    Schedule,
    member_arrays,
    pooled_scores,
    probabilities,
    train_network,
    use_device,
    weights_of,
    with_prefix,
    with_weights,
)

Settings = Mapping[str, Any]
_DOMINANT, _SCANS_PER_DOMINANT = 15, 8


class Decaying(nn.Module):
    """A network with Adam's kind of weight decay."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._decay = settings["weight_decay"]

    def penalty(self) -> torch.Tensor | float:
        return self._decay / 2 * sum(one.square().sum() for one in self.parameters()) if self._decay else 0.0


def shared_arrays(train: Items, settings: Settings) -> dict[str, Array]:
    """What all bags take from the training scans.

    Edges keep one scale, so that rare ones add little noise. The attention readout evens them out a little.
    """
    arrays, counts = {}, train.arrays["counts"]
    if "neighbours" in settings:
        as_published = settings.get("as_published", False)
        arrays["graph"] = shared_graph(train.arrays["centres_mm"], counts, settings["neighbours"], as_published)
    if settings["centre"]:
        shares = root_shares(counts)
        arrays["mean"], spread = shares.mean(axis=0), shares.std(axis=0)
        arrays["scale"] = np.array(max(spread.max(), 1e-9), np.float32)
        if settings.get("readout") == "attention" and spread.any():
            arrays["scale"] = 0.4 * spread + 1.6 * np.median(spread[spread > 0])
            arrays |= _dominant_patterns(matrices_of(train, arrays))
    return arrays


def _dominant_patterns(matrices: FloatArray) -> dict[str, Array]:
    """The first principal components, and by how much each exceeds the next after them.

    A few patterns, such as a scanner's, hold much of the variance. Left so, they are all that a network learns in its
    first hundreds of steps.
    """
    rows, count = matrices.reshape(len(matrices), -1), min(_DOMINANT, len(matrices) // _SCANS_PER_DOMINANT)
    variances, loadings = np.linalg.eigh((rows @ rows.T).astype(float))
    sizes, loadings = np.sqrt(np.maximum(variances[::-1], 1e-9)), loadings[:, ::-1]
    patterns = loadings[:, :count].T.astype(np.float32) @ rows / sizes[:count, None].astype(np.float32)
    return {"patterns": patterns, "excess": (1 - sizes[count] / sizes[:count]).astype(np.float32)}


def matrices_of(scans: Items, shared: Mapping[str, Array]) -> FloatArray:
    """(scans, views, regions, regions)"""
    counts = scans.arrays["counts"]
    if "mean" not in shared:
        return by_largest(counts)
    x = (root_shares(counts) - shared["mean"]) / shared["scale"]
    if "patterns" in shared and len(x):
        x -= ((x.reshape(len(x), -1) @ shared["patterns"].T * shared["excess"]) @ shared["patterns"]).reshape(x.shape)
    return x


def member_run(run: Run, number: int) -> Run:
    """Also seeds the member's first weights."""
    own = replace(run, seed=derive_seed(run.seed, number), scratch=run.scratch and run.scratch / str(number))
    torch.manual_seed(own.seed)
    return own


@dataclass(frozen=True)
class BaggedNetworks:
    """`build(shape, settings, shared)` gives a network. `per_view(settings)` says if each view gets its own."""

    build: Callable[[tuple[int, ...], Settings, Mapping[str, Array]], nn.Module]
    per_view: Callable[[Settings], bool] = lambda settings: False

    def fit(self, train: Items, valid: Items, settings: Settings, run: Run) -> Model:
        shared = shared_arrays(train, settings)
        x, valid_x = (matrices_of(rows, shared) for rows in (train, valid))
        bags, every = members_of(settings, train, run.seed)
        views = [[view] for view in every] if self.per_view(settings) else [every]
        members = [(bag, own) for bag in bags for own in views]
        members = members[:1] if run.prunes else members  # a search judges by the first
        arrays, costs = dict(shared), []
        for number, (bag, own) in enumerate(members):
            own_run = member_run(run, number)
            network = self.build(x[:, own].shape[1:], settings, shared)
            examples = InMemory(x[bag][:, own], train.truth[bag]), InMemory(valid_x[:, own], valid.truth)
            costs.append(train_network(network, *examples, msgspec.convert(settings["training"], Schedule), own_run))
            arrays |= with_prefix(str(number), weights_of(network))
        values = {"settings": settings, "views": [own for _, own in members], "validation_costs": costs[0]}
        return Model(values | layout_of(train), arrays)

    def predict(self, model: Model, items: Items, device: str) -> Items:
        p = [probabilities(one, InMemory(x, items.truth), use_device(device)) for one, x in self.members(model, items)]
        return pooled_scores(items.table, np.mean(p, axis=0)[:, 1], "mean")

    def members(self, model: Model, items: Items) -> Iterator[tuple[nn.Module, FloatArray]]:
        """Each network, with its input."""
        x = matrices_of(items, model.arrays)
        for number, own in enumerate(model.values["views"]):
            network = self.build(x[:, own].shape[1:], model.values["settings"], model.arrays)
            yield with_weights(network, member_arrays(model, str(number))), x[:, own]
