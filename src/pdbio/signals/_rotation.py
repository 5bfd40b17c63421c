"""Axes found from gravity."""

import numpy as np

from pdbio._arrays import FloatArray


def gravity_direction(windows_g: FloatArray) -> FloatArray:
    """The unit vector of each window's mean. Windows are (..., 3, samples)."""
    mean_g = windows_g.mean(axis=-1)
    return mean_g / np.maximum(np.linalg.norm(mean_g, axis=-1, keepdims=True), 1e-9)


def vertical_component(windows_g: FloatArray) -> FloatArray:
    """Acceleration along each window's own gravity, whichever way the sensor was mounted."""
    return np.einsum("...a,...as->...s", gravity_direction(windows_g), windows_g)
