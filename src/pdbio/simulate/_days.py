"""Simulated days at home, at a wrist: nights, rests, chores, walks, and a tremor that comes back between doses."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio.simulate._motor import RATE_HZ, Walker, simulate_walk

DAY_S = 86_400
DOSES_H = (8, 13, 18)
_THINNING = 5
_RATE_HZ = RATE_HZ // _THINNING
_START = pd.Timestamp("2024-03-04 15:00")
_AWAKE_H, _RELIEF_H, _CHARGING_H = (7, 23), (0.5, 3.0), (19, 21)
_NOISE_G = 0.004


def write_days(random: np.random.Generator, seconds: float, has_tremor: bool, path: Path) -> None:
    """Its stamps are the wearer's own time."""
    acc_g = np.concatenate(list(_spells(random, seconds, has_tremor)))[: round(seconds * _RATE_HZ)]
    table = pd.DataFrame(acc_g.astype(np.float32), columns=[f"acc_{axis} (g)" for axis in "xyz"])
    time = _START + pd.to_timedelta(np.arange(len(acc_g)) * (1000 // _RATE_HZ), unit="ms")
    table.assign(time=time).to_parquet(path, index=False)


def _spells(random: np.random.Generator, seconds: float, has_tremor: bool) -> Iterator[FloatArray]:
    walker = Walker(cadence_per_min=random.normal(105, 6), arm_swing_deg=12 if has_tremor else 35)
    walks = [
        simulate_walk(random, walker, length_s).signals["right_wrist"][::_THINNING, :3] for length_s in (20, 45, 150)
    ]
    elapsed_s = 0.0
    while elapsed_s < seconds:
        day, second = divmod(_START.hour * 3600 + elapsed_s, DAY_S)
        hour, chance = second / 3600, random.random()
        is_relieved = any(_RELIEF_H[0] <= hour - dose_h < _RELIEF_H[1] for dose_h in DOSES_H)
        if not _AWAKE_H[0] <= hour < _AWAKE_H[1]:
            spell = _resting(random, random.uniform(600, 2400), 0)
        elif day == 1 and _CHARGING_H[0] <= hour < _CHARGING_H[1]:
            spell = random.normal([0, 0, 1], _NOISE_G, (2 * 3600 * _RATE_HZ, 3))
        elif chance < (0.3 if is_relieved or not has_tremor else 0.15):
            spell = walks[random.integers(len(walks))]
        elif chance < 0.6:
            spell = _busy(random, random.uniform(30, 240))
        else:
            spell = _resting(random, random.uniform(60, 280), 0.08 if has_tremor and not is_relieved else 0)
        elapsed_s += len(spell) / _RATE_HZ
        yield spell


def _resting(random: np.random.Generator, duration_s: float, tremor_g: float) -> FloatArray:
    """The arm rocks a little with each breath."""
    time_s = np.arange(round(duration_s * _RATE_HZ)) / _RATE_HZ
    felt_g = np.column_stack(
        [0.01 * np.sin(2 * np.pi * 0.25 * time_s), tremor_g * np.sin(2 * np.pi * 5 * time_s), 1 + 0 * time_s]
    )
    return random.normal(Rotation.random(rng=random).apply(felt_g), _NOISE_G)


def _busy(random: np.random.Generator, duration_s: float) -> FloatArray:
    slow, quick = (
        gaussian_filter1d(random.normal(size=(round(duration_s * _RATE_HZ), 3)), over_s * _RATE_HZ, axis=0)
        for over_s in (1.0, 0.15)
    )
    return Rotation.from_rotvec(0.4 * slow / slow.std()).apply([0, 0, 1]) + 0.05 * quick / quick.std()
