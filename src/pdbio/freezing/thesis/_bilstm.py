"""Learner: the bidirectional LSTM of M5 and M6."""

import math

import torch
from torch import nn

from pdbio.learning import NetworkLearner


class BiLstm(nn.Module):
    """Stacked bidirectional layers on a row read as a sequence, whether of samples or of features.

    The thesis feeds one value per step and has three units per input value. Feeding several values per step
    shortens the sequence, which is what makes a CPU enough.
    """

    def __init__(
        self, shape: list[int], classes: int, layers: int, units_per_value: float, values_per_step: int
    ) -> None:
        super().__init__()
        self.values_per_step = values_per_step
        units = max(round(units_per_value * math.prod(shape)), 1)
        self.lstm = nn.LSTM(values_per_step, units, layers, batch_first=True, bidirectional=True)
        self.output = nn.Linear(2 * units, classes)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        values = rows.flatten(1)
        steps = nn.functional.pad(values, (0, -values.shape[1] % self.values_per_step))
        _, (last, _) = self.lstm(steps.unflatten(1, (-1, self.values_per_step)))
        return self.output(torch.cat([last[-2], last[-1]], dim=1))


_LEARNER = NetworkLearner(BiLstm)
fit, predict = _LEARNER.fit, _LEARNER.predict
