"""Heel strikes and stride lengths from a sensor on a foot or a shank."""

import numpy as np
from scipy import ndimage, signal
from scipy.integrate import cumulative_trapezoid

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered, main_axis, sizes, unit
from pdbio.motor._pace import pace_of_leg
from pdbio.motor._strikes import Strikes, extreme_near, without_doubles
from pdbio.signals import rotate

_LEAST_FOOT_RAD_S, _LEAST_SWING_RAD_S, _LEAST_SHAKE_G = 0.3, 0.35, 0.06
_LEAST_SHARE_OF_NEIGHBOURS, _NEIGHBOURS_S = 0.15, 3.0
_ROLLING_SHARE = 0.6  # a very slow stride falls apart, and its parts that only lower the toes are no steps
_SHORTEST_STRIDE_S = 0.45
_TOE_OFF_AFTER_S = 0.015
_LONGEST_SWING_S, _LONGEST_STANCE_S = 0.8, 0.9


def foot_strikes(motion: Motion) -> Strikes:
    """A foot turns in every step, and lies still between. The heel strikes as the toes stop rising."""
    if motion.gyr_rad_s is None:
        return _strikes_by_impact(motion)
    speed_rad_s = sizes(motion.turning_rad_s)
    middles = _humps(ndimage.gaussian_filter1d(speed_rad_s, 0.1 * RATE_HZ), _LEAST_FOOT_RAD_S, 0.45)
    if not len(middles):
        return Strikes.at(np.empty(0))
    pitch_rad_s = filtered(motion.turning_rad_s @ main_axis(motion.turning_rad_s), high_hz=12, order=2)
    # The heel rises much further than the toes do.
    pitch_rad_s *= -np.sign(np.mean(filtered(pitch_rad_s, 0.3, 5, order=2, power=-1) ** 3)) or 1
    middles = middles[_net_shares(pitch_rad_s, speed_rad_s, middles) > -_ROLLING_SHARE]
    swings = np.round(extreme_near(ndimage.gaussian_filter1d(pitch_rad_s, 5), middles, -15, 35)).astype(int)
    samples = _ends_of_swings(pitch_rad_s, swings)
    is_own = _are_apart(samples)
    middles, samples = middles[is_own], samples[is_own]
    stillness = -ndimage.uniform_filter1d(speed_rad_s, 12)
    lengths_m, rises_m = _strides_m(motion, stillness, middles, samples, 0)
    swing_s = (samples - _toe_offs(pitch_rad_s, swings[is_own])) / RATE_HZ
    return Strikes.at(samples / RATE_HZ, length_m=lengths_m, rise_m=rises_m, swing_s=swing_s)


def shank_strikes(motion: Motion, above_ground_m: float) -> Strikes:
    """A shank swings forward briefly and fast, and the heel strikes as it stops."""
    if motion.gyr_rad_s is None:
        return _strikes_by_impact(motion)
    axis = main_axis(motion.turning_rad_s if not motion.has_gravity else _without_yaw(motion))
    pitch_rad_s = filtered(motion.turning_rad_s @ axis, high_hz=12, order=2)
    smooth_rad_s = filtered(pitch_rad_s, high_hz=3, order=2)
    side = np.sign(np.mean(smooth_rad_s**3)) or 1
    swings = _humps(side * smooth_rad_s, _LEAST_SWING_RAD_S, 1.0)
    if not len(swings):
        return Strikes.at(np.empty(0))
    samples = _ends_of_swings(side * pitch_rad_s, swings)
    is_own = _are_apart(samples)
    swings, samples = swings[is_own], samples[is_own]
    stillness = -ndimage.uniform_filter1d(sizes(motion.turning_rad_s), 25)
    lengths_m, rises_m = _strides_m(motion, stillness, swings, samples, above_ground_m)
    return Strikes.at(samples / RATE_HZ, length_m=lengths_m, rise_m=rises_m)


def _net_shares(pitch_rad_s: FloatArray, speed_rad_s: FloatArray, middles: IntArray) -> FloatArray:
    """For each movement, from one dip to the next: how much of all its turning has raised the toes."""
    stillness, reach = -ndimage.gaussian_filter1d(speed_rad_s, 0.1 * RATE_HZ), _LONGEST_STANCE_S * RATE_HZ
    earlier, later = np.r_[0, middles[:-1]], np.r_[middles[1:], len(stillness) - 1]
    spans = [
        slice(
            _best(stillness, max(before, middle - reach), middle),
            _best(stillness, middle, min(after, middle + reach)) + 1,
        )
        for before, middle, after in zip(earlier, middles, later, strict=True)
    ]
    return np.array([pitch_rad_s[one].sum() / speed_rad_s[one].sum() for one in spans])


def _without_yaw(motion: Motion) -> FloatArray:
    return motion.turning_rad_s - dot(motion.turning_rad_s, motion.up)[:, None] * motion.up


