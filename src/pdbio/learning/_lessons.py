"""One column of targets to learn, with how much each row counts."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.metrics import means_by_person


@dataclass(frozen=True)
class Lesson:
    """The `target` has a spread of about 1.

    Where it changes within people, how a person usually is mostly hides that. So the share `levelling` of each
    person's mean is taken off their rows, as a random intercept would do.
    """

    target: FloatArray
    weight: FloatArray
    person: IntArray
    levelling: float = 0

    @property
    def people(self) -> int:
        return len(np.unique(self.person))

    def take(self, rows: Array) -> "Lesson":
        return Lesson(self.target[rows], self.weight[rows], self.person[rows], self.levelling)

    def levelled(self, values: FloatArray) -> FloatArray:
        if not self.levelling:
            return values
        return (values - self.levelling * means_by_person(self.person, values)).astype(values.dtype)

    def correlations(self, columns: FloatArray) -> FloatArray:
        """Of each with the target."""
        columns, target = self.levelled(columns), self.levelled(self.target[:, None])[:, 0]
        share = (self.weight / self.weight.sum()).astype(columns.dtype)
        target = (target - share @ target).astype(columns.dtype)
        variance = np.maximum(np.einsum("i,ij,ij->j", share, columns, columns) - (share @ columns) ** 2, 0)
        return np.clip((share * target) @ columns / np.sqrt(variance * (share @ target**2) + 1e-6), -1, 1).astype(float)
