"""Whether a device rides on a thigh, where the name of its site does not say."""

import numpy as np

from pdbio.motor._motion import RATE_HZ, Motion, filtered, sizes, unit

UNPLACED_ADVICE = (
    "a walk has no speed or stride length, since no gyroscope shows the swing of a thigh in it; "
    "call the site pocket, waist or chest"
)
# The median angle from the mean posture. Real trunks had at most 3.9, and phones in trouser pockets mostly over 9.
_LEAST_SWING_DEG = 4.0
_ABOUT_A_STRIDE = (0.7, 1.4)  # times its frequency
_JUDGED_S = 60


def swings_as_a_thigh(motion: Motion, stride_s: float) -> bool:
    """`motion` is one walk. An accelerometer alone cannot tell, since a patient's trunk sways as much to it."""
    if motion.acc_g is None or motion.gyr_rad_s is None:
        return False
    acc_g, gyr_rad_s = motion.acc_g[: _JUDGED_S * RATE_HZ], motion.gyr_rad_s[: _JUDGED_S * RATE_HZ]
    up = unit(acc_g.mean(axis=0))
    tilting_rad_s = gyr_rad_s - np.outer(gyr_rad_s @ up, up)
    low_hz, high_hz = np.divide(_ABOUT_A_STRIDE, stride_s)
    return bool(np.degrees(np.median(sizes(filtered(tilting_rad_s, low_hz, high_hz, power=-1)))) >= _LEAST_SWING_DEG)
