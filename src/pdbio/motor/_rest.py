"""Lying, sleep, and a hand at work, from how a device's direction to gravity changes."""

import numpy as np
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray
from pdbio.motor._motion import dot, sizes, unit
from pdbio.motor._seconds import Seconds
from pdbio.signals import joined_runs, true_runs, within

LYING_BEYOND_DEG = 67.0
_SHIFT_DEG, _SHIFT_OVER_S, _SHORTEST_CALM_S = 5.0, 5, 300  # after van Hees et al. (2015)
_RESTLESS_G = 0.06
_LONGEST_WAKING_S, _SHORTEST_NIGHT_S, _LEAST_CALM_SHARE = 1800, 2 * 3600, 0.5
_WORKING_DEG, _WORKING_OVER_S, _WORKING_AROUND_S, _MOST_WORKING_SHARE = 2.5, 2, 21, 0.3
_JOSTLED_DEG_PER_G, _JOSTLED_DEG_PER_RAD_S = 6.0, 8.0  # a severe tremor shifts the limb by itself


def angles_deg(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.degrees(np.arccos(np.clip(dot(unit(first), unit(second)), -1, 1)))


def asleep(seconds: Seconds, may_sleep: BoolArray) -> BoolArray:
    """Five minutes or more without a shift of posture, within a rest of two hours or more. A nap is not found."""
    shifted_deg = _shifts_deg(seconds, _SHIFT_OVER_S)
    calm = true_runs(may_sleep & (shifted_deg < _SHIFT_DEG) & ~(seconds.vigour_g > _RESTLESS_G))
    is_asleep = within(calm[np.ptp(calm, axis=1) >= _SHORTEST_CALM_S], len(seconds))
    for first, stop in joined_runs([true_runs(is_asleep)], _LONGEST_WAKING_S).tolist():
        is_asleep[first:stop] &= stop - first >= _SHORTEST_NIGHT_S and is_asleep[first:stop].mean() > _LEAST_CALM_SHARE
    return is_asleep


def at_work(seconds: Seconds, is_on_foot: BoolArray) -> BoolArray:
    """A hand that holds a brush or a tool keeps changing its posture. One that trembles at rest stays where it lies.

    A walk says nothing of the time beside it. An accelerometer without gravity cannot tell, and is taken to rest.
    """
    counts = ~ndimage.binary_dilation(is_on_foot, iterations=_WORKING_OVER_S)
    jostled_deg = np.where(
        np.isnan(seconds.mean_g[:, 0]),
        _JOSTLED_DEG_PER_RAD_S * seconds.shaking_rad_s,
        _JOSTLED_DEG_PER_G * seconds.shaking_g,
    )
    is_moved = _shifts_deg(seconds, _WORKING_OVER_S) > np.maximum(_WORKING_DEG, jostled_deg)
    moved, judged = ndimage.uniform_filter1d(np.array([is_moved & counts, counts], float), _WORKING_AROUND_S)
    return (is_on_foot & is_moved) | (moved > _MOST_WORKING_SHARE * judged + 1e-9)


def _shifts_deg(seconds: Seconds, over_s: int) -> FloatArray:
    """How far the device turns in so many seconds about each. NaN where neither sensor can tell."""
    rows = np.arange(len(seconds))
    before, after = np.maximum(rows - over_s // 2, 0), np.minimum(rows + over_s - over_s // 2, len(rows) - 1)
    if np.isnan(seconds.mean_rad_s[0, 0]) or not np.isnan(seconds.mean_g[0, 0]):
        return angles_deg(seconds.mean_g[before].astype(float), seconds.mean_g[after].astype(float))
    # No limb goes on turning one way, but a tremor about two axes makes a gyroscope read so.
    steady_rad_s = ndimage.median_filter(seconds.mean_rad_s, (_WORKING_AROUND_S, 1))
    turned_rad = np.cumsum(seconds.mean_rad_s - steady_rad_s, axis=0, dtype=float)
    return np.degrees(sizes(turned_rad[after] - turned_rad[before]))
