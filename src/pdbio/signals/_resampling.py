"""From a sensor's own clock to an even one."""

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from pdbio._arrays import FloatArray

_STOPBAND_DB = 60
_TRANSITION_SHARE = 0.3  # of the new Nyquist frequency, ending at it


def even_clock(time_s: FloatArray) -> FloatArray:
    """Evenly spaced times if the stamps differ from them only by rounding or slight jitter; else the stamps."""
    index = np.arange(len(time_s))
    step_s, start_s = np.polyfit(index, time_s - time_s[0], 1)
    if np.abs(time_s - time_s[0] - start_s - step_s * index).max() >= 0.75 * step_s:
        return time_s
    whole_hz = max(round(1 / step_s), 1)
    if abs(step_s * whole_hz - 1) * len(time_s) < 0.25:  # the whole number drifts by less than a quarter sample
        step_s = 1 / whole_hz
    return time_s[0] + step_s * index


def interpolate(time_s: FloatArray, values: FloatArray, new_time_s: FloatArray) -> FloatArray:
    """A cubic spline along the first axis, held level beyond the ends. For rates that do not fall."""
    if len(time_s) == len(new_time_s) and np.abs(time_s - new_time_s).max() < 1e-6:
        return values
    return CubicSpline(time_s, values)(np.clip(new_time_s, time_s[0], time_s[-1]))


def resampled_length(samples: int, rate_hz: float, new_rate_hz: float) -> int:
    return int(samples * new_rate_hz / rate_hz + 1e-6)


def resample(values: FloatArray, rate_hz: float, new_rate_hz: float, length: int | None = None) -> FloatArray:
    """Evenly sampled `values` at a new rate, along the first axis, starting at the same instant.

    When the rate falls, a zero-phase low-pass first removes what would alias. Unlike polyphase resampling, this
    keeps exact time for any ratio, such as 100.3 Hz to 64 Hz.
    """
    if length is None:
        length = resampled_length(len(values), rate_hz, new_rate_hz)
    if new_rate_hz < 0.999 * rate_hz:
        from scipy import signal  # slow to import, and most data needs no filter

        width_hz = _TRANSITION_SHARE * new_rate_hz / 2
        count, beta = signal.kaiserord(_STOPBAND_DB, width_hz / (rate_hz / 2))
        taps = signal.firwin(count | 1, (new_rate_hz - width_hz) / 2, window=("kaiser", beta), fs=rate_hz)
        padding = [(len(taps) // 2,) * 2] + [(0, 0)] * (values.ndim - 1)
        kernel = taps.reshape(-1, *[1] * (values.ndim - 1))
        values = signal.oaconvolve(np.pad(values, padding, mode="reflect"), kernel, mode="valid", axes=0)
    return interpolate(np.arange(len(values)) / rate_hz, values, np.arange(length) / new_rate_hz)


def resample_windows(windows: FloatArray, length: int) -> FloatArray:
    """Each window at a new length along the last axis, from its own samples alone, which keeps a stream causal.

    Cutting the cosine transform is an ideal low-pass on the mirrored window, so its ends do not ring.
    """
    if windows.shape[-1] == length:
        return windows
    return fft.idct(fft.dct(windows, norm="forward"), n=length, norm="forward")
