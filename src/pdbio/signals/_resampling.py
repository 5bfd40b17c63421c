"""From a sensor's own clock to an even one."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.storage import Computed, LongArray

SPLINE_REACH = 32  # samples further away change a spline by less than rounding does
_STOPBAND_DB = 60
_TRANSITION_SHARE = 0.3  # of the new Nyquist frequency, ending at it


def interpolate(time_s: FloatArray, values: FloatArray, new_time_s: FloatArray) -> FloatArray:
    """A not-a-knot cubic spline along the first axis, held level beyond the ends. For rates that do not fall.

    It equals SciPy's `CubicSpline`, which takes up to three times as long and would be a fifth of cleaning.
    """
    if len(time_s) == len(new_time_s) and np.abs(time_s - new_time_s).max() < 1e-6:
        return values
    series = np.ascontiguousarray(values.reshape(len(values), -1).T, dtype=float)
    if len(time_s) < 4:
        result = np.array([np.interp(new_time_s, time_s, one) for one in series])
        return result.T.reshape(-1, *values.shape[1:])
    steps_s = np.diff(time_s)
    slopes = _spline_slopes(steps_s, np.diff(series) / steps_s)
    at = np.clip(np.searchsorted(time_s, new_time_s) - 1, 0, len(steps_s) - 1)
    share = np.clip((new_time_s - time_s[at]) / steps_s[at], 0, 1)
    rise, lean_s = share**2 * (3 - 2 * share), share * (1 - share) * steps_s[at]
    result, term = np.zeros((len(series), len(at))), np.empty((len(series), len(at)))
    for known, rows, weights in (
        (series, at, 1 - rise),
        (series, at + 1, rise),
        (slopes, at, lean_s * (1 - share)),
        (slopes, at + 1, -lean_s * share),
    ):
        known.take(rows, axis=1, out=term, mode="clip")  # the rows are in range, and this mode checks none
        term *= weights
        result += term
    return result.T.reshape(-1, *values.shape[1:])


def _spline_slopes(steps_s: FloatArray, secants: FloatArray) -> FloatArray:
    """At each sample of (series, samples), from the tridiagonal system that makes the curvature continuous."""
    from scipy.linalg import lapack  # slow to import, and an even clock needs no spline

    targets = np.empty((len(secants), len(steps_s) + 1))
    np.multiply(3 * steps_s[1:], secants[:, :-1], out=targets[:, 1:-1])
    targets[:, 1:-1] += 3 * steps_s[:-1] * secants[:, 1:]
    spans_s = steps_s[0] + steps_s[1], steps_s[-1] + steps_s[-2]
    for (end, inner), span_s in zip(((0, 1), (-1, -2)), spans_s, strict=True):
        weighted = (steps_s[end] + 2 * span_s) * steps_s[inner] * secants[:, end] + steps_s[end] ** 2 * secants[
            :, inner
        ]
        targets[:, end] = weighted / span_s
    below, above = np.append(steps_s[1:], spans_s[1]), np.append(spans_s[0], steps_s[:-1])
    diagonal = np.concatenate([steps_s[1:2], 2 * (steps_s[:-1] + steps_s[1:]), steps_s[-2:-1]])
    return lapack.dgtsv(below, diagonal, above, targets.T, overwrite_b=True)[3].T


def resampled_length(samples: int, rate_hz: float, new_rate_hz: float) -> int:
    return int(samples * new_rate_hz / rate_hz + 1e-6)


def resampled(values: LongArray, rate_hz: float, new_rate_hz: float) -> LongArray:
    """Evenly sampled `values` at a new rate, along the first axis, starting at the same instant.

    When the rate falls, a zero-phase low-pass first removes what would alias. Unlike polyphase resampling, this
    keeps exact time for any ratio, such as 100.3 Hz to 64 Hz. A slice is worked out from the samples near it.
    """
    length = resampled_length(len(values), rate_hz, new_rate_hz)
    if rate_hz == new_rate_hz:
        return values
    taps = _low_pass(rate_hz, new_rate_hz) if new_rate_hz < 0.999 * rate_hz else np.ones(1)
    half = len(taps) // 2

    def compute(rows: slice) -> FloatArray:
        first = max(min(int(rows.start * rate_hz / new_rate_hz), len(values)) - SPLINE_REACH - half, 0)
        stop = min(int(rows.stop * rate_hz / new_rate_hz) + SPLINE_REACH + half + 1, len(values))
        near = values[first:stop]
        if half:
            from scipy import signal  # slow to import, and most data needs no filter

            padded = np.pad(near, [(half, half)] + [(0, 0)] * (near.ndim - 1), mode="reflect")
            near = signal.oaconvolve(padded, taps.reshape(-1, *[1] * (near.ndim - 1)), mode="valid", axes=0)
        return interpolate(np.arange(first, stop) / rate_hz, near, np.arange(rows.start, rows.stop) / new_rate_hz)

    return Computed(length, compute)


def _low_pass(rate_hz: float, new_rate_hz: float) -> FloatArray:
    from scipy import signal

    width_hz = _TRANSITION_SHARE * new_rate_hz / 2
    count, beta = signal.kaiserord(_STOPBAND_DB, width_hz / (rate_hz / 2))
    return signal.firwin(count | 1, (new_rate_hz - width_hz) / 2, window=("kaiser", beta), fs=rate_hz)


def resample_windows(windows: FloatArray, length: int) -> FloatArray:
    """Each window at a new length along the last axis, from its own samples alone, which keeps a stream causal.

    Cutting the cosine transform is an ideal low-pass on the mirrored window, so its ends do not ring.
    """
    if windows.shape[-1] == length:
        return windows
    from scipy import fft

    return fft.idct(fft.dct(windows, norm="forward"), n=length, norm="forward")
