"""The one training loop: seeded, stopped early on held-aside people, and resumable."""

import copy
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import torch
from torch import nn

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio._progress import log
from pdbio._seeds import derive_seed
from pdbio.errors import InputError
from pdbio.learning._model import Run

_PREDICTION_BATCH = 256


@dataclass(frozen=True)
class Schedule:
    """`stop_on` is measured on the validation rows: their accuracy, or their loss with all classes weighted equally."""

    optimiser: Literal["adam", "rmsprop"]
    learning_rate: float
    batch_size: int
    max_epochs: int
    patience_epochs: int
    stop_on: Literal["loss", "accuracy"]


def use_device(name: str) -> torch.device:
    if name == "cuda":
        if not torch.cuda.is_available():
            raise InputError("device: cuda is set, but PyTorch finds no GPU here; set device: cpu")
        os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")  # cuBLAS is repeatable only with this
        torch.use_deterministic_algorithms(True, warn_only=True)
    return torch.device(name)


def train_network(
    network: nn.Module, train: tuple[Array, IntArray], valid: tuple[Array, IntArray], schedule: Schedule, run: Run
) -> list[float]:
    """Leave the best epoch's weights in `network`, and return each epoch's validation cost.

    Without validation rows, the training rows stand in. Each epoch has its own seed, so a run that resumes from its
    checkpoint ends exactly as an unbroken one.
    """
    device = use_device(run.device)
    network.to(device)
    optimiser = _optimiser(network, schedule)
    checkpoint = run.scratch / "checkpoint.pt" if run.scratch else None
    costs: list[float] = []
    best = copy.deepcopy(network.state_dict())
    if checkpoint and checkpoint.exists():
        saved = torch.load(checkpoint, map_location=device, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        costs, best = saved["costs"], saved["best"]
        log.info("resuming after epoch %d", len(costs))

    x, truth = torch.from_numpy(train[0]), torch.from_numpy(train[1])
    valid = valid if len(valid[1]) else train
    while len(costs) < schedule.max_epochs and _epochs_since_best(costs) < schedule.patience_epochs:
        started = time.monotonic()
        torch.manual_seed(derive_seed(run.seed, "epoch", len(costs)))
        network.train()
        for batch in torch.randperm(len(x)).split(schedule.batch_size):
            optimiser.zero_grad()
            nn.functional.cross_entropy(network(x[batch].to(device)), truth[batch].to(device)).backward()
            optimiser.step()
        costs.append(_cost(probabilities(network, valid[0], device), valid[1], schedule.stop_on))
        if _epochs_since_best(costs) == 0:
            best = copy.deepcopy(network.state_dict())
        if checkpoint:
            _save(checkpoint, network=network.state_dict(), optimiser=optimiser.state_dict(), costs=costs, best=best)
        seconds = time.monotonic() - started
        log.info(
            "epoch %d of at most %d: validation cost %.4f, %.1f s", len(costs), schedule.max_epochs, costs[-1], seconds
        )
    network.load_state_dict(best)
    return costs


def probabilities(network: nn.Module, x: Array, device: torch.device) -> FloatArray:
    network.to(device).eval()
    with torch.inference_mode():
        logits = [network(batch.to(device)).cpu() for batch in torch.from_numpy(x).split(_PREDICTION_BATCH)]
    return torch.cat(logits).double().softmax(dim=1).numpy()


def _optimiser(network: nn.Module, schedule: Schedule) -> torch.optim.Optimizer:
    if schedule.optimiser == "adam":
        return torch.optim.Adam(network.parameters(), schedule.learning_rate)
    # Keras's decay and epsilon, which the published networks were trained with.
    return torch.optim.RMSprop(network.parameters(), schedule.learning_rate, alpha=0.9, eps=1e-7)


def _cost(p: FloatArray, truth: IntArray, stop_on: str) -> float:
    if not np.isfinite(p).all():
        raise InputError("training diverged; lower the learning_rate")
    if stop_on == "accuracy":
        return float(np.mean(p.argmax(axis=1) != truth))
    return float(np.mean([-np.log(p[truth == label, label] + 1e-12).mean() for label in np.unique(truth)]))


def _epochs_since_best(costs: list[float]) -> int:
    return len(costs) - 1 - int(np.argmin(costs)) if costs else 0


def _save(path: Path, **state: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    torch.save(state, partial)
    partial.replace(path)
