"""The graph network of stored `gcn` models whose readout is `mean`. It is never trained."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import nn
from torch_geometric.nn import GATConv

from pdbio._arrays import Array


class MeanReadout(nn.Module):
    """A second layer of attention votes in each region, and all regions count alike."""

    graph: torch.Tensor

    def __init__(self, encoder: nn.Module, graph: Array, settings: Mapping[str, Any]) -> None:
        super().__init__()
        self.register_buffer("graph", torch.from_numpy(graph), persistent=False)
        self.encoder = encoder
        self.heads = GATConv(settings["output_units"], settings["head_units"], settings["heads"])
        self.classes = GATConv(settings["heads"] * settings["head_units"], 2)

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        regions, links = self._as_one_graph(matrices)
        votes = nn.functional.elu(self.classes(nn.functional.elu(self.heads(regions, links)), links))
        return votes.log_softmax(dim=1).unflatten(0, (len(matrices), -1)).mean(dim=1)

    def attention(self, matrices: torch.Tensor) -> torch.Tensor:
        """(scans, regions): what each region gets from the head that favours it most, where 1 is an even share."""
        regions, links = self._as_one_graph(matrices)
        found: Any = self.heads(regions, links, return_attention_weights=True)
        (source, target), weights = found[1]
        against_even = weights * torch.bincount(target)[target, None]
        received = torch.zeros(len(regions), weights.shape[1]).index_add_(0, source, against_even)
        return (received / torch.bincount(source)[:, None]).amax(dim=1).unflatten(0, (len(matrices), -1))

    def _as_one_graph(self, matrices: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """All scans' encoded regions, and the links within each scan."""
        offsets = torch.arange(len(matrices), device=self.graph.device) * len(self.graph)
        return self.encoder(matrices).flatten(0, 1), (self.graph.nonzero().T[:, None] + offsets[:, None]).flatten(1)
