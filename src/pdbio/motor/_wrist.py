"""Steps from a wrist. Whether or not the arm swings, the force on it rises once a step."""

import numpy as np
from scipy import fft, ndimage

from pdbio._arrays import FloatArray
from pdbio.motor._motion import RATE_HZ, Motion, filtered, sizes
from pdbio.motor._rhythm import FRAME, THIN_HZ, frames_about
from pdbio.motor._strikes import Strikes
from pdbio.signals import joined_runs, true_runs, within

_PADDED = 512
_FREQUENCY_HZ = fft.rfftfreq(_PADDED, 1 / THIN_HZ)
_STEPS = np.flatnonzero((_FREQUENCY_HZ > 1.0) & (_FREQUENCY_HZ < 2.8))  # 60 to 168 steps a minute
_STRIDE_SAY = 0.5
_LEAST_BOUNCE_G, _LEAST_SHARE_OF_NEIGHBOURS = 0.025, 0.3
_FOLLOWED_OVER_S = 0.45
_LONGEST_LULL_S = 2.0  # the steps of a turn go on, too softly to be felt


def wrist_strikes(motion: Motion) -> Strikes:
    """The wave of the force at the pace of the steps is followed, and each of its crests is a step.

    It finds steps in any movement of about that pace, so use it only where the person is known to walk.
    """
    assert motion.acc_g is not None
    force_g = filtered(sizes(motion.acc_g), 0.4, 5)[:: RATE_HZ // THIN_HZ]
    time_s = np.arange(len(force_g)) / THIN_HZ
    step_hz = np.interp(time_s, np.arange(motion.seconds) + 0.5, _step_hz(force_g, motion.seconds))
    expected = np.cumsum(step_hz) / THIN_HZ  # in steps
    wave = 2 * ndimage.gaussian_filter1d(force_g * np.exp(-2j * np.pi * expected), _FOLLOWED_OVER_S * THIN_HZ)
    count = np.maximum.accumulate(expected + np.unwrap(np.angle(wave)) / (2 * np.pi))
    crests_s = np.interp(np.arange(np.ceil(count[0]), count[-1]), count, time_s)
    bounce_g = np.abs(wave)
    least_g = np.maximum(_LEAST_BOUNCE_G, _LEAST_SHARE_OF_NEIGHBOURS * ndimage.maximum_filter1d(bounce_g, 3 * THIN_HZ))
    is_felt = within(joined_runs([true_runs(bounce_g > least_g)], round(_LONGEST_LULL_S * THIN_HZ)), len(time_s))
    return Strikes.at(crests_s[is_felt[np.round(crests_s * THIN_HZ).astype(int)]])


def _step_hz(force_g: FloatArray, seconds: int) -> FloatArray:
    """An arm that swings unevenly shows the stride more than the step, so that counts for the step too."""
    frames = frames_about(force_g[:, None], np.arange(seconds))[:, 0]
    size = np.abs(fft.rfft(frames * np.hanning(FRAME), _PADDED)[:, : _STEPS[-1] + 1])
    support = size[:, _STEPS] + _STRIDE_SAY * size[:, _STEPS // 2]
    best = ndimage.uniform_filter1d(support, 3, axis=0, mode="nearest").argmax(axis=1)
    return ndimage.median_filter(_FREQUENCY_HZ[_STEPS][best], 5, mode="nearest")
