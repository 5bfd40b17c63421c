"""A fitted model, its file, and what a learner must offer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from pdbio import _plugins
from pdbio._arrays import Array
from pdbio.errors import InputError
from pdbio.learning._items import Items
from pdbio.storage import load_arrays, save_arrays

MODEL_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Model:
    """Plain values and arrays, so that loading runs no stored code."""

    values: dict[str, Any]
    arrays: dict[str, Array] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        save_arrays(path, {"format_version": MODEL_FORMAT_VERSION, "values": self.values}, self.arrays, compress=True)


def with_prefix(member: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """For a model of several members."""
    return {f"{member}.{name}": array for name, array in arrays.items()}


def member_arrays(model: Model, member: str) -> dict[str, Array]:
    start = f"{member}."
    return {name.removeprefix(start): array for name, array in model.arrays.items() if name.startswith(start)}


def load_model(path: Path) -> Model:
    header, arrays = load_arrays(path)
    if header.get("format_version") != MODEL_FORMAT_VERSION:
        raise InputError(
            f"{path}: has model format {header.get('format_version')}, and this pdbio reads {MODEL_FORMAT_VERSION}; "
            "upgrade pdbio"
        )
    return Model(header["values"], arrays)


@dataclass(frozen=True)
class Run:
    """The circumstances of one fit. What it leaves in `scratch` is there again after a crash.

    A search `prunes` a network's training, going by its validation costs so far.
    """

    classes: int
    seed: int
    device: str = "cpu"
    scratch: Path | None = None
    prunes: Callable[[list[float]], bool] | None = None


class Diverged(InputError):
    """A network's outputs are no longer numbers."""


class Learner(Protocol):
    """A learner is a module with these functions. `fit` is never handed a test row.

    It may also have `condense(model, batches)`, which yields each batch with only as much as `predict` needs of it.
    If its `takes_weights(settings)` is true, its rows may have the column `weight`.
    """

    def fit(self, train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model: ...

    def predict(self, model: Model, items: Items, device: str) -> Items:
        """Class probabilities as the array `x`. The column `predicted` may overrule the likeliest class."""
        ...


def import_learner(name: str) -> Learner:
    learner: Learner = _plugins.imported("learner", name)
    return learner
