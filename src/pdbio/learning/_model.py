"""A fitted model, its file, and what a learner must offer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from pdbio import _plugins
from pdbio._arrays import Array
from pdbio.cohort import CASE_CONTROL, Outcome
from pdbio.errors import InputError
from pdbio.learning._items import Items
from pdbio.learning._migration import FORMAT_VERSION, current_values
from pdbio.storage import load_arrays, save_arrays

HOLDS_ROWS = "holds_rows"  # among a model's values, where the names of its arrays do not show it
_NAMES_OF_ROWS = ("rows", "support", "encoded", "x")


@dataclass(frozen=True)
class Model:
    """Plain values and arrays, so that loading runs no stored code.

    `held_out` are the scores that inner folds gave to the training people. They set the calls, and are never saved.
    """

    values: dict[str, Any]
    arrays: dict[str, Array] = field(default_factory=dict)
    held_out: Items | None = None

    @property
    def holds_rows(self) -> bool:
        """Whether it cannot score without its training rows, as nearest neighbours cannot."""
        by_name = any(name.rpartition(".")[2] in _NAMES_OF_ROWS for name in self.arrays)
        return bool(self.values.get(HOLDS_ROWS, by_name))

    def save(self, path: Path) -> None:
        save_arrays(path, {"format_version": FORMAT_VERSION, "values": self.values}, self.arrays, compress=True)


def has_rows_of(x: Array, arrays: Iterable[Array]) -> bool:
    """Whether any of the arrays holds training rows. One row may match by chance, as a mean or a threshold can."""
    x = x.reshape(len(x), -1)
    known = {row.tobytes() for row in x.astype(np.float32)}
    for array in (array for array in arrays if array.dtype.kind == "f" and array.ndim > 1 and array.size):
        if array[0].size == x.shape[1] and len(known & {row.tobytes() for row in array.astype(np.float32)}) > 1:
            return True
    return False


def with_prefix(member: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """For a model of several members."""
    return {f"{member}.{name}": array for name, array in arrays.items()}


def member_arrays(model: Model, member: str) -> dict[str, Array]:
    start = f"{member}."
    return {name.removeprefix(start): array for name, array in model.arrays.items() if name.startswith(start)}


def load_model(path: Path) -> Model:
    header, arrays = load_arrays(path)
    return Model(current_values(path, header, arrays), arrays)


@dataclass(frozen=True)
class Run:
    """The circumstances of one fit. What it leaves in `scratch` is there again after a crash.

    A search `prunes` a network's training, going by its validation costs so far. The `final` model is the one
    that is stored.
    """

    classes: int
    seed: int
    device: str = "cpu"
    scratch: Path | None = None
    prunes: Callable[[list[float]], bool] | None = None
    final: bool = False
    outcome: Outcome = CASE_CONTROL


class Diverged(InputError):
    """A network's outputs are no longer numbers."""


class Learner(Protocol):
    """A learner is a module with these functions. `fit` is never handed a test row.

    It may also have `condense(model, batches)`, which yields each batch with only as much as `predict` needs of it.
    If its `takes_weights(settings)` is true, its rows may have the column `weight`.
    """

    def fit(self, train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model: ...

    def predict(self, model: Model, items: Items, device: str) -> Items:
        """Probabilities or a number, as the array `x`. The column `predicted` may overrule the likeliest class."""
        ...


def import_learner(name: str) -> Learner:
    learner: Learner = _plugins.imported("learner", name)
    return learner
