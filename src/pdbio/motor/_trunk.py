"""Heel strikes and step lengths from a sensor that rises and falls with the body: on the trunk, or in a pocket."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from pdbio._arrays import FloatArray, IntArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered, sizes, unit
from pdbio.motor._pace import Pace, pace_of_trunk
from pdbio.motor._strikes import Strikes, extreme_near, without_doubles

_BAND_HZ = (0.6, 3.4)
_LOADING_BELOW_HZ, _LOADING_S = 2.5, 0.08  # the smooth peak keeps time better than the impact's own, which has several
_LEAST_RISE_M_S = 0.015  # from falling to rising; a shuffle has about three times this
_LEAST_SHARE_OF_NEIGHBOURS, _NEIGHBOURS_S = 0.15, 2.0
_LEAST_STEP_SHARE = 0.62  # of the usual step time
_SOFT_REACH_STEPS, _SOFT_ROUNDS = 1.6, 3
_LEAST_JERK_M_S3, _SOFT_SHARE = 3.0, 0.07
_LONGEST_STEP_S = 1.6
_MOST_TILT_RAD = 0.3  # in half a second
_POINTS_PER_STEP = 41
# Chosen to agree with sensors on the feet of healthy people and of patients; see docs/walking.md.
_BY_RISE, _BY_SLOWING_S2_PER_M, _BY_TURNING_M_S = 0.8, 0.6, 0.08


def trunk_strikes(motion: Motion, leg_m: float, is_in_a_pocket: bool) -> Strikes:
    """Each step ends the body's fall. The heel strikes just before the upward force peaks. It needs gravity."""
    assert motion.acc_g is not None
    vertical_g = dot(motion.acc_g, motion.up)
    lift_m_s2 = STANDARD_GRAVITY_M_S2 * (vertical_g - vertical_g.mean())
    rise_m_s = filtered(lift_m_s2, *_BAND_HZ, power=-1)
    crests, gain_m_s = _crests(rise_m_s)
    if not len(crests):
        return Strikes.at(np.empty(0))
    pace = pace_of_trunk(rise_m_s, motion.acc_g)
    crests = crests[without_doubles(crests, gain_m_s, _LEAST_STEP_SHARE * _step_samples(pace, crests))]
    loaded = np.unique(extreme_near(filtered(lift_m_s2, _BAND_HZ[0], _LOADING_BELOW_HZ), crests, -30, 0))
    samples = np.maximum(loaded - _LOADING_S * RATE_HZ, 0)
    samples = _with_soft_steps(samples, filtered(lift_m_s2, high_hz=7, order=2, power=1), pace)
    level_g = motion.acc_g - vertical_g[:, None] * motion.up
    forward = unit(-(rise_m_s @ filtered(level_g, *_BAND_HZ)))  # the body is braked while it rises
    ends = np.round(samples).astype(int)
    leftness = _leftness(dot(level_g, np.cross(motion.up, forward)), ends)
    lengths_m = _step_lengths_m(motion, lift_m_s2, STANDARD_GRAVITY_M_S2 * level_g @ forward, ends, leg_m)
    strikes = Strikes.at(
        samples / RATE_HZ, leftness=leftness, length_m=lengths_m, regularity=pace.at(samples).regularity
    )
    return strikes if is_in_a_pocket else _upright(strikes, ends, motion.up)


