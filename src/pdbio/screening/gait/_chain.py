"""A fitted chain of hidden states with Gaussian emissions, and what it says of a walk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.screening.gait import _messages


@dataclass(frozen=True)
class Chain:
    """Probabilities by state. `duration[k, d]` is that of d + 1 samples; a plain Markov chain has the one column."""

    initial: FloatArray
    transition: FloatArray
    duration: FloatArray
    mean: FloatArray
    covariance: FloatArray

    def emission(self, walk: FloatArray) -> FloatArray:
        """(samples, states): the log-density. As a polynomial in the sample, all states take one product."""
        return moments(walk) @ self._coefficients

    def likelihood(self, walk: FloatArray) -> float:
        """Its logarithm."""
        initial, transition, duration, _ = self._logarithms
        return _messages.forward(initial, transition, duration, self.emission(walk))[0]

    def likeliest_visits(self, walk: FloatArray) -> IntArray:
        """(state, samples) of each run of the Viterbi path."""
        return join_runs(*_messages.viterbi(*self._logarithms, self.emission(walk)).T)

    def sampled_visits(self, walk: FloatArray, random: np.random.Generator) -> IntArray:
        return _messages.sample_visits(*self._logarithms, self.emission(walk), random)

    @cached_property
    def _logarithms(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        survival = np.cumsum(self.duration[:, ::-1], axis=1)[:, ::-1]
        return logarithm(self.initial), logarithm(self.transition), logarithm(self.duration), logarithm(survival)

    @cached_property
    def _coefficients(self) -> FloatArray:
        precision = np.linalg.inv(self.covariance)
        linear = np.einsum("kij,kj->ki", precision, self.mean)
        constant = np.sum(linear * self.mean, axis=1) + np.linalg.slogdet(2 * np.pi * self.covariance)[1]
        return np.column_stack([-constant / 2, linear, -precision.reshape(len(linear), -1) / 2]).T


def join_runs(state: IntArray, samples: IntArray) -> IntArray:
    """(state, samples), with neighbouring visits to one state as one."""
    first = np.flatnonzero(np.diff(state, prepend=-1))
    return np.column_stack([state[first], np.add.reduceat(samples, first)])


def moments(walk: FloatArray) -> FloatArray:
    """For each sample x: 1, then x, then all products of two of its axes."""
    products = np.einsum("ti,tj->tij", walk, walk, dtype=float).reshape(len(walk), -1)
    return np.column_stack([np.ones(len(walk)), walk, products])


def logarithm(p: FloatArray) -> FloatArray:
    return np.ascontiguousarray(np.where(p > 0, np.log(np.maximum(p, 1e-300)), _messages.NEVER))
