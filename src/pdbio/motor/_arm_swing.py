"""How far an arm swings in each stride."""

import numpy as np
from scipy import signal

from pdbio._arrays import FloatArray
from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered, main_axis, sizes
from pdbio.motor._pace import pace_of_trunk
from pdbio.signals import true_runs

_LEAST_REGULARITY, _LEAST_BOUNCE_G, _LEAST_WALK_S = 0.5, 0.03, 6
_STRIDE_RANGE_S = (0.8, 1.8)


def walks_felt_by_the_wrist(motion: Motion) -> FloatArray:
    """(start, end) rows in which the wrist bounces evenly at the pace of steps, whether or not the arm swings."""
    assert motion.acc_g is not None
    lift_g = filtered(dot(motion.acc_g, motion.up), 1.0, 3.0)
    pace = pace_of_trunk(filtered(lift_g, 1.0, power=-1), motion.acc_g)
    bounce_g = np.sqrt(np.maximum(filtered(lift_g**2, high_hz=0.4, order=2), 0))[::RATE_HZ]
    is_even = (pace.regularity > _LEAST_REGULARITY) & (np.clip(pace.stride_s, *_STRIDE_RANGE_S) == pace.stride_s)
    walks_s = true_runs(is_even[: len(bounce_g)] & (bounce_g > _LEAST_BOUNCE_G)) - (0, 1)
    return walks_s[np.ptp(walks_s, axis=1) >= _LEAST_WALK_S].astype(float)


def arm_swing_measures(gyr_rad_s: FloatArray) -> dict[str, float] | None:
    """Of a walk: medians over its swings, each from one extreme to the other. None if there are under three."""
    speeds_deg_s = np.degrees(filtered(gyr_rad_s, 0.25, 3.0, order=2))
    axis = main_axis(speeds_deg_s)
    angle_deg = filtered(speeds_deg_s @ axis, 0.2, order=2, power=-1)
    extremes = [
        signal.find_peaks(side * angle_deg, distance=0.6 * RATE_HZ, prominence=0.2 * angle_deg.std())[0]
        for side in (1, -1)
    ]
    ends = np.sort(np.concatenate(extremes))
    if len(ends) < 4:
        return None
    return {
        "swings": len(ends) - 1,
        "range_deg": float(np.median(np.abs(np.diff(angle_deg[ends])))),
        "peak_speed_deg_s": float(np.median(np.maximum.reduceat(sizes(speeds_deg_s), ends)[:-1])),
    }
