"""Learner: the multi-view graph network with attention (McDaniel 2019, chapter 3)."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import nn
from torch_geometric.nn import DenseGCNConv, GATConv

from pdbio._arrays import Array
from pdbio.imaging.models._bagged import BaggedNetworks, Decaying, Settings


class ViewEncoder(nn.Module):
    """Two graph convolutions that all views share, then the maximum over views. A region's input is its matrix row."""

    graph: torch.Tensor

    def __init__(self, settings: Settings, graph: Array) -> None:
        super().__init__()
        self.register_buffer("graph", torch.from_numpy(graph), persistent=False)
        self.first = DenseGCNConv(len(graph), settings["hidden_units"])
        self.second = DenseGCNConv(settings["hidden_units"], settings["output_units"])
        self.dropout = nn.Dropout(settings["dropout"])

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        hidden = self.dropout(self.first(matrices.flatten(0, 1), self.graph).relu())
        return self.second(hidden, self.graph).relu().unflatten(0, matrices.shape[:2]).amax(dim=1)


class GraphNetwork(Decaying):
    def __init__(self, shape: tuple[int, ...], settings: Settings, shared: Mapping[str, Array]) -> None:
        super().__init__(settings)
        self.encoder = ViewEncoder(settings, shared["graph"])
        self.heads = GATConv(settings["output_units"], settings["head_units"], settings["heads"])
        self.classes = GATConv(settings["heads"] * settings["head_units"], 2)
        self.dropout = nn.Dropout(settings["dropout"])

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        regions, links = self._as_one_graph(matrices)
        attended = self.dropout(nn.functional.elu(self.heads(self.dropout(regions), links)))
        votes = nn.functional.elu(self.classes(attended, links)).log_softmax(dim=1)
        return votes.unflatten(0, (len(matrices), -1)).mean(dim=1)

    def attention(self, matrices: torch.Tensor) -> torch.Tensor:
        """(scans, regions): what each region gets from the head that favours it most, where 1 is an even share."""
        regions, links = self._as_one_graph(matrices)
        found: Any = self.heads(regions, links, return_attention_weights=True)
        (source, target), weights = found[1]
        against_even = weights * torch.bincount(target)[target, None]
        received = torch.zeros(len(regions), weights.shape[1]).index_add_(0, source, against_even)
        return (received / torch.bincount(source)[:, None]).amax(dim=1).unflatten(0, (len(matrices), -1))

    def _as_one_graph(self, matrices: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        graph = self.encoder.graph
        offsets = torch.arange(len(matrices), device=graph.device) * len(graph)
        return self.encoder(matrices).flatten(0, 1), (graph.nonzero().T[:, None] + offsets[:, None]).flatten(1)


LEARNER = BaggedNetworks(GraphNetwork)
fit, predict = LEARNER.fit, LEARNER.predict
