"""The one training loop: seeded, stopped early on held-aside people, and resumable."""

import copy
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np
import torch
from torch import nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio._progress import log
from pdbio._seeds import derive_seed
from pdbio.errors import InputError
from pdbio.learning._model import Diverged, Run
from pdbio.learning._optimisers import optimiser_of
from pdbio.metrics import auroc
from pdbio.storage import written_whole

_PREDICTION_BATCH = 256
# After a checkpoint, training goes on for this many times as long as saving took. A GPU ends an epoch of a large
# network sooner than a disk takes its weights.
_TRAINING_PER_SAVING = 20


@dataclass(frozen=True)
class Schedule:
    """`stop_on` is measured on the validation rows; their `loss` weighs all classes equally.

    With `balance`, each epoch draws its rows with replacement, every class equally often. With `averaging_steps`, the
    weights that are validated and kept are a moving average over about that many steps. 0 turns it and `clip_norm` off.
    """

    optimiser: str
    learning_rate: float
    batch_size: int
    max_epochs: int
    patience_epochs: int
    stop_on: Literal["loss", "accuracy", "auroc"]
    balance: bool = False
    clip_norm: float = 0
    averaging_steps: int = 0


class Examples(Protocol):
    """Rows that a network can be fed, whether from memory or from disk. Large ones state a `prediction_batch`."""

    @property
    def truth(self) -> IntArray: ...

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        """One batch. Augmentation must draw from PyTorch's generator, which each epoch seeds."""
        ...


@dataclass(frozen=True)
class InMemory:
    x: Array
    truth: IntArray

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        return torch.from_numpy(self.x[rows])


def use_device(name: str) -> torch.device:
    if name == "cuda":
        if not torch.cuda.is_available():
            raise InputError("device: cuda is set, but PyTorch finds no GPU here; set device: cpu")
        os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")  # cuBLAS is repeatable only with this
        torch.use_deterministic_algorithms(True, warn_only=True)
        # A check that costs a kernel for each tensor
        torch.utils.deterministic.fill_uninitialized_memory = False  # type: ignore[attr-defined]
    return torch.device(name)


def train_network(
    network: nn.Module,
    train: Examples,
    valid: Examples,
    schedule: Schedule,
    run: Run,
    losses: list[float] | None = None,
) -> list[float]:
    """Leave the best epoch's weights in `network`, and return each epoch's validation cost.

    Without validation rows, the training rows stand in. Each epoch has its own seed, so a run that resumes from its
    checkpoint ends exactly as an unbroken one. A network's `penalty()`, if it has one, is added to each batch's loss.
    `losses` is filled with each epoch's mean training loss.
    """
    device = use_device(run.device)
    network.to(device)
    optimiser = optimiser_of(schedule.optimiser, network, schedule.learning_rate)
    average = _moving_average(network, schedule.averaging_steps)
    judged = average.module if average else network
    parts: dict[str, Any] = {"network": network, "optimiser": optimiser} | ({"average": average} if average else {})
    checkpoint = run.scratch / "checkpoint.pt" if run.scratch else None
    costs: list[float] = []
    losses = [] if losses is None else losses
    best = copy.deepcopy(network.state_dict())
    if checkpoint and checkpoint.exists():
        saved = torch.load(checkpoint, map_location=device, weights_only=True)
        for name, part in parts.items():
            part.load_state_dict(saved[name])
        costs, best = saved["costs"], saved["best"]
        losses += saved["losses"]
        log.info("resuming after epoch %d", len(costs))

    valid = valid if len(valid.truth) else train
    next_checkpoint_s = time.monotonic()
    while len(costs) < schedule.max_epochs and _epochs_since_best(costs) < schedule.patience_epochs:
        if costs and run.prunes and run.prunes(costs):
            break
        started = time.monotonic()
        torch.manual_seed(derive_seed(run.seed, "epoch", len(costs)))
        losses.append(_train_epoch(network, optimiser, average, train, schedule, device))
        costs.append(_cost(probabilities(judged, valid, device), valid.truth, schedule.stop_on))
        if _epochs_since_best(costs) == 0:
            best = copy.deepcopy(judged.state_dict())
        if checkpoint and time.monotonic() >= next_checkpoint_s:
            states = {name: part.state_dict() for name, part in parts.items()}
            saving_s = _save(checkpoint, **states, costs=costs, losses=losses, best=best)
            next_checkpoint_s = time.monotonic() + _TRAINING_PER_SAVING * saving_s
        seconds = time.monotonic() - started
        log.info(
            "epoch %d of at most %d: validation cost %.4f, %.1f s", len(costs), schedule.max_epochs, costs[-1], seconds
        )
    network.load_state_dict(best)
    return costs


def probabilities(network: nn.Module, examples: Examples, device: torch.device) -> FloatArray:
    network.to(device).eval()
    with torch.inference_mode():
        batches = torch.arange(len(examples.truth)).split(getattr(examples, "prediction_batch", _PREDICTION_BATCH))
        logits = [network(examples.inputs(rows.numpy(), training=False).to(device)).cpu() for rows in batches]
    return torch.cat(logits).double().softmax(dim=1).numpy()


def weights_of(network: nn.Module) -> dict[str, Array]:
    return {name: tensor.cpu().numpy() for name, tensor in network.state_dict().items()}


def with_weights(network: nn.Module, weights: dict[str, Array]) -> nn.Module:
    network.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
    return network


def _train_epoch(
    network: nn.Module,
    optimiser: torch.optim.Optimizer,
    average: AveragedModel | None,
    train: Examples,
    schedule: Schedule,
    device: torch.device,
) -> float:
    network.train()
    truth = torch.tensor(train.truth)
    if schedule.balance:
        order = torch.multinomial(1 / torch.bincount(truth)[truth], len(truth), replacement=True)
    else:
        order = torch.randperm(len(truth))
    penalty = getattr(network, "penalty", None)
    total = torch.zeros((), device=device)
    for rows in order.split(schedule.batch_size):
        optimiser.zero_grad()
        logits = network(train.inputs(rows.numpy(), training=True).to(device))
        loss = nn.functional.cross_entropy(logits, truth[rows].to(device))
        total += loss.detach() * len(rows)
        (loss + penalty() if penalty else loss).backward()
        if schedule.clip_norm:
            nn.utils.clip_grad_norm_(network.parameters(), schedule.clip_norm)
        optimiser.step()
        if average:
            average.update_parameters(network)
    return float(total) / len(order)


def _moving_average(network: nn.Module, steps: int) -> AveragedModel | None:
    return AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(1 - 1 / steps), use_buffers=True) if steps else None


def _cost(p: FloatArray, truth: IntArray, stop_on: str) -> float:
    if not np.isfinite(p).all():
        raise Diverged("training diverged; lower the learning_rate")
    if stop_on == "accuracy":
        return float(np.mean(p.argmax(axis=1) != truth))
    labels = np.unique(truth)
    if stop_on == "auroc" and len(labels) > 1:
        return 1 - float(np.mean([auroc(truth == label, p[:, label]) for label in labels]))
    return float(np.mean([-np.log(p[truth == label, label] + 1e-12).mean() for label in labels]))


def _epochs_since_best(costs: list[float]) -> int:
    return len(costs) - 1 - int(np.argmin(costs)) if costs else 0


def _save(path: Path, **state: Any) -> float:
    """The seconds that it took."""
    started = time.monotonic()
    with written_whole(path) as (partial,):
        torch.save(state, partial)
    return time.monotonic() - started
