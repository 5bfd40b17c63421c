"""Simulated movements that none of our public data sets has: rides, noise, pedalling, very even walks and brushing."""

from collections.abc import Iterator

import numpy as np
from labelled_motion import Labelled
from scipy import signal
from scipy.spatial.transform import Rotation

from pdbio.motor import RATE_HZ
from pdbio.motor._motion import filtered
from pdbio.simulate._freezing import simulate_walk as simulate_freezing_walk
from pdbio.simulate._motor import Walker, felt, simulate_walk

SITES = ("chest", "thigh", "ankle", "wrist")
_SECONDS = 24


def simulated(rng: np.random.Generator, rounds: int) -> Iterator[Labelled]:
    for number in range(rounds):
        made = [
            ("ride", site, one)
            for one in (simulated_ride(rng, _SECONDS), simulated_ride(rng, _SECONDS))
            for site in SITES
        ]
        noise = rng.normal([0, 0, 1], _between(rng, 0.03, 0.4), (_SECONDS * RATE_HZ // 2, 3))
        made += [("ride", site, noise) for site in SITES]
        made += [("walking", site, even_bounce(rng)) for site in SITES]
        made += [("cycling_upright", "ankle", pedalling(rng))]
        walker = Walker(rng.uniform(60, 160), rng.uniform(0.3, 1.6), arm_swing_deg=rng.uniform(0, 50))
        walk = simulate_walk(rng, walker, _SECONDS)
        steps = slice(*np.round(walk.strikes_s[[0, -1]] * RATE_HZ).astype(int))
        made += [("walking", site, values[steps]) for site, values in walk.signals.items()]
        for label, site, values in made:
            yield Labelled("simulated", f"p{number % 6 + 1}", site, values, np.full(len(values), label))
        patient = simulate_freezing_walk(rng, 2 * _SECONDS, RATE_HZ)
        for site, values in patient.acc_g.items():
            is_moving = filtered(np.square(values - filtered(values, high_hz=0.3)).sum(axis=1), high_hz=0.3) > 0.05**2
            yield Labelled(
                "simulated",
                f"p{number % 6 + 1}",
                site,
                values,
                np.where(is_moving & ~patient.frozen, "walking", "standing"),
            )


def simulated_ride(rng: np.random.Generator, seconds: int) -> np.ndarray:
    """In g: a suspension that bounces at 1 to 3 Hz, with bends, braking and the road's vibration."""

    def band(low_hz: float, high_hz: float, size_g: float) -> np.ndarray:
        shaped = signal.butter(2, [low_hz, high_hz], "band", fs=RATE_HZ)
        noise = signal.lfilter(*shaped, rng.normal(size=seconds * RATE_HZ))
        return noise / noise.std() * size_g

    low_hz, size_g = rng.uniform(0.9, 2.2), np.exp(rng.uniform(np.log(0.02), np.log(0.15)))
    bounce = band(low_hz, low_hz * rng.uniform(1.3, 2.5), size_g)
    level = [band(0.05, 0.4, rng.uniform(0.01, 0.1)) + band(0.7, 8, size_g * rng.uniform(0.1, 1.2)) for _ in range(2)]
    level[0] += rng.uniform(-0.6, 0.6) * np.roll(bounce, rng.integers(20))
    return np.column_stack([*level, 1 + bounce + band(3, 14, size_g * rng.uniform(0.2, 1))])


def even_bounce(rng: np.random.Generator) -> np.ndarray:
    """The plainest walk. Trees know only what they have seen, and would else take it for pedalling or stairs."""
    phase = 2 * np.pi * rng.uniform(1.1, 2.4) * np.arange(_SECONDS * RATE_HZ // 2) / RATE_HZ
    forward, sideways, overtone = rng.uniform(0, (1, 0.6, 0.35)) * (rng.random(3) < 0.6)
    upward = np.sin(phase) + overtone * np.sin(2 * phase + rng.uniform(0, 7))
    waves = np.column_stack([forward * np.sin(phase + rng.uniform(0, 7)), sideways * np.sin(phase / 2), upward])
    return rng.normal(_between(rng, 0.06, 0.4) * waves + (0, 0, 1), _between(rng, 0.003, 0.03))


def pedalling(rng: np.random.Generator) -> np.ndarray:
    """An ankle goes round with the crank, while the shank rocks and the road shakes it."""
    time_s = np.arange(_SECONDS * RATE_HZ) / RATE_HZ
    crank = 2 * np.pi * rng.uniform(0.7, 1.6) * (time_s + 0.1 * np.sin(time_s / 2))
    crank += rng.uniform(0, 0.06) * np.sin(2 * crank + rng.uniform(0, 7))
    position_m = np.column_stack(
        [0.17 * np.cos(crank), 0.01 * np.sin(crank + 1), rng.uniform(0.13, 0.18) * np.sin(crank)]
    )
    pitch = rng.uniform(0.15, 0.45) * (
        np.cos(crank + rng.uniform(-1, 1)) + 0.15 * np.sin(2 * crank + rng.uniform(0, 7))
    )
    values = felt(rng, position_m, Rotation.from_euler("Y", pitch[:, None]))
    return rng.normal(values, _between(rng, 0.02, 0.3))


def simulated_brushing(rng: np.random.Generator, seconds: int) -> np.ndarray:
    """In g: strokes at about 4.5 Hz, while the hand wanders along the teeth and now and then turns the brush over."""
    time_s = np.arange(seconds * RATE_HZ) / RATE_HZ

    def wandering(below_hz: float, size: float) -> np.ndarray:
        values = filtered(rng.normal(size=(len(time_s), 3)), high_hz=below_hz)
        return size * values / values.std()

    angles_rad = wandering(0.3, np.radians(rng.uniform(2, 8))) + wandering(0.05, np.radians(20))
    stroke_g = rng.uniform(0.15, 0.5) * np.sin(
        2 * np.pi * np.cumsum(rng.uniform(3.8, 5.2) + wandering(0.2, 0.2)[:, 0]) / RATE_HZ
    )
    return rng.normal(Rotation.from_rotvec(angles_rad).apply([0, 0, 1]) + np.outer(stroke_g, (0.8, 0.6, 0)), 0.01)


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
