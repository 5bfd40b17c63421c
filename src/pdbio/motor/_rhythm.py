"""The shape and rhythm of each second's movement, whichever way round the device is worn.

Only what lies below 6 Hz is used, so a device of 12.5 Hz gives the same as one of 100 Hz.
"""

import numpy as np
from scipy import fft, signal

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.motor._motion import RATE_HZ

THIN_HZ = 25
HIGHEST_HZ = 5.8
FRAME = 4 * THIN_HZ
_PADDED = 256
_FREQUENCY_HZ = fft.rfftfreq(_PADDED, 1 / THIN_HZ)[: round(HIGHEST_HZ * _PADDED / THIN_HZ)]
_STEPS = np.flatnonzero((_FREQUENCY_HZ > 0.95) & (_FREQUENCY_HZ < 3.6))
_BANDS = _FREQUENCY_HZ.searchsorted((0, 0.7, 1.3, 2.3, 3.5))
_TAPER = np.hanning(FRAME + 2)[1:-1]
_CENTRED = np.exp(2j * np.pi * _FREQUENCY_HZ * (FRAME - 1) / 2 / THIN_HZ) * 2 / _TAPER.sum()
_LOW_PASS = signal.firwin(81, HIGHEST_HZ, fs=RATE_HZ)
_QUIETEST = 0.003  # g or rad/s

Features = dict[str, FloatArray]


def thinned(values: FloatArray) -> FloatArray:
    """From RATE_HZ to THIN_HZ."""
    padded = np.pad(values.T, [(0, 0), (len(_LOW_PASS) // 2,) * 2], mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(_LOW_PASS), axis=1)[:, :: RATE_HZ // THIN_HZ]
    return np.einsum("asw,w->sa", windows, _LOW_PASS)


def frames_about(thin: FloatArray, seconds: IntArray) -> FloatArray:
    """(seconds, axes, samples) of a signal at THIN_HZ. A frame that would reach beyond an end is moved inward."""
    if len(thin) < FRAME:
        thin = np.pad(thin, [(0, FRAME - len(thin)), (0, 0)], mode="symmetric")
    first = np.clip(seconds * THIN_HZ + (THIN_HZ - FRAME) // 2, 0, len(thin) - FRAME)
    return np.lib.stride_tricks.sliding_window_view(thin, FRAME, axis=0)[first]


def rhythm_features(frames: FloatArray, has_gravity: bool) -> Features:
    """With gravity, the vertical leads and the level axes follow. Without, the axis of most movement leads."""
    mean = frames.mean(axis=-1, keepdims=True)
    moved = frames - mean
    if has_gravity:
        axis = mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-9)
    else:
        axis = np.linalg.eigh(moved @ moved.swapaxes(1, 2))[1][:, :, -1:]
        axis *= np.sign(np.sum((axis.swapaxes(1, 2) @ moved) ** 3, axis=-1, keepdims=True) + 1e-12)
    along = axis.swapaxes(1, 2) @ moved
    parts = np.concatenate([along, moved - axis * along], axis=1)
    spectra = fft.rfft(parts * _TAPER, _PADDED)[..., : len(_FREQUENCY_HZ)] * _CENTRED
    power = spectra.real**2 + spectra.imag**2
    lead, rest = power[:, 0], power[:, 1:].sum(axis=1)
    echo_of_lead, echo = _echo(lead), _echo(lead + rest)
    strides = np.round(2 * THIN_HZ / _FREQUENCY_HZ[_STEPS]).astype(int)
    step = _STEPS[np.argmax(lead[:, _STEPS] * np.clip(echo[:, strides], 0.15, 1) ** 2, axis=1)]
    rows, step_lag = np.arange(len(step)), THIN_HZ / _FREQUENCY_HZ[step]
    features = {"step_hz": _FREQUENCY_HZ[step], "regularity": echo[:, 13:].max(axis=1)}
    for name, own in (("lead", echo_of_lead), ("all", echo)):
        for lag, steps in (("step", 1), ("stride", 2)):
            features[f"{name}_{lag}_echo"] = own[rows, np.round(steps * step_lag).astype(int)]
    for name, own in (("lead", lead), ("rest", rest)):
        bands = _logarithm(np.sqrt(np.add.reduceat(own, _BANDS, axis=1) / 4))
        features |= {f"{name}_band_{number}": band for number, band in enumerate(bands.T)}
    return features | _shape(along[:, 0]) | _harmonics(spectra, step)


def _echo(power: FloatArray) -> FloatArray:
    """The autocorrelation up to 2.2 s, as it would be without the taper and without slow drift."""
    lags = 56
    of_taper = np.correlate(_TAPER, _TAPER, "full")[FRAME - 1 :][:lags]
    echo = fft.irfft(power * (_FREQUENCY_HZ > 0.45), _PADDED)[:, :lags] / of_taper
    return np.clip(echo / np.maximum(echo[:, :1], 1e-15), -1, 1)


def _shape(lead: FloatArray) -> Features:
    size = lead.std(axis=1) + _QUIETEST
    scaled, slope = lead / size[:, None], np.diff(lead)
    slope /= slope.std(axis=1, keepdims=True) + _QUIETEST
    squared = scaled * scaled
    return {
        "size": np.log(size),
        "skewness": np.mean(squared * scaled, axis=1),
        "kurtosis": _logarithm(np.mean(squared * squared, axis=1)),
        "slope_skewness": np.mean(slope * slope * slope, axis=1),
        "lowest": _logarithm(-lead.min(axis=1)),
    }


def _harmonics(spectra: Array, step: IntArray) -> Features:
    """Sizes and phases at multiples of the stride's rate. No phase depends on the sign of an axis that follows."""
    rows, features = np.arange(len(step)), {}
    waves = {}
    for multiple in (1, 2, 3, 4, 6):
        at = np.round(step * multiple / 2).astype(int)
        inside = at < spectra.shape[-1]
        waves[multiple] = wave = spectra[rows, :, np.where(inside, at, 0)] * inside[:, None]
        features[f"lead_wave_{multiple}"] = _logarithm(np.abs(wave[:, 0]))
        features[f"rest_wave_{multiple}"] = _logarithm(np.linalg.norm(wave[:, 1:], axis=1))
    beat = np.exp(-1j * np.angle(waves[2][:, 0]))
    lead, rest = np.abs(waves[2][:, 0]) + _QUIETEST, np.linalg.norm(waves[2][:, 1:], axis=1) + _QUIETEST
    phases = {
        "second": waves[4][:, 0] * beat**2 / lead,
        "third": waves[6][:, 0] * beat**3 / lead,
        "rest": np.sum(waves[2][:, 1:] ** 2, axis=1) * beat**2 / rest**2,
        "rest_second": np.sum(waves[4][:, 1:] * waves[2][:, 1:].conj(), axis=1) * beat / rest**2,
        "sway": np.sum(waves[1][:, 1:] ** 2, axis=1) * beat / (np.sum(np.abs(waves[1][:, 1:]) ** 2, axis=1) + lead**2),
    }
    for name, phase in phases.items():
        phase = phase / np.maximum(np.abs(phase), 1)
        features |= {f"{name}_cos": phase.real, f"{name}_sin": phase.imag}
    return features


def _logarithm(sizes: FloatArray) -> FloatArray:
    return np.log(np.maximum(sizes, 0) + _QUIETEST)
