"""The weak-limit HDP-HSMM of Johnson and Willsky, with Poisson durations."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import gammaln, softmax

from pdbio._arrays import FloatArray, IntArray
from pdbio.screening.gait._chain import Chain, join_runs
from pdbio.screening.gait._gibbs import Counts, count, dirichlet, gaussian_evidence, gaussians, gibbs

_MAX_CUSTOMERS = 10_000
_MERGE_ROUNDS, _SWEEPS_PER_ROUND, _MERGE_CANDIDATES = 3, 3, 10


@dataclass
class HdpHsmm:
    """A visit lasts one sample plus a Poisson count, whose mean has a Gamma prior. A state never follows itself.

    `alpha` is how closely each row of transitions keeps to the shared popularity of states, and `gamma` how widely
    that popularity spreads. `scale_g2` times the identity is the scale of the emissions' prior.
    """

    states: int
    max_duration_samples: int
    alpha: float
    gamma: float
    initial_concentration: float
    duration_shape: float
    duration_rate: float
    scale_g2: float

    def __post_init__(self) -> None:
        self._popularity: FloatArray = np.full(self.states, 1 / self.states)
        self._staying: FloatArray = np.full(self.states, 1 / self.states)

    def start(self, walks: Sequence[FloatArray], random: np.random.Generator) -> Chain:
        """Departures: each state starts from a random piece of a walk, as draws from the prior lie far from any data.

        Then states that model one thing are merged. The sampler alone would take thousands of sweeps to starve one.
        """
        length = max(round(self.duration_shape / self.duration_rate / 2), 1)
        pieces = []
        for walk in (walks[at] for at in random.integers(len(walks), size=self.states)):
            pieces.append(walk[random.integers(max(len(walk) - length, 1)) :][:length])
        paths = [np.array([[state, len(piece)]]) for state, piece in enumerate(pieces)]
        chain = self._chain(count(pieces, paths, self.states), None)
        for _ in range(_MERGE_ROUNDS):
            chain = gibbs(walks, self, chain, _SWEEPS_PER_ROUND, random)
            paths = self._merged(walks, [chain.sampled_visits(walk, random) for walk in walks])
            chain = self.update(count(walks, paths, self.states), random)
        return chain

    def update(self, counts: Counts, random: np.random.Generator | None) -> Chain:
        if random is not None:
            self._sample_popularity(counts, random)
        return self._chain(counts, random)

    def _merged(self, walks: Sequence[FloatArray], paths: list[IntArray]) -> list[IntArray]:
        """Join two states with like emissions for as long as that makes the paths and samples more probable."""
        while True:
            sums = count(walks, paths, self.states).moments
            first, second = np.array(list(combinations(np.flatnonzero(sums[:, 0]), 2)), int).reshape(-1, 2).T
            alone = gaussian_evidence(sums, self.scale_g2)
            gains = gaussian_evidence(sums[first] + sums[second], self.scale_g2) - alone[first] - alone[second]
            before = self._path_evidence(paths)
            for at in np.argsort(-gains)[:_MERGE_CANDIDATES]:
                joined = [
                    join_runs(np.where(path[:, 0] == second[at], first[at], path[:, 0]), path[:, 1]) for path in paths
                ]
                if gains[at] + self._path_evidence(joined) > before:
                    paths = joined
                    break
            else:
                return paths

    def _path_evidence(self, paths: list[IntArray]) -> float:
        """The log-probability of the paths, with transitions and mean durations integrated out."""
        state, samples = np.concatenate([path[:-1] for path in paths]).T
        if np.sum(samples > self.max_duration_samples) > 0.02 * len(samples):
            return -np.inf
        moves = np.zeros((self.states, self.states))
        np.add.at(moves, (state, np.concatenate([path[1:, 0] for path in paths])), 1)
        visits, each = moves.sum(axis=1), self.alpha / self.states
        shape = self.duration_shape + np.bincount(state, samples - 1, self.states)
        durations = np.sum(gammaln(shape) - shape * np.log(self.duration_rate + visits)) - gammaln(samples).sum()
        return float(durations + gammaln(each + moves).sum() - gammaln(self.alpha + visits).sum())

    def _sample_popularity(self, counts: Counts, random: np.random.Generator) -> None:
        """The self-transitions that the model forbids are drawn as hidden counts, which restores conjugacy."""
        leaving = counts.transitions.sum(axis=1)
        hidden = random.negative_binomial(np.maximum(leaving, 1), np.maximum(1 - self._staying, 1e-3)) * (leaving > 0)
        customers = (counts.transitions + np.diag(hidden)).astype(int)
        seats = np.minimum(customers, _MAX_CUSTOMERS).ravel()
        dish = np.repeat(np.tile(np.arange(self.states), self.states), seats)
        seated = np.arange(seats.sum()) - np.repeat(np.cumsum(seats) - seats, seats)
        weight = self.alpha * self._popularity[dish]
        tables = np.bincount(dish, random.random(len(dish)) < weight / (seated + weight), self.states)
        self._popularity = dirichlet(self.gamma / self.states + tables, random)
        self._staying = np.diag(dirichlet(self.alpha * self._popularity + customers, random))

    def _chain(self, counts: Counts, random: np.random.Generator | None) -> Chain:
        shape, rate = self.duration_shape + counts.samples - counts.visits, self.duration_rate + counts.visits
        expected = shape / rate if random is None else random.gamma(shape, 1 / rate)
        extra = np.arange(self.max_duration_samples)
        return Chain(
            dirichlet(self.initial_concentration / self.states + counts.first, random),
            dirichlet((self.alpha * self._popularity + counts.transitions) * (1 - np.eye(self.states)), random),
            softmax(extra * np.log(expected[:, None]) - gammaln(extra + 1), axis=1),
            *gaussians(counts.moments, self.scale_g2, random),
        )
