"""Learner: the thesis's dense network, one per view, and its CNN with the four views as channels."""

from collections.abc import Mapping

import torch
from torch import nn

from pdbio._arrays import Array
from pdbio.imaging.models._bagged import BaggedNetworks, Decaying, Settings

_FILTERS = 18


class _Edges(nn.Module):
    """Half of a symmetric matrix says it all."""

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        rows, columns = torch.triu_indices(matrices.shape[-1], matrices.shape[-1], offset=1)
        return matrices[:, 0, rows, columns]


class MatrixNetwork(Decaying):
    def __init__(self, shape: tuple[int, ...], settings: Settings, shared: Mapping[str, Array]) -> None:
        super().__init__(settings)
        views, regions, _ = shape
        front: list[nn.Module]
        if settings["network"] == "dense":
            front, width = [_Edges(), nn.Linear(regions * (regions - 1) // 2, 128), nn.ReLU()], 128
        else:
            front = [nn.Conv2d(views, _FILTERS, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2), nn.Flatten()]
            width = _FILTERS * (regions // 2) ** 2
        dropout = nn.Dropout(settings["dropout"])
        self.layers = nn.Sequential(*front, dropout, nn.Linear(width, 64), nn.ReLU(), dropout, nn.Linear(64, 2))

    def forward(self, matrices: torch.Tensor) -> torch.Tensor:
        return self.layers(matrices)


_LEARNER = BaggedNetworks(MatrixNetwork, lambda settings: settings["network"] == "dense")
fit, predict = _LEARNER.fit, _LEARNER.predict
