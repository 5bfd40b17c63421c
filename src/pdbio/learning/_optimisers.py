"""PyTorch's optimisers by name."""

from collections.abc import Callable
from functools import partial

import torch

# Where PyTorch's defaults differ from those of Keras, which the published networks were trained with, Keras's.
_CLASSES: dict[str, Callable[..., torch.optim.Optimizer]] = {
    "adam": torch.optim.Adam,
    "nadam": torch.optim.NAdam,
    "sgd": torch.optim.SGD,
    "rmsprop": partial(torch.optim.RMSprop, alpha=0.9, eps=1e-7),
    "adagrad": partial(torch.optim.Adagrad, eps=1e-7),
    "adadelta": partial(torch.optim.Adadelta, rho=0.95, eps=1e-7),
}


def optimiser_of(name: str, network: torch.nn.Module, learning_rate: float) -> torch.optim.Optimizer:
    # An optimiser imports this on its way, in 2 s. Named here, the fork server loads it once for all jobs.
    _ = torch._dynamo
    return _CLASSES[name](network.parameters(), lr=learning_rate)
