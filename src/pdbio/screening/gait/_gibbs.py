"""Gibbs sampling that alternates between the walks' hidden states and the parameters of a chain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import multigammaln

from pdbio._arrays import FloatArray, IntArray
from pdbio.screening.gait._chain import Chain, moments

_AXES = 3
# The normal-inverse-Wishart prior of the paper's code, about a mean of zero.
_PRIOR_KAPPA, _PRIOR_NU = 0.3, _AXES + 5


@dataclass(frozen=True)
class Counts:
    """What the walks' paths say, by state. `visits` and their `samples` leave out the one that each end cuts off."""

    first: FloatArray
    transitions: FloatArray
    visits: FloatArray
    samples: FloatArray
    moments: FloatArray


class Prior(Protocol):
    """A kind of chain."""

    @property
    def states(self) -> int: ...

    def start(self, walks: Sequence[FloatArray], random: np.random.Generator) -> Chain: ...

    def update(self, counts: Counts, random: np.random.Generator | None) -> Chain:
        """A draw from the posterior, or without `random` its mean."""
        ...


def gibbs(walks: Sequence[FloatArray], prior: Prior, chain: Chain, sweeps: int, random: np.random.Generator) -> Chain:
    """From `chain` to the posterior mean given the last sweep's paths."""
    for sweep in range(1, sweeps + 1):
        counts = count(walks, [chain.sampled_visits(walk, random) for walk in walks], prior.states)
        chain = prior.update(counts, random if sweep < sweeps else None)
    return chain


def count(walks: Sequence[FloatArray], paths: Sequence[IntArray], states: int) -> Counts:
    counts = Counts(*(np.zeros((states, *more)) for more in ((), (states,), (), (), (1 + _AXES + _AXES**2,))))
    for walk, path in zip(walks, paths, strict=True):
        state, samples = path.T
        counts.first[state[0]] += 1
        np.add.at(counts.transitions, (state[:-1], state[1:]), 1)
        np.add.at(counts.visits, state[:-1], 1)
        np.add.at(counts.samples, state[:-1], samples[:-1])
        np.add.at(counts.moments, state, np.add.reduceat(moments(walk), np.cumsum(samples) - samples))
    return counts


def gaussians(sums: FloatArray, scale_g2: float, random: np.random.Generator | None) -> tuple[FloatArray, FloatArray]:
    """Each state's mean and covariance from its summed `moments`."""
    mean, kappa, scale, nu = _posterior(sums, scale_g2)
    if random is None:
        return mean, scale / (nu - _AXES - 1)[:, None, None]
    # Bartlett's decomposition, for all states at once.
    lower = np.tril(random.normal(size=scale.shape), -1)
    lower += np.sqrt(random.chisquare(nu[:, None] - np.arange(_AXES)))[:, None] * np.eye(_AXES)
    root = np.linalg.cholesky(scale) @ np.linalg.inv(lower).mT
    return mean + np.matvec(root, random.normal(size=mean.shape)) / np.sqrt(kappa)[:, None], root @ root.mT


def gaussian_evidence(sums: FloatArray, scale_g2: float) -> FloatArray:
    """The log-probability of each state's samples, with its mean and covariance integrated out."""

    def normaliser(sums: FloatArray) -> FloatArray:
        _, kappa, scale, nu = _posterior(sums, scale_g2)
        return multigammaln(nu / 2, _AXES) - (nu * np.linalg.slogdet(scale)[1] + _AXES * np.log(kappa)) / 2

    return normaliser(sums) - normaliser(0 * sums) - _AXES * sums[:, 0] * np.log(np.pi) / 2


def _posterior(sums: FloatArray, scale_g2: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    samples, total = sums[:, 0], sums[:, 1 : 1 + _AXES]
    kappa, nu = _PRIOR_KAPPA + samples, _PRIOR_NU + samples
    mean = total / kappa[:, None]
    scale = (
        scale_g2 * np.eye(_AXES)
        + sums[:, 1 + _AXES :].reshape(len(sums), _AXES, _AXES)
        - mean[:, None] * total[..., None]
    )
    return mean, kappa, scale, nu


def dirichlet(concentration: FloatArray, random: np.random.Generator | None) -> FloatArray:
    """Along the last axis. What has no concentration stays impossible, and all else possible."""
    drawn = concentration if random is None else np.maximum(random.gamma(concentration), 1e-30) * (concentration > 0)
    return drawn / drawn.sum(axis=-1, keepdims=True)
