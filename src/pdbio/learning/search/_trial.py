"""What is known of a trial that has ended."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Trial:
    """Trial 1 has the model's own settings, and so no `changes`. `drawn` is the same in Optuna's terms.

    `costs` has each epoch's validation cost. A trial that diverged has one epoch more.
    """

    number: int
    outcome: Literal["finished", "pruned", "diverged"]
    costs: list[float]
    changes: dict[str, Any]
    drawn: dict[str, Any]

    @property
    def epochs(self) -> int:
        return len(self.costs) + (self.outcome == "diverged")

    @property
    def cost(self) -> float:
        return float("inf") if self.outcome == "diverged" else min(self.costs, default=float("inf"))


def best_trial(trials: list[Trial]) -> Trial | None:
    """Of those that finished; the earliest among equals."""
    return min(
        (one for one in trials if one.outcome == "finished"), key=lambda one: (one.cost, one.number), default=None
    )
