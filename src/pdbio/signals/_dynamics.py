"""How a series depends on its past. Each function takes rows of samples with mean zero."""

import numpy as np

from pdbio._arrays import FloatArray

_TINY = 1e-30
_FLUCTUATION_SCALES = (8, 16, 32, 64, 128)


def row_dot(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", first, second)


def teager_kaiser_energy(rows: FloatArray) -> FloatArray:
    """The mean of x[n]² - x[n-1] x[n+1]."""
    return (row_dot(rows[:, 1:-1], rows[:, 1:-1]) - row_dot(rows[:, :-2], rows[:, 2:])) / (rows.shape[1] - 2)


def lag_one_coefficient(rows: FloatArray) -> FloatArray:
    return row_dot(rows[:, 1:], rows[:, :-1]) / (row_dot(rows, rows) + _TINY)


def burg_coefficients(rows: FloatArray, order: int) -> FloatArray:
    """(order, rows): the a of x[n] = a1 x[n-1] + a2 x[n-2] + ..., by Burg's method."""
    forward, backward = rows[:, 1:], rows[:, :-1]
    coefficients = np.empty((0, len(rows)))
    for _ in range(order):
        reflection = 2 * row_dot(forward, backward) / (row_dot(forward, forward) + row_dot(backward, backward) + _TINY)
        coefficients = np.vstack([coefficients - reflection * coefficients[::-1], reflection])
        step = reflection[:, None]
        forward, backward = (forward - step * backward)[:, 1:], (backward - step * forward)[:, :-1]
    return coefficients


def fluctuation_exponent(rows: FloatArray) -> FloatArray:
    """Detrended fluctuation analysis (Peng et al. 1994): 0.5 for white noise, 1.5 for a random walk.

    The scales are fixed, so that the exponent does not depend on the length.
    """
    profile = np.cumsum(rows, axis=1)
    log_fluctuations = []
    for scale in _FLUCTUATION_SCALES:
        boxes = profile[:, : rows.shape[1] // scale * scale].reshape(-1, scale)
        ramp = np.arange(scale) - (scale - 1) / 2
        basis = np.column_stack([np.full(scale, scale**-0.5), ramp / np.sqrt(ramp @ ramp)])
        residuals = (boxes - boxes @ basis @ basis.T).reshape(len(rows), -1)
        log_fluctuations.append(np.log(row_dot(residuals, residuals) / residuals.shape[1] + _TINY) / 2)
    log_scales = np.log(_FLUCTUATION_SCALES) - np.log(_FLUCTUATION_SCALES).mean()
    return log_scales @ np.array(log_fluctuations) / (log_scales @ log_scales)
