"""How far an arm swings in each stride."""

import numpy as np
from scipy import signal

from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered, main_axis, sizes


def arm_swing_measures(motion: Motion) -> dict[str, float] | None:
    """Of a walk: medians over its swings, each from one extreme to the other. None if there are under three."""
    assert motion.gyr_rad_s is not None
    gyr_rad_s = motion.gyr_rad_s
    if motion.has_gravity:  # a turn of the whole body is no swing
        gyr_rad_s = gyr_rad_s - dot(gyr_rad_s, motion.up)[:, None] * motion.up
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