def _humps(values: FloatArray, least: float, least_dip: float) -> IntArray:
    """Peaks that stand apart by a dip of this share of their height, and are not dwarfed by their neighbours."""
    floor = _LEAST_SHARE_OF_NEIGHBOURS * ndimage.maximum_filter1d(values, round(_NEIGHBOURS_S * RATE_HZ))
    options = {"distance": _SHORTEST_STRIDE_S * RATE_HZ, "prominence": 0, "wlen": 3 * RATE_HZ}
    peaks, found = signal.find_peaks(values, height=np.maximum(floor, least), **options)
    return peaks[found["prominences"] >= 0.9 * least_dip * values[peaks]]


def _ends_of_swings(pitch_rad_s: FloatArray, swings: IntArray) -> FloatArray:
    """The sample, with a fraction, at which each forward swing has all but stopped."""
    later = np.minimum(swings[:, None] + np.arange(round(_LONGEST_SWING_S * RATE_HZ)), len(pitch_rad_s) - 1)
    excess = pitch_rad_s[later] - 0.03 * np.abs(pitch_rad_s[swings, None])
    steps = np.maximum(np.argmax(excess <= 0, axis=1), 1)
    before, after = (excess[np.arange(len(swings)), steps - back] for back in (1, 0))
    return swings + steps - np.clip(-after / np.maximum(before - after, 1e-9), 0, 1)


def _are_apart(samples: FloatArray) -> BoolArray:
    """Two movements may end in one heel strike, which the first keeps."""
    latest = np.maximum.accumulate(np.r_[-np.inf, samples[:-1]])[: len(samples)]
    return samples - latest > 0.7 * _SHORTEST_STRIDE_S * RATE_HZ


def _toe_offs(pitch_rad_s: FloatArray, swings: IntArray) -> FloatArray:
    """The toes leave the ground as the foot, which pitched down fastest just before, begins to slow."""
    fastest = extreme_near(-pitch_rad_s, swings, -round(_LONGEST_SWING_S * RATE_HZ * 0.6), 0)
    return fastest + _TOE_OFF_AFTER_S * RATE_HZ


def _strides_m(
    motion: Motion, stillness: FloatArray, swings: IntArray, strikes: FloatArray, above_ground_m: float
) -> tuple[FloatArray, FloatArray]:
    """Each stride's length and rise. Acceleration is integrated twice from one mid-stance to the next.

    A foot is still then, and a shank turns about the ground. What the speed would otherwise gain is gravity and drift.
    """
    if not motion.has_gravity or not len(swings):
        return np.full(len(swings), np.nan), np.full(len(swings), np.nan)
    last, stance = len(stillness) - 1, _LONGEST_STANCE_S * RATE_HZ
    landed = np.minimum(np.round(strikes).astype(int) + 5, last)
    spans = zip(
        np.maximum(np.r_[0, landed[:-1]], swings - stance), swings, landed, np.r_[swings[1:], last], strict=True
    )
    first, stop = np.transpose(
        [
            (_best(stillness, after, swing), _best(stillness, strike, min(following, strike + stance)))
            for after, swing, strike, following in spans
        ]
    )
    speed_m_s = cumulative_trapezoid(STANDARD_GRAVITY_M_S2 * motion.unturned_acc_g, dx=1 / RATE_HZ, axis=0, initial=0)
    way_m = cumulative_trapezoid(speed_m_s, dx=1 / RATE_HZ, axis=0, initial=0)
    start_m_s, end_m_s = (
        rotate(motion.attitude[at], np.cross(motion.turning_rad_s[at], above_ground_m * motion.up[at]))
        for at in (first, stop)
    )
    duration_s = np.maximum(stop - first, 1)[:, None] / RATE_HZ
    gravity_m_s2 = (speed_m_s[stop] - speed_m_s[first] - end_m_s + start_m_s) / duration_s
    moved_m = (
        way_m[stop] - way_m[first] + (start_m_s - speed_m_s[first]) * duration_s - gravity_m_s2 * duration_s**2 / 2
    )
    return sizes(np.cross(moved_m, unit(gravity_m_s2))), dot(moved_m, unit(gravity_m_s2))


def _best(values: FloatArray, first: float, last: float) -> int:
    first = min(int(first), int(last))
    return first + int(values[first : int(last) + 1].argmax())


def _strikes_by_impact(motion: Motion) -> Strikes:
    """Without a gyroscope. The leg is shaken once a stride, and the sharpest jolt late in that is the heel's."""
    assert motion.acc_g is not None
    shake_g = ndimage.gaussian_filter1d(sizes(filtered(motion.acc_g, 0.4, 20, order=2)), 0.12 * RATE_HZ)
    middles = _humps(shake_g, _LEAST_SHAKE_G, 0.15)
    if not len(middles):
        return Strikes.at(np.empty(0))
    pace = pace_of_leg(motion.acc_g)
    stride_s = pace.at(middles).stride_s
    middles = middles[without_doubles(middles, shake_g[middles], 0.65 * stride_s * RATE_HZ)]
    jolt = ndimage.gaussian_filter1d(sizes(np.gradient(motion.acc_g, axis=0)), 1.5)
    samples = np.unique(extreme_near(jolt, middles, -8, 45))
    samples = samples[_are_apart(samples)]
    return Strikes.at(samples / RATE_HZ, regularity=pace.at(samples).regularity)
