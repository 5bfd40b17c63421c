"""Learner: the multi-view graph network with attention (McDaniel 2019, chapter 3)."""

from collections.abc import Mapping

import torch
from torch import nn
from torch_geometric.nn import DenseGCNConv, GATConv

from pdbio._arrays import Array
from pdbio.imaging.models._bagged import BaggedNetworks, Decaying, Settings
from pdbio.stored import MeanReadout

# What all regions share learns far faster than their own filters, and would otherwise learn the people by heart first.
_SHARED_GAIN = 0.05


class ViewEncoder(nn.Module):
    """Two graph convolutions that all views share, then the maximum over views. A region's input is its matrix row.

    `as_published`, they are equation 3.3: without biases, and ending in a softmax.
    """

    graph: torch.Tensor

    def __init__(self, settings: Settings, graph: Array) -> None:
        super().__init__()
        self.register_buffer("graph", torch.from_numpy(graph), persistent=False)
        self.as_published = settings.get("as_published", False)
        self.first = DenseGCNConv(len(graph), settings["hidden_units"], bias=not self.as_published)
        self.second = DenseGCNConv(settings["hidden_units"], settings["output_units"], bias=not self.as_published)
        self.dropout = nn.Dropout(settings["dropout"])

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        hidden = self.second(self.dropout(self.first(matrices.flatten(0, 1), self.graph).relu()), self.graph)
        features = hidden.softmax(dim=2) if self.as_published else hidden.relu()
        return features.unflatten(0, matrices.shape[:2]).amax(dim=1)


class GraphNetwork(Decaying):
    """Heads of attention among neighbours, then the regions' sum, each weighted by the attention that it gets.

    The convolutions treat all regions alike, so their sum cannot tell one region's edge from another's. Unless the
    network is `as_published`, each region therefore has its own filter for its row, and its own bias in attention.
    """

    def __init__(self, shape: tuple[int, ...], settings: Settings, shared: Mapping[str, Array]) -> None:
        super().__init__(settings)
        (views, regions, _), width = shape, settings["heads"] * settings["head_units"]
        self.encoder = ViewEncoder(settings, shared["graph"])
        self.heads = GATConv(settings["output_units"], settings["head_units"], settings["heads"])
        self.relevance = nn.Linear(width, 1, bias=False)
        self.classes = nn.Linear(width, 2)
        self.dropout = nn.Dropout(settings["dropout"])
        if not self.encoder.as_published:
            self.filters = nn.Parameter(torch.zeros(views, regions, regions))
            self.biases = nn.Parameter(torch.zeros(regions))

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        votes, weights = self._votes_and_weights(matrices)
        return (weights[..., None] * votes).sum(dim=1)

    def attention(self, matrices: torch.Tensor) -> torch.Tensor:
        """(scans, regions): each region's weight in the sum, where 1 is an even share."""
        weights = self._votes_and_weights(matrices)[1]
        return weights * weights.shape[1]

    def _votes_and_weights(self, matrices: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The last layer is linear, so it may come before the sum."""
        regions = self.dropout(self.encoder(matrices))
        features = nn.functional.elu(self.heads(*_as_one_graph(regions, self.encoder.graph)))
        features = features.unflatten(0, regions.shape[:2])
        votes, relevance = self.classes(self.dropout(features)), self.relevance(features)[..., 0]
        if self.encoder.as_published:
            return votes, relevance.softmax(dim=1)
        own = torch.einsum("svrc,vrc->sr", self.dropout(matrices), self.filters) / matrices.shape[1]
        return _SHARED_GAIN * votes + torch.stack([-own, own], dim=2), (
            _SHARED_GAIN * relevance.tanh() + self.biases
        ).softmax(dim=1)


def _as_one_graph(regions: torch.Tensor, graph: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """All scans' regions, and the links within each scan."""
    offsets = torch.arange(len(regions), device=graph.device) * len(graph)
    return regions.flatten(0, 1), (graph.nonzero().T[:, None] + offsets[:, None]).flatten(1)


def _network(shape: tuple[int, ...], settings: Settings, shared: Mapping[str, Array]) -> nn.Module:
    if settings["readout"] == "mean":
        return MeanReadout(ViewEncoder(settings, shared["graph"]), shared["graph"], settings)
    return GraphNetwork(shape, settings, shared)


LEARNER = BaggedNetworks(_network)
fit, predict = LEARNER.fit, LEARNER.predict
