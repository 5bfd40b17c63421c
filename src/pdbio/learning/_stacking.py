"""Learner: a small network on the members' probabilities, which stay frozen."""

import math

from torch import nn

from pdbio.learning._networks import NetworkLearner


def build_stacker(shape: list[int], classes: int, hidden_units: int) -> nn.Module:
    return nn.Sequential(
        nn.Flatten(), nn.Linear(math.prod(shape), hidden_units), nn.ReLU(), nn.Linear(hidden_units, classes)
    )


_LEARNER = NetworkLearner(build_stacker)
fit, predict = _LEARNER.fit, _LEARNER.predict
