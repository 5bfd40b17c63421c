"""How an outcome is put to a model, and how its answers are written. Models need not ask which kind it is.

It knows no metric, so that a change to one refits nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from pdbio._arrays import Array, FloatArray

Rule = dict[str, Any]  # how a model's scores become calls and intervals; plain values, which are stored with it
INTERVAL_SHARE = 0.9


@dataclass(frozen=True)
class Aim:
    """What calls of case or control should achieve. Without either, they balance the two errors."""

    specificity: float | None = None
    prevalence: float | None = None


@dataclass(frozen=True)
class Coding(ABC):
    """`names` are the classes. A model's scores `x` have a column for each class, or one for a number."""

    names: list[str]

    are_classes: ClassVar[bool]

    @property
    @abstractmethod
    def columns(self) -> list[str]:
        """Of predictions.tsv."""

    @abstractmethod
    def targets(self, records: pd.DataFrame) -> FloatArray:
        """The truths of labelled rows of the cohort table."""

    @abstractmethod
    def rule(self, held_out: pd.DataFrame, x: FloatArray, aim: Aim) -> Rule:
        """From scores that inner folds gave to training people."""

    @abstractmethod
    def decided(self, x: FloatArray, rule: Rule) -> Mapping[str, Array]:
        """Columns that go beside the scores."""

    @abstractmethod
    def written(self, records: pd.DataFrame, x: FloatArray) -> pd.DataFrame:
        """With the `columns`."""
