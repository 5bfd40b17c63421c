"""The 22-state hidden Markov model of the paper's section 2.2.

State 0 is the rest before a walk, and 21 the rest after it. States 1 to 10 are a stride with the phone in one pocket,
and 11 to 20 in the other. A walk begins with either foot, so at 1, 6, 11 or 16, and may end after any step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.screening.gait._chain import Chain, moments
from pdbio.screening.gait._gibbs import Counts, count, dirichlet, gaussians
from pdbio.screening.gait._rhythm import NoWalkError, find_steps, step_frequency_hz

_PHASES, _PHASES_PER_STEP = 10, 5
_STATES = 2 * _PHASES + 2
_USUAL_DWELL_SAMPLES = 11


def allowed_moves() -> BoolArray:
    allowed = np.eye(_STATES, dtype=bool)
    for first in (1, 1 + _PHASES):
        cycle = first + np.arange(_PHASES)
        allowed[cycle, np.roll(cycle, -1)] = True
        allowed[0, cycle[::_PHASES_PER_STEP]] = True
        allowed[cycle[_PHASES_PER_STEP - 1 :: _PHASES_PER_STEP], -1] = True
    return allowed


def _steps(walk: FloatArray) -> Array:
    """A walk that was taken without a heading, as from a foot, may show none. It is then cut at a usual pace."""
    try:
        return find_steps(walk, step_frequency_hz(walk))
    except NoWalkError:
        cuts = np.arange(0, len(walk), _USUAL_DWELL_SAMPLES * _PHASES_PER_STEP)
        return np.column_stack([cuts[:-1], cuts[1:]])


@dataclass(frozen=True)
class StrideHmm:
    scale_g2: float
    states: int = _STATES

    def start(self, walks: Sequence[FloatArray], random: np.random.Generator) -> Chain:
        """One cycle is the strides of the longest walk cut in ten, and the other its mirror image."""
        walk = max(walks, key=len)
        counts = count([], [], _STATES)
        for number, (first, last) in enumerate(_steps(walk).astype(int)):
            for phase, piece in enumerate(np.array_split(walk[first:last], _PHASES_PER_STEP)):
                state = 1 + number % 2 * _PHASES_PER_STEP + phase
                counts.moments[state] += moments(piece).sum(axis=0)
                counts.moments[state + _PHASES] += moments(piece * [1, -1, 1]).sum(axis=0)
        counts.transitions[np.diag_indices(_STATES)] = _USUAL_DWELL_SAMPLES
        return self.update(counts, None)

    def update(self, counts: Counts, random: np.random.Generator | None) -> Chain:
        transition = dirichlet(allowed_moves() + counts.transitions, random)
        emissions = gaussians(counts.moments, self.scale_g2, random)
        return Chain(np.eye(_STATES)[0], transition, np.ones((_STATES, 1)), *emissions)
