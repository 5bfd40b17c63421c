"""Copies of a recording to train on: more or less vigorous, quicker or slower, and with simulated rests."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdbio._arrays import FloatArray, IntArray
from pdbio._seeds import derive_seed
from pdbio.detectors._classes import FREEZE
from pdbio.detectors._grid import RATE_HZ, STEP_S
from pdbio.detectors._window import g_per_rad_s
from pdbio.recordings import Stretch
from pdbio.signals import overlap

_GAIN_RANGE = (0.5, 2.0)
_SPEED_RANGE = (0.85, 1.18)
_REST_S, _BETWEEN_RESTS_S, _STOPPING_S = (3, 20), (3, 40), (0.3, 1.5)
_CLEAR_OF_FREEZES_S = 2.0
_SWAY_G, _MOST_SWAY_G, _SWAY_CORNER_HZ, _NOISE_G = (0.002, 0.025), 0.15, (0.4, 3.0), (0.001, 0.007)


@dataclass(frozen=True)
class Copy:
    """`rests_s` are (start, end) rows on the copy's own clock."""

    gain: float
    speed: float
    rests_s: FloatArray
    seed: int

    def of(self, windows: FloatArray, numbers: IntArray, site: str, sensor: str) -> FloatArray:
        """Of (windows, 3, samples) that were already played at `speed`, and their places in the stretch."""
        still = windows.mean(axis=-1, keepdims=True) * (sensor == "acc")
        moved = self.gain * (windows - still)
        samples = round(STEP_S * RATE_HZ) * numbers[:, None] + np.arange(windows.shape[-1])
        rests = np.round(self.rests_s * RATE_HZ).astype(int)
        for first, stop in rests[(rests[:, 0] <= samples[-1, -1]) & (rests[:, 1] > samples[0, 0])].tolist():
            random = np.random.default_rng(derive_seed(self.seed, site, sensor, first))
            rows = np.flatnonzero((samples[:, -1] >= first) & (samples[:, 0] < stop))
            at = samples[rows] - first
            share = np.clip(np.minimum(at, stop - first - at) / (random.uniform(*_STOPPING_S) * RATE_HZ), 0, 1)[:, None]
            rest = _standing(stop - first, sensor, random)[:, np.clip(at, 0, stop - first - 1)].transpose(1, 0, 2)
            moved[rows] += share * (rest - moved[rows])
        return still + moved


def copies_of(stretch: Stretch, count: int, seed: int) -> list[Copy]:
    """The first has rests, since a model that never saw anyone stand takes standing for a freeze."""
    if not count:
        return []
    seed = derive_seed(seed, stretch.subject, stretch.record, round(stretch.start_s))
    random = np.random.default_rng(seed)
    # One draw from each part of the range, so that no person is only ever made weaker or only stronger.
    gains, speeds = (
        low * (high / low) ** ((random.permutation(count) + random.random(count)) / count)
        for low, high in (_GAIN_RANGE, _SPEED_RANGE)
    )
    rests_s = _rests_s(stretch, random) / speeds[0]
    return [Copy(gains[at], speeds[at], rests_s[: 0 if at else None], seed) for at in range(count)]


def _rests_s(stretch: Stretch, random: np.random.Generator) -> FloatArray:
    duration_s = stretch.end_s - stretch.start_s
    lows_s, highs_s = np.transpose([_BETWEEN_RESTS_S, _REST_S])
    rests_s = random.uniform(lows_s, highs_s, (int(duration_s / lows_s.sum()) + 1, 2)).cumsum().reshape(-1, 2)
    rests_s = rests_s[rests_s[:, 0] < duration_s]
    near_freezes_s = stretch.intervals_s(FREEZE) - stretch.start_s + (-_CLEAR_OF_FREEZES_S, _CLEAR_OF_FREEZES_S)
    return rests_s[~overlap(rests_s, near_freezes_s).any(axis=1)]


def _standing(samples: int, sensor: str, random: np.random.Generator) -> FloatArray:
    """(3, samples) of slow sway that swells and fades, over a sensor's noise."""

    def drawn(limits: tuple[float, float]) -> float:
        return float(np.exp(random.uniform(*np.log(limits))))

    frequency_hz = np.fft.rfftfreq(samples, 1 / RATE_HZ)
    fading = (frequency_hz > 0.1) / np.hypot(1, frequency_hz / drawn(_SWAY_CORNER_HZ)) ** random.uniform(1, 2)
    spectrum = np.fft.rfft(random.normal(size=(3, samples))) * fading
    spectrum /= np.fft.irfft(spectrum, samples).std() * (g_per_rad_s(frequency_hz) if sensor == "gyr" else 1)
    swell = gaussian_filter1d(random.normal(size=samples), RATE_HZ * random.uniform(0.2, 0.8), mode="wrap")
    size_g = np.minimum(drawn(_SWAY_G) * np.exp(swell / swell.std() * random.uniform(0.3, 1.3)), _MOST_SWAY_G)
    sway = np.fft.irfft(spectrum, samples) * size_g * random.uniform(0.3, 1, (3, 1))
    return sway + random.normal(0, drawn(_NOISE_G), (3, samples))
