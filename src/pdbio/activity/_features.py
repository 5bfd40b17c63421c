"""What `recommended` sees of a window, from its own samples alone."""

from itertools import product

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.signals import gravity_direction

_BAND_STARTS = (0, 2, 4, 6, 8, 11, 15, 20, 27, 36, 46)  # in bins of 0.39 Hz
_COHERENCE_STARTS = (0, 3, 7, 15, 27)
_PAIRS = ((0, 1), (0, 2), (1, 2), (3, 4))  # of the three axes, the vertical and the horizontal's size
_PERCENTILES = (0, 10, 25, 50, 75, 90, 100)
_OWN_LAGS = (1, 2, 3, 5, 8, 12, 16, 20, 25, 30)
_PAIR_LAGS = (-12, -8, -4, -2, 0, 2, 4, 8, 12)
_SKEW_LAGS = (-8, -4, -2, 2, 4, 8)
_DELAY_SPAN = 15
_TINY_G, _TINY_POWER, _NOISE_G2 = 1e-6, 1e-10, 1e-7


def describe(windows_g: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """From one site's (windows, 3, samples): the direction of gravity, measures of movement, and its covariance.

    Sizes are logarithms and shapes are free of size, so the faint sway of standing counts as much as a walk.
    """
    down = gravity_direction(windows_g)
    body = windows_g - windows_g.mean(axis=2, keepdims=True)
    vertical = np.einsum("wa,was->ws", down, body)[:, None]
    horizontal = np.linalg.norm(body - down[..., None] * vertical, axis=1, keepdims=True)
    signals = np.concatenate([body, vertical, horizontal - horizontal.mean(axis=2, keepdims=True)], axis=1)
    parts = [*_shapes(signals), *_shapes(np.diff(signals)), *_spectra(signals), *_rhythms(_unit_size(signals))]
    return down, np.hstack([part.reshape(len(windows_g), -1) for part in parts]), _log_covariance(body)


def _log_covariance(body_g: FloatArray) -> FloatArray:
    """Of each axis with each at 8 delays. The matrix logarithm gives the faint directions their say."""
    delayed = np.lib.stride_tricks.sliding_window_view(body_g, _DELAY_SPAN, axis=2)[..., ::2]
    rows = delayed.transpose(0, 1, 3, 2).reshape(len(body_g), -1, delayed.shape[2])
    values, vectors = np.linalg.eigh(rows @ rows.transpose(0, 2, 1) / rows.shape[2])
    logs = np.log(values + _NOISE_G2)
    size = logs.mean(axis=1, keepdims=True)
    shape = (vectors * (logs - size)[:, None]) @ vectors.transpose(0, 2, 1)
    return np.hstack([shape[:, *np.triu_indices(rows.shape[1])], size])


def _unit_size(signals: FloatArray) -> FloatArray:
    return signals / (signals.std(axis=2, keepdims=True) + _TINY_G)


def _shapes(signals: FloatArray) -> list[FloatArray]:
    unit = _unit_size(signals)
    squares = unit * unit
    moments = [np.mean(squares * unit, axis=2), np.log(np.mean(squares * squares, axis=2) + _TINY_G)]
    return [np.log(signals.std(axis=2) + _TINY_G), *moments, *np.percentile(unit, _PERCENTILES, axis=2)]


def _spectra(signals: FloatArray) -> list[FloatArray]:
    spectrum = np.fft.rfft(signals * np.hanning(signals.shape[2] + 2)[1:-1])
    fine, coarse = (
        np.add.reduceat(np.abs(spectrum) ** 2, starts, axis=2) + _TINY_POWER
        for starts in (_BAND_STARTS, _COHERENCE_STARTS)
    )
    parts = [np.log(fine), np.log(fine / fine.sum(axis=2, keepdims=True))]
    for one, other in _PAIRS:
        cross = np.add.reduceat(spectrum[:, one] * spectrum[:, other].conj(), _COHERENCE_STARTS, axis=1)
        coherency = cross / np.sqrt(coarse[:, one] * coarse[:, other])
        parts += [coherency.real, coherency.imag]
    return parts


def _rhythms(unit: FloatArray) -> list[FloatArray]:
    """Correlations over time. Those with a square tell a rise from a fall, and so upstairs from downstairs."""
    parts = [_lagged_mean(unit, unit, lag) for lag in _OWN_LAGS]
    parts += [_lagged_mean(unit[:, one], unit[:, other], lag) for (one, other), lag in product(_PAIRS, _PAIR_LAGS)]
    return parts + [_lagged_mean(unit[:, :3, None] ** 2, unit[:, None, :3], lag) for lag in _SKEW_LAGS]


def _lagged_mean(one: FloatArray, other: FloatArray, lag: int) -> FloatArray:
    if lag < 0:
        return _lagged_mean(other, one, -lag)
    return np.mean(one[..., lag:] * other[..., : other.shape[-1] - lag], axis=-1)
