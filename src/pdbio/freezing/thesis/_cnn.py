"""Learner: the CNN of M1 to M4."""

import torch
from torch import nn

from pdbio.learning import NetworkLearner

_LEAKY_SLOPE = 0.3


class Cnn(nn.Module):
    """Blocks of convolution, LeakyReLU, pooling and dropout, then dense layers.

    The thesis does not state its padding; here a convolution keeps the image's size. Its images had three colour
    channels, which `channels` reproduces by repeating the one that we compute.
    """

    def __init__(
        self,
        shape: list[int],
        classes: int,
        channels: int,
        filters: list[int],
        kernel_px: int,
        block_dropout: float,
        dense_units: list[int],
        dense_dropout: float,
    ) -> None:
        super().__init__()
        self.channels = channels
        layers: list[nn.Module] = []
        side_px, width = shape[0], channels
        for count in filters:
            # Pooling before the activation gives the same values for a quarter of the work.
            layers += [
                nn.ZeroPad2d(((kernel_px - 1) // 2, kernel_px // 2) * 2),
                nn.Conv2d(width, count, kernel_px),
                nn.MaxPool2d(2, ceil_mode=True),
                nn.LeakyReLU(_LEAKY_SLOPE),
                nn.Dropout(block_dropout),
            ]
            side_px, width = (side_px + 1) // 2, count
        layers.append(nn.Flatten())
        width *= side_px**2
        for units in dense_units:
            layers += [nn.Linear(width, units), nn.LeakyReLU(_LEAKY_SLOPE), nn.Dropout(dense_dropout)]
            width = units
        self.layers = nn.Sequential(*layers, nn.Linear(width, classes))
        self.layers.to(memory_format=torch.channels_last)

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        return self.layers(images.expand(-1, -1, -1, self.channels).permute(0, 3, 1, 2))


_LEARNER = NetworkLearner(Cnn)
fit, predict = _LEARNER.fit, _LEARNER.predict
