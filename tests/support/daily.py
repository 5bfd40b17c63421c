"""Simulated pieces of daily life, each as (samples, 3) in g at 100 Hz unless it says otherwise. Up is z."""

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

import pdbio
from pdbio.simulate._motor import Walker, simulate_walk

UNITS = {"acc": "g", "gyr": "rad/s"}


def measure(values, site, **options):
    return pdbio.measure(values, **{"site": site, "rate_hz": 100, "units": UNITS} | options)


def value(found, name, level="person"):
    (one,) = found.summary.query("measure == @name and level == @level")["value"]
    return one


def seconds_in(found, state):
    return found.timeline.query("state == @state")["duration_s"].sum()


def walk(seconds=40, site="lower_back", **walker):
    """With its gyroscope. It begins and ends standing."""
    values = simulate_walk(np.random.default_rng(0), Walker(**walker), seconds).signals[site]
    upright = Rotation.align_vectors([0, 0, 1], values[:200, :3].mean(axis=0))[0]
    return np.hstack([upright.apply(values[:, :3]), upright.apply(values[:, 3:])])


def posed(tilt_deg, lift_g=0.0, seed=0):
    """A body that leans so far at each sample, and is pushed up so hard."""
    tilt = np.radians(tilt_deg)
    up = np.column_stack([np.sin(tilt), 0 * tilt, np.cos(tilt)])
    return np.random.default_rng(seed).normal(up * (1 + np.reshape(lift_g, (-1, 1))), 0.004)


def resting(seconds, tilt_deg=0, seed=0):
    """It breathes."""
    return posed(tilt_deg + 0.5 * np.sin(2 * np.pi * 0.25 * np.arange(seconds * 100) / 100), seed=seed)


def changing(seconds, from_deg, to_deg, rise_m=0.0, lean_deg=0):
    part = np.linspace(0, 1, round(seconds * 100))
    done = part**3 * (10 - 15 * part + 6 * part**2)
    lift_g = np.gradient(np.gradient(rise_m * done)) * 100**2 / 9.81
    return posed(from_deg + (to_deg - from_deg) * done + lean_deg * np.sin(np.pi * part) ** 2, lift_g)


def band(rng, seconds, low_hz, high_hz, size):
    noise = signal.lfilter(*signal.butter(2, [low_hz, high_hz], "band", fs=100), rng.normal(size=seconds * 100))
    return size * noise / noise.std()


def ride(seed, seconds=120):
    rng = np.random.default_rng(seed)
    level = [band(rng, seconds, 0.05, 0.3, size_g) + band(rng, seconds, 3, 10, 0.02) for size_g in (0.08, 0.05)]
    return np.column_stack([*level, 1 + band(rng, seconds, 1, 2, 0.06) + band(rng, seconds, 8, 14, 0.04)])


def trembling(values, size_g=0.1, hz=5.0):
    return values + np.outer(size_g * np.sin(2 * np.pi * hz * np.arange(len(values)) / 100), (0.8, 0.6, 0))
