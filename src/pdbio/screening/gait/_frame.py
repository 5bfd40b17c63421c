"""The walking frame: forward, sideways and up. Input is (samples, 3) in g with z up and no gravity."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.screening.gait._rhythm import band_pass


def heading_by_distance(acc_g: FloatArray) -> FloatArray:
    """The paper's forward: the horizontal unit vector along which double integration gives the greatest distance.

    Departure: its code searched a grid of angles. The answer is the direction of the whole displacement.
    """
    return _unit(np.cumsum(acc_g[:, :2], axis=0).sum(axis=0))


def heading_by_steps(acc_g: FloatArray, step_hz: float) -> FloatArray:
    """Forward without integrating, so that nothing drifts.

    The body speeds up and slows down once a step, and sways sideways once a stride, so the horizontal movement at the
    step frequency lies along the path. It is slowest when it is highest, which tells forward from backward.
    """
    wave = band_pass(acc_g, 0.75 * step_hz, 1.25 * step_hz)
    axis = np.linalg.eigh(wave[:, :2].T @ wave[:, :2])[1][:, -1]
    return axis * np.copysign(1, (wave[:, :2] @ axis) @ np.gradient(wave[:, 2]))


def in_walking_frame(acc_g: FloatArray, forward: FloatArray) -> FloatArray:
    return np.column_stack([acc_g[:, :2] @ forward, acc_g[:, :2] @ [-forward[1], forward[0]], acc_g[:, 2]])


def on_one_side(walk_g: FloatArray) -> FloatArray:
    """Mirror a walk if need be, so that a left and a right pocket give the same signal.

    A sensor beside the midline moves sideways as its own leg swings forward, and a mirror turns that relation round.
    """
    forward, sideways, _ = (walk_g - walk_g.mean(axis=0)).T
    return walk_g * [1, np.copysign(1, sideways @ forward), 1]


def _unit(vector: FloatArray) -> FloatArray:
    return vector / norm if (norm := np.linalg.norm(vector)) else np.array([1.0, 0])
