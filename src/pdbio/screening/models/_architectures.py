"""The convolutional networks of Zhang et al. (2020). Two logits stand for their one sigmoid unit."""

from dataclasses import dataclass
from typing import Literal

import torch
from torch import nn

# The shortest input that leaves one value after the eight blocks.
MIN_SAMPLES = 1152
_EIGHT_BLOCKS = ((8, 5), (16, 5), (32, 4), (32, 4), (64, 4), (64, 4), (128, 4), (128, 5))  # filters, kernel
# VGG-16's thirteen layers at a quarter of their width. The paper's text gives no sizes.
_VGG_BLOCKS = ((16, 2), (32, 2), (64, 3), (128, 3), (128, 3))  # filters, layers
_DENSE_UNITS = {"eight_blocks": (), "vgg16": (256, 256), "vgg_like": (256,)}


@dataclass(frozen=True)
class Architecture:
    """With `separate_sensors`, each sensor has its own convolutions, which meet at the dense layers."""

    layers: Literal["eight_blocks", "vgg16", "vgg_like"]
    batch_norm: bool
    pooling: Literal["max", "average"]
    dropout: float
    separate_sensors: bool


class Cnn(nn.Module):
    def __init__(self, architecture: Architecture, sensors: int, channels: int, samples: int) -> None:
        super().__init__()
        towers = sensors if architecture.separate_sensors else 1
        self.towers = nn.ModuleList(_tower(architecture, channels // towers) for _ in range(towers))
        with torch.no_grad():
            width = towers * self.towers[0].eval()(torch.zeros(1, channels // towers, samples)).shape[1]
        layers: list[nn.Module] = []
        for units in _DENSE_UNITS[architecture.layers]:
            layers += [nn.Linear(width, units), nn.ReLU()]
            width = units
        self.dense = nn.Sequential(*layers, nn.Linear(width, 2))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        parts = zip(self.towers, x.chunk(len(self.towers), dim=1), strict=True)
        return self.dense(torch.cat([tower(part) for tower, part in parts], dim=1))


def _tower(architecture: Architecture, channels: int) -> nn.Module:
    if architecture.layers == "eight_blocks":
        blocks = [[(filters, kernel, 0)] for filters, kernel in _EIGHT_BLOCKS]
    else:
        blocks = [[(filters, 3, 1)] * count for filters, count in _VGG_BLOCKS]
    layers: list[nn.Module] = []
    for block in blocks:
        for filters, kernel, padding in block:
            convolution = nn.Conv1d(channels, filters, kernel, padding=padding, bias=not architecture.batch_norm)
            # With PyTorch's smaller default, the signal fades over eight blocks unless they are normalised.
            nn.init.kaiming_normal_(convolution.weight, nonlinearity="relu")
            layers += [convolution, *[nn.BatchNorm1d(filters)] * architecture.batch_norm, nn.ReLU()]
            channels = filters
        pool = nn.MaxPool1d(2) if architecture.pooling == "max" else nn.AvgPool1d(2)
        layers += [pool, nn.Dropout(architecture.dropout)]
    return nn.Sequential(*layers, nn.Flatten())
