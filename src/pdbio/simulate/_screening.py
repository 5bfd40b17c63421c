"""A simulated person who walks and stands. It exercises the workflow, and says nothing of the disease."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2

_LEG_M = 0.9
_START_S = 1.0
_NOISE_G, _NOISE_RAD_S = 0.004, 0.006


@dataclass(frozen=True)
class Person:
    """`asymmetry` is how much longer one foot's steps last than the other's. `side` is 1 or -1, for the pocket."""

    step_hz: float
    step_length_m: float
    asymmetry: float
    tremor_rad_s: float
    tremor_hz: float
    side: int


@dataclass(frozen=True)
class Motion:
    """(samples, 3) in a world frame with z up. Acceleration is the body's own, without gravity."""

    acc_g: FloatArray
    gyr_rad_s: FloatArray


def simulate_person(random: np.random.Generator, severity: float) -> Person:
    return Person(
        step_hz=random.normal(1.85 - 0.1 * severity, 0.1),
        step_length_m=random.normal(0.72, 0.05) * 0.82**severity,
        asymmetry=abs(random.normal(0.05 * severity, 0.02)),
        tremor_rad_s=0.05 * severity * random.lognormal(0, 0.5),
        tremor_hz=random.uniform(4, 6),
        side=int(random.choice([-1, 1])),
    )


def simulate_stand(random: np.random.Generator, person: Person, time_s: FloatArray, tremor: float = 1.0) -> Motion:
    sway = gaussian_filter1d(random.normal(size=(len(time_s), 3)), len(time_s) / time_s[-1] / 2, axis=0)
    shaking = tremor * person.tremor_rad_s * np.sin(2 * np.pi * person.tremor_hz * time_s + random.uniform(0, 7))
    moving = 0.01 * sway / sway.std() + np.outer(shaking, random.normal(size=3))
    return Motion(random.normal(0.2 * moving, _NOISE_G), random.normal(moving, _NOISE_RAD_S))


def simulate_stroll(
    random: np.random.Generator, person: Person, time_s: FloatArray, heading_rad: float, bias_g: float = 0.005
) -> Motion:
    """An inverted pendulum that starts from standing. `bias_g` is the offset that an error in the attitude leaves."""
    wander = gaussian_filter1d(random.normal(size=len(time_s)), len(time_s) / time_s[-1])
    steps = np.cumsum(person.step_hz * (1 + 0.02 * wander / wander.std()) * np.gradient(time_s))
    phase = 2 * np.pi * steps + np.pi * person.asymmetry / 2 * np.cos(np.pi * steps)
    going = np.clip(time_s / _START_S - 0.5, 0, 1)
    rise_m = _LEG_M - np.sqrt(_LEG_M**2 - (person.step_length_m / 2.5) ** 2)
    bounce_g = rise_m / 2 * (2 * np.pi * person.step_hz) ** 2 / STANDARD_GRAVITY_M_S2
    swing = np.sin(phase / 2)
    forward = bounce_g * (-0.6 * np.sin(phase) + 0.4 * swing + 0.15 * np.sin(2 * phase + 1))
    sideways = bounce_g * person.side * (0.35 * np.sin(phase / 2 + 0.6) + 0.15 * np.sin(1.5 * phase))
    up = bounce_g * (np.cos(phase) + 0.25 * np.cos(2 * phase))
    body_g = going[:, None] * np.column_stack([forward, sideways, up])
    body_g[:, 0] += np.gradient(going, time_s) * person.step_length_m * person.step_hz / STANDARD_GRAVITY_M_S2
    turning = np.column_stack([0.3 * person.side * np.sin(phase), np.cos(phase / 2), 0.4 * person.side * swing])
    cosine, sine = np.cos(heading_rad), np.sin(heading_rad)
    turn = np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    still = simulate_stand(random, person, time_s, tremor=0.3)
    jolts_g = 0.1 * bounce_g * going[:, None] * random.normal(size=body_g.shape)
    return Motion(
        (body_g + jolts_g) @ turn + still.acc_g + random.normal(0, bias_g, 3) * [1, 1, 0],
        2 * person.step_length_m * going[:, None] * turning @ turn + still.gyr_rad_s,
    )
