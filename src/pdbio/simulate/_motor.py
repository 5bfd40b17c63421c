"""A simulated person with sensors on the back, a foot and a wrist. It says nothing of the disease.

Each sensor follows a path and an attitude, and feels their derivatives, so the true measures are known.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2

RATE_HZ = 100
STANDING_S = 4.0
_TURN_STEPS = 4
_SWING_SHARE = 0.4
_NOISE_G, _NOISE_RAD_S = 0.003, 0.004
_RECOVERY = 0.6  # the share of the energy for rising that comes from slowing down


@dataclass(frozen=True)
class Walker:
    cadence_per_min: float = 105
    stride_length_m: float = 1.2
    leg_m: float = 1.04
    arm_swing_deg: float = 30
    tremor_deg: float = 0  # from one extreme to the other, while standing
    tremor_hz: float = 5


@dataclass(frozen=True)
class Walk:
    """`signals` are by site, as (samples, 6) in g and rad/s. The left heel strikes first."""

    signals: dict[str, FloatArray]
    strikes_s: FloatArray
    turn_s: tuple[float, float]


def simulate_walk(random: np.random.Generator, walker: Walker, duration_s: float) -> Walk:
    """Stand, walk with a half turn to the left in the middle, and stand."""
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    step_s = 60 / walker.cadence_per_min
    count = int((duration_s - 2 * STANDING_S) / step_s) // 2 * 2
    steps = (time_s - STANDING_S) / step_s  # whole at each heel strike
    going = _eased(steps + 1) * _eased(count - steps)
    heading_rad = np.pi * _eased((steps - count / 2) / _TURN_STEPS)
    ahead, left = (
        np.column_stack([np.cos(one), np.sin(one), 0 * one]) for one in (heading_rad, heading_rad + np.pi / 2)
    )
    rise_m = walker.leg_m - np.sqrt(walker.leg_m**2 - (walker.stride_length_m / 4.8) ** 2)
    mean_m_s = walker.stride_length_m / 2 / step_s
    sway_m_s = _RECOVERY * STANDARD_GRAVITY_M_S2 * rise_m / mean_m_s / 2
    speed_m_s = going * (mean_m_s + sway_m_s * np.cos(2 * np.pi * steps))
    path_m = np.cumsum(speed_m_s[:, None] * ahead, axis=0) / RATE_HZ
    body_m = path_m + left * (0.02 * going * np.sin(np.pi * steps))[:, None]
    body_m[:, 2] = -going * rise_m / 2 * np.cos(2 * np.pi * (steps - 0.08 / step_s))

    arm_rad = going * np.radians(walker.arm_swing_deg) / 2 * np.cos(np.pi * steps)
    shake_rad = (1 - going) * np.radians(walker.tremor_deg) / 2 * np.sin(2 * np.pi * walker.tremor_hz * time_s)
    arm = Rotation.from_euler("ZY", np.column_stack([heading_rad, arm_rad]))
    hand = arm * Rotation.from_euler("X", shake_rad[:, None])
    poses = {
        "lower_back": (body_m, Rotation.from_euler("Z", heading_rad[:, None])),
        "left_foot": _foot(steps, count, walker.stride_length_m),
        "right_wrist": (body_m + arm.apply([0, 0, -0.5]) + hand.apply([0, 0, -0.1]), hand),
    }
    signals = {site: felt(random, *pose) for site, pose in poses.items()}
    turn_s = STANDING_S + step_s * (count / 2 + np.array([0, _TURN_STEPS]))
    return Walk(signals, STANDING_S + step_s * np.arange(count), (turn_s[0], turn_s[1]))


def simulate_tapping(
    random: np.random.Generator, rate_hz: float, size_deg: float, decrement: float, duration_s: float
) -> FloatArray:
    """A finger whose opening shrinks evenly, by `decrement` times its mean, from the first tap to the last."""
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    opening_rad = np.radians(size_deg) * (1 + decrement * (0.5 - time_s / duration_s))
    finger = Rotation.from_euler("Y", (opening_rad * np.sin(np.pi * rate_hz * time_s) ** 2)[:, None])
    return felt(random, finger.apply([0.07, 0, 0]), finger)


def felt(random: np.random.Generator, position_m: FloatArray, attitude: Rotation) -> FloatArray:
    """By a sensor that is mounted at a random angle."""
    attitude = attitude * Rotation.random(rng=random)
    force_g = np.gradient(np.gradient(position_m, axis=0), axis=0) * RATE_HZ**2 / STANDARD_GRAVITY_M_S2 + (0, 0, 1)
    turning_rad_s = np.pad((attitude[:-2].inv() * attitude[2:]).as_rotvec() * RATE_HZ / 2, [(1, 1), (0, 0)], "edge")
    return np.hstack(
        [random.normal(attitude.inv().apply(force_g), _NOISE_G), random.normal(turning_rad_s, _NOISE_RAD_S)]
    )


def _foot(steps: FloatArray, count: int, stride_m: float) -> tuple[FloatArray, Rotation]:
    strides = np.clip(steps / 2 + 0.6, 0, count / 2 - 0.01)
    number, within = np.floor(strides), strides % 1  # the heel rises from 0, and strikes at 0.6
    swing = _eased((within - 0.6 + _SWING_SHARE) / _SWING_SHARE)
    headings_rad = np.pi * _eased((2 * np.arange(count // 2 + 1) - 2 - count / 2) / _TURN_STEPS)
    prints_m = stride_m * np.cumsum(
        np.column_stack([np.cos(headings_rad), np.sin(headings_rad), 0 * headings_rad]), axis=0
    )
    at = number.astype(int)
    position_m = prints_m[at] + swing[:, None] * (prints_m[at + 1] - prints_m[at])
    position_m[:, 2] = 0.2 * stride_m * (swing * (1 - swing)) ** 2
    toes_down = _eased(within / 0.25) - 1.3 * _eased((within - 0.25) / 0.37) + 0.3 * _eased((within - 0.58) / 0.12)
    heading_rad = headings_rad[at] + swing * (headings_rad[at + 1] - headings_rad[at])
    return position_m, Rotation.from_euler("ZY", np.column_stack([heading_rad, 0.8 * stride_m * toes_down]))


def _eased(share: FloatArray) -> FloatArray:
    """From 0 to 1, without a jump in speed or acceleration."""
    share = np.clip(share, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)
