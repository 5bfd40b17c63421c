"""Least squares of the label and the score on the same terms, which are chosen one at a time."""

import numpy as np
from scipy import special
from scipy.sparse import csr_array

from pdbio._arrays import FloatArray, IntArray

TINY = 1e-9


class Regression:
    """Each level of `strata` has a mean of its own. That costs no memory, however many there are."""

    def __init__(self, targets: FloatArray, strata: IntArray) -> None:
        self._strata, self._sizes = strata, np.bincount(strata)
        self.targets, self.residuals = targets, self.centred(targets)
        self.basis = np.empty((len(targets), 0))

    @property
    def freedom(self) -> int:
        return int(len(self.basis) - self.basis.shape[1] - len(self._sizes))

    @property
    def leverage(self) -> FloatArray:
        return 1 / self._sizes[self._strata] + np.sum(self.basis**2, axis=1)

    def centred(self, terms: FloatArray) -> FloatArray:
        if len(self._sizes) == 1:
            return terms - terms.mean(axis=0)
        members = csr_array((1 / self._sizes[self._strata], (self._strata, np.arange(len(terms)))))
        return terms - (members @ terms)[self._strata]

    def select(
        self, terms: FloatArray, most_terms: int, false_entry: float | None = None, least_bias: float = 0
    ) -> None:
        """The most telling first. Without `false_entry`, they need not tell of anything.

        A term that tells only a little of both targets enters too, if its `_bias` reaches `least_bias`.
        """
        terms = self.centred(terms)
        terms /= terms.std(axis=0) + TINY
        terms -= self.basis @ (self.basis.T @ terms)
        sizes = np.einsum("ij,ij->j", terms, terms)
        for _ in range(most_terms if terms.shape[1] else 0):
            products, is_new = terms.T @ self.residuals, sizes > 1e-4
            explained = (products**2 / (np.sum(self.residuals**2, axis=0) + TINY)).max(axis=1) / np.maximum(sizes, TINY)
            best = np.argmax(np.where(is_new, explained, -1))
            least_t = special.stdtrit(self.freedom - 1, false_entry / 2 / len(sizes)) if false_entry else 0
            if not is_new[best]:
                return
            if explained[best] * (self.freedom - 1) < least_t**2 * (1 - explained[best]):
                bias = np.where(is_new, self._bias(products, sizes), 0)
                if bias[best := np.argmax(bias)] < least_bias:
                    return
            # The residuals are free of the basis already, so only the chosen term need be made so.
            direction = terms[:, best] - self.basis @ (self.basis.T @ terms[:, best])
            direction /= np.linalg.norm(direction)
            sizes -= (direction @ terms) ** 2
            self.residuals = self.residuals - np.outer(direction, direction @ self.residuals)
            self.basis = np.column_stack([self.basis, direction])

    def _bias(self, products: FloatArray, sizes: FloatArray) -> FloatArray:
        """The product of each term's z-scores: with the label, and with what the label leaves of the score."""
        label, rank = self.residuals.T
        slope = (label @ rank) / (label @ label + TINY)
        norms = (np.linalg.norm(label) + TINY) * (np.linalg.norm(rank - slope * label) + TINY)
        return (
            self.freedom * products[:, 0] * (products[:, 1] - slope * products[:, 0]) / norms / np.maximum(sizes, TINY)
        )