def _upright(strikes: Strikes, samples: IntArray, up: FloatArray) -> Strikes:
    """Without the jolts of sitting down, rising and bending, in which the trunk tilts fast."""
    before, after = (up[np.clip(samples + shift, 0, len(up) - 1)] for shift in (-RATE_HZ // 2, RATE_HZ // 2))
    middle = up[samples]
    is_step = np.maximum(sizes(before - middle), sizes(after - middle)) < _MOST_TILT_RAD
    return replace(strikes, length_m=np.where(np.roll(is_step, 1), strikes.length_m, np.nan)).take(is_step)


def _crests(rise_m_s: FloatArray) -> tuple[IntArray, FloatArray]:
    """The samples at which the body rises fastest, and how much speed it has just gained."""
    crests = signal.find_peaks(rise_m_s, height=0)[0]
    gain_m_s = rise_m_s[crests] - rise_m_s[np.maximum(crests[:, None] - np.arange(35), 0)].min(axis=1)
    nearby_m_s = 2 * ndimage.maximum_filter1d(np.abs(rise_m_s), round(_NEIGHBOURS_S * RATE_HZ))[crests]
    is_large = gain_m_s > np.maximum(_LEAST_RISE_M_S, _LEAST_SHARE_OF_NEIGHBOURS * nearby_m_s)
    return crests[is_large], gain_m_s[is_large]


def _step_samples(pace: Pace, samples: FloatArray | IntArray) -> FloatArray:
    return pace.at(samples).stride_s * RATE_HZ / 2


def _with_soft_steps(samples: FloatArray, jerk_m_s3: FloatArray, pace: Pace) -> FloatArray:
    """In a turn or a stop the body hardly falls. Such a step is a jolt that comes when the next one is due."""
    usual = ndimage.maximum_filter1d(jerk_m_s3, round(2 * _NEIGHBOURS_S * RATE_HZ))
    jolts = signal.find_peaks(jerk_m_s3, height=np.maximum(_LEAST_JERK_M_S3, _SOFT_SHARE * usual))[0]
    jolts = jolts[jolts > samples[0]]
    steps = _step_samples(pace, samples)
    for _ in range(_SOFT_ROUNDS):
        earlier = samples.searchsorted(jolts) - 1
        step = np.median(steps[np.clip(earlier[:, None] + np.arange(-3, 4), 0, len(steps) - 1)], axis=1)
        since, until = (jolts - samples[earlier]) / step, (np.r_[samples, np.inf][earlier + 1] - jolts) / step
        fits = np.flatnonzero((np.minimum(since, until) > _LEAST_STEP_SHARE) & (since < _SOFT_REACH_STEPS))
        fits = fits[np.argsort(-jerk_m_s3[jolts[fits]] * np.exp(-4 * (since[fits] - 1) ** 2), kind="stable")]
        best = fits[np.unique(earlier[fits], return_index=True)[1]]
        samples = np.insert(samples, earlier[best] + 1, jolts[best])
        steps = np.insert(steps, earlier[best] + 1, step[best])
    return samples


def _leftness(leftward_g: FloatArray, strikes: IntArray) -> FloatArray:
    """Over the left foot, the body is pushed to the right."""
    sway_g = filtered(leftward_g, 0.35, 1.3, order=2)
    before, after = (sway_g[np.clip(strikes + shift, 0, len(sway_g) - 1)] for shift in (-19, 31))
    return before - after


def _step_lengths_m(
    motion: Motion, lift_m_s2: FloatArray, forward_m_s2: FloatArray, strikes: IntArray, leg_m: float
) -> FloatArray:
    """The body vaults over a stiff leg, as an inverted pendulum does (Zijlstra and Hof 2003).

    Departure: the length is taken both from how far the body rises and from how much it slows down. The first alone
    makes short steps too long. Turning adds to both without carrying the body forward.
    """
    phase = np.linspace(0, 1, _POINTS_PER_STEP)
    step_s = np.maximum(np.diff(strikes), 1) / RATE_HZ
    places = strikes[:-1, None] + np.diff(strikes)[:, None] * phase

    def along_steps(values: FloatArray) -> FloatArray:
        return np.interp(places, np.arange(len(values)), values)

    height_m = along_steps(filtered(lift_m_s2, 0.3, 10, power=-2))
    arch_m = np.minimum(
        (height_m - np.linspace(height_m[:, 0], height_m[:, -1], len(phase), axis=1)).max(axis=1), leg_m
    )
    waves = np.linalg.pinv(np.transpose([phase**0, phase, np.cos(2 * np.pi * phase), np.sin(2 * np.pi * phase)]))[2:]
    slowing_m_s = 2 * sizes(along_steps(filtered(forward_m_s2, 0.3, 10, power=-1)) @ waves.T)
    length_m = _BY_RISE * 2 * np.sqrt(np.maximum(2 * leg_m * arch_m - arch_m**2, 0))
    length_m += _BY_SLOWING_S2_PER_M * leg_m * slowing_m_s / step_s
    if motion.gyr_rad_s is not None:
        yaw_rad_s = np.abs(along_steps(dot(motion.turning_rad_s, motion.up)).mean(axis=1))
        length_m = np.maximum(length_m - _BY_TURNING_M_S * np.minimum(yaw_rad_s, 2), length_m / 3)
    return np.r_[np.nan, np.where(step_s < _LONGEST_STEP_S, length_m, np.nan)]
