"""A simulated person who walks, stands and freezes. It exercises the workflow, and says nothing of the disease."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdbio._arrays import BoolArray, FloatArray

_VIGOUR_G = {"ankle": 0.45, "thigh": 0.25, "trunk": 0.12}
_STRIDE_HARMONICS = ((0.6, 1.0, 0.35, 0.25, 0.1), (1.0, 0.5, 0.3, 0.1, 0.1), (0.5, 0.2, 0.15, 0.05, 0.05))
_NOISE_G = 0.006
_RAMP_S = 0.2
_FALTER_S = 2.0


@dataclass(frozen=True)
class Walk:
    """`acc_g` is by place, (samples, 3), with gravity along the first axis."""

    time_s: FloatArray
    acc_g: dict[str, FloatArray]
    frozen: BoolArray


def simulate_walk(random: np.random.Generator, duration_s: float, rate_hz: float) -> Walk:
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    walking, frozen = _script(random, time_s)

    def wander(spread: float, over_s: float) -> FloatArray:
        slow = gaussian_filter1d(random.normal(size=len(time_s)), over_s * rate_hz)
        return np.exp(spread * slow / slow.std())

    stepping = gaussian_filter1d(walking, _RAMP_S * rate_hz) * wander(0.2, 1.5)
    trembling = gaussian_filter1d(frozen.astype(float), _RAMP_S * rate_hz) * wander(0.5, 1.0)
    stride_phase = 2 * np.pi * np.cumsum(random.uniform(0.8, 1.05) * wander(0.05, 1.0)) / rate_hz
    tremble_phase = 2 * np.pi * np.cumsum(random.uniform(4.0, 6.5) * wander(0.12, 0.3)) / rate_hz
    vigour, severity = random.uniform(0.6, 1.4), random.uniform(0.2, 0.6)
    acc_g = {}
    for place, place_g in _VIGOUR_G.items():
        axes = []
        for harmonics in _STRIDE_HARMONICS:
            gait = sum(
                weight * random.uniform(0.6, 1.4) * np.sin(order * stride_phase + random.uniform(0, 2 * np.pi))
                for order, weight in enumerate(harmonics, start=1)
            )
            tremble = severity * np.sin(tremble_phase + random.uniform(0, 2 * np.pi))
            axes.append(place_g * vigour * (stepping * gait + trembling * tremble))
        acc_g[place] = np.column_stack(axes) + random.normal((1, 0, 0), _NOISE_G, (len(time_s), 3))
    return Walk(time_s, acc_g, frozen)


def _script(random: np.random.Generator, time_s: FloatArray) -> tuple[FloatArray, BoolArray]:
    """How strongly the person steps, and when they are frozen. Every walk ends in a freeze or a stand, by turns."""
    walking, frozen = np.zeros(len(time_s)), np.zeros(len(time_s), dtype=bool)
    now_s, bout = random.uniform(1, 3), 0
    while now_s < time_s[-1]:
        halt_s = now_s + random.uniform(8, 16)
        resume_s = halt_s + random.uniform(4, 9)
        walking[(time_s >= now_s) & (time_s < halt_s)] = 1
        if bout % 3 != 1:
            walking[(time_s >= halt_s - _FALTER_S) & (time_s < halt_s)] = 0.6
            halted = (time_s >= halt_s) & (time_s < resume_s)
            walking[halted], frozen[halted] = random.uniform(0.05, 0.4), True
        now_s, bout = resume_s, bout + 1
    return walking, frozen
