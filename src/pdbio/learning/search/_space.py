"""The settings that a search varies, as Optuna sees them."""

import json
from dataclasses import dataclass
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution


@dataclass(frozen=True)
class Dimension:
    """Either `choices` or a span. Numbers to choose from are searched by their rank, so that neighbours count."""

    choices: list[Any] | None = None
    low: float = 0
    high: float = 0
    step: float | None = None
    log: bool = False
    integer: bool = False

    def distribution(self) -> BaseDistribution:
        if self.choices and self._ranked:
            return IntDistribution(0, len(self.choices) - 1)
        if self.choices:
            return CategoricalDistribution([json.dumps(choice) for choice in self.choices])  # a choice may be a list
        if self.integer:
            return IntDistribution(int(self.low), int(self.high), self.log, int(self.step or 1))
        return FloatDistribution(self.low, self.high, self.log, self.step)

    def setting(self, drawn: Any) -> Any:
        if self.choices:
            return sorted(self.choices)[drawn] if self._ranked else json.loads(drawn)
        return drawn

    @property
    def _ranked(self) -> bool:
        return all(type(choice) in (int, float) for choice in self.choices or [])


Space = dict[str, Dimension]


@dataclass(frozen=True)
class Search:
    trials: int
    workers: int
    space: Space


def distributions(space: Space) -> dict[str, BaseDistribution]:
    return {key: space[key].distribution() for key in sorted(space)}
