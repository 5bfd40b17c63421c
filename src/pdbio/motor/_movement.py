"""Measures that suit any task of a limb: how fast, how smooth and how even the movement is, and whether it fades."""

import numpy as np
from scipy import fft

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.motor._motion import RATE_HZ, Motion, filtered, sizes
from pdbio.signals import true_runs

_VOLUNTARY_BELOW_HZ = 7.0
_RIPPLE_HZ = (6.0, 10.0)
_PAUSE_SHARE, _SHORTEST_PAUSE_S = 0.2, 0.15  # of the brisk speed
_RHYTHM_LAGS_S = (0.2, 3.0)
_QUIETEST = 0.05  # deg/s or cm/s


def movement_measures(motion: Motion) -> dict[str, float]:
    """Speeds are of rotation where there is a gyroscope."""
    if motion.gyr_rad_s is not None:
        unit, whole = "deg_s", np.degrees(motion.gyr_rad_s - motion.gyr_rad_s.mean(axis=0))
    else:
        assert motion.acc_g is not None
        unit, whole = "cm_s", 100 * STANDARD_GRAVITY_M_S2 * filtered(motion.acc_g, 0.4, power=-1)
    speeds = filtered(whole, high_hz=_VOLUNTARY_BELOW_HZ)
    speed = sizes(speeds) + _QUIETEST
    slow, usual, brisk = np.quantile(speed, (0.1, 0.5, 0.95))
    first, last = (part.mean() for part in np.array_split(speed, 3)[::2])
    pauses_s = np.ptp(true_runs(speed < _PAUSE_SHARE * brisk), axis=1) / RATE_HZ
    return {
        f"brisk_speed_{unit}": brisk,
        f"usual_speed_{unit}": usual,
        f"slowest_speed_{unit}": slow,
        f"speed_change_{unit}2": sizes(np.gradient(speeds, axis=0)).mean() * RATE_HZ,
        "fading_percent": 200 * (first - last) / (first + last),
        "paused_percent": 100 * pauses_s[pauses_s >= _SHORTEST_PAUSE_S].sum() * RATE_HZ / len(speed),
        "jerkiness_hz": sizes(np.gradient(whole, axis=0)).mean() * RATE_HZ / (2 * np.pi * speed.mean()),
        "ripple_percent": 100 * np.median(sizes(filtered(whole, *_RIPPLE_HZ))) / usual,
        "rhythm": _rhythm(speeds),
    }


def _rhythm(speeds: FloatArray) -> float:
    """The highest autocorrelation after the movement has once reversed. It is 1 if it repeats exactly."""
    length = fft.next_fast_len(2 * len(speeds), real=True)
    lags = np.arange(min(round(_RHYTHM_LAGS_S[1] * RATE_HZ), len(speeds) // 2))
    echo = fft.irfft(np.sum(np.abs(fft.rfft(speeds.T, length)) ** 2, axis=0), length)[lags] / (len(speeds) - lags)
    has_reversed = np.minimum.accumulate(echo) < 0
    return float(echo[has_reversed & (lags >= _RHYTHM_LAGS_S[0] * RATE_HZ)].max(initial=0) / max(echo[0], 1e-12))
