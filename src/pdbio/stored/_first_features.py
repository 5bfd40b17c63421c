"""What the detectors of pdbio 0.1 see. No feature depends on how the sensor is turned.

A name's first word says what kind of feature it is:
- `shape`: how power is spread over frequencies and directions, whatever its size;
- `size`: the logarithm of a band's power in g²;
- `own`: either of those, less its value in the same person's walking nearby.
Its last word is the direction: `v` along gravity, `h` across it, `t` both.
"""

from itertools import pairwise

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.detectors import RATE_HZ, STEP_S
from pdbio.signals import (
    FREEZE_BAND_HZ,
    LOCOMOTION_BAND_HZ,
    band_power,
    mean_between,
    power_spectrum,
    spectral_entropy,
    vertical_component,
)

Features = dict[str, FloatArray]

SENSORS = ("acc",)
_REFERENCE_STEPS = round(60 / STEP_S)  # how far away a person's own walking is looked for
_SPANS_S = (4, 2, 1)
_BAND_EDGES_HZ = (0.5, 1.5, 3.0, 4.5, 6.0, 8.0, 12.0, 16.0)
_STRIDE_RANGE_S = (0.35, 1.8)
# About a cheap sensor's noise in one band. With it, quiet and noisy sensors at rest look alike.
_FLOOR_G2 = 2e-5
_CONTEXT_S = {"before": (-3, -1), "after": (1, 3), "around": (-6, 6)}
_CAUSAL_CONTEXT_S = {"before": (-3, -1), "around": (-8, 0)}
# The furthest window of the context has a reference of its own, and all of that shapes a window's features.
CONTEXT_WINDOWS = _REFERENCE_STEPS + round(np.abs([*_CONTEXT_S.values(), *_CAUSAL_CONTEXT_S.values()]).max() / STEP_S)
CAUSAL_HISTORY_WINDOWS = 1 + _REFERENCE_STEPS - round(min(min(_CAUSAL_CONTEXT_S.values())) / STEP_S)


def window_features(windows_g: FloatArray, sensor: str, causal: bool) -> Features:
    """From (windows, 3, samples). The shorter spans lie at the window's centre, or at its end if `causal`."""
    axes_g = np.concatenate([vertical_component(windows_g)[:, None], windows_g], axis=1)
    length = windows_g.shape[-1]
    features: Features = {}
    for span_s in _SPANS_S:
        spare = length - span_s * RATE_HZ
        start = spare if causal else spare // 2
        frequency_hz, power = power_spectrum(axes_g[..., start : length - spare + start], RATE_HZ, taper=True)
        total = power[:, 1:].sum(axis=1)
        for direction, spectrum in (("v", power[:, 0]), ("h", np.maximum(total - power[:, 0], 0)), ("t", total)):
            freeze = np.log(band_power(frequency_hz, spectrum, FREEZE_BAND_HZ) + _FLOOR_G2)
            locomotion = np.log(band_power(frequency_hz, spectrum, LOCOMOTION_BAND_HZ) + 4 * _FLOOR_G2)
            features[f"size_freeze_{span_s}s_{direction}"] = freeze
            features[f"size_locomotion_{span_s}s_{direction}"] = locomotion
            features[f"shape_index_{span_s}s_{direction}"] = freeze - locomotion
            if span_s == _SPANS_S[0] and direction != "t":
                features |= _spectral_shape(frequency_hz, spectrum, direction)
    for band in ("freeze", "locomotion"):
        features[f"shape_upright_{band}_t"] = features[f"size_{band}_4s_v"] - features[f"size_{band}_4s_h"]
    centred_g = axes_g - axes_g.mean(axis=-1, keepdims=True)
    return features | _rhythm(centred_g[:, :1], "v") | _rhythm(centred_g[:, 1:], "t")


def with_context(
    names: list[str], values: FloatArray, site: str, sensor: str, causal: bool, wanted: slice
) -> tuple[list[str], FloatArray]:
    """Add what consecutive windows of one sensor say about each other. If `causal`, only earlier ones speak."""
    reach = (-_REFERENCE_STEPS, 0 if causal else _REFERENCE_STEPS)
    # Weighting by locomotion makes the reference a person's walking, however long they stand or freeze.
    weights = np.exp(values[..., names.index("size_locomotion_4s_t"), None])
    own = values - mean_between(values * weights, *reach) / mean_between(weights, *reach)
    names, blocks = [*names, *(f"own_{name}" for name in names)], [np.concatenate([values, own], axis=-1)]
    followed = {name: at for at, name in enumerate(names) if "_2s_" in name}
    values = blocks[0][..., list(followed.values())]
    for context, (first_s, last_s) in (_CAUSAL_CONTEXT_S if causal else _CONTEXT_S).items():
        blocks.append(mean_between(values, round(first_s / STEP_S), round(last_s / STEP_S)))
        names += [name.replace("2s", context) for name in followed]
    return names, np.concatenate(blocks, axis=-1, dtype=np.float32)[wanted]


def _spectral_shape(frequency_hz: FloatArray, power: FloatArray, direction: str) -> Features:
    inside = (frequency_hz >= _BAND_EDGES_HZ[0]) & (frequency_hz < _BAND_EDGES_HZ[-1])
    frequency_hz, power = frequency_hz[inside], power[:, inside] + _FLOOR_G2 / 20
    shares = power / power.sum(axis=1, keepdims=True)
    features = {
        f"shape_centroid_{direction}": np.sum(shares * np.log(frequency_hz), axis=1),
        f"shape_peak_{direction}": np.log(frequency_hz[shares.argmax(axis=1)]),
        f"shape_entropy_{direction}": spectral_entropy(shares),
    }
    for band_hz in pairwise(_BAND_EDGES_HZ):
        features[f"shape_share_{band_hz[0]:g}hz_{direction}"] = np.log(band_power(frequency_hz, shares, band_hz))
    return features


def _rhythm(centred_g: FloatArray, direction: str) -> Features:
    """How closely the movement repeats after a step or stride, and how much of it lies in sharp impacts."""
    length = centred_g.shape[-1]
    echo = np.fft.irfft(np.sum(np.abs(np.fft.rfft(centred_g, 2 * length)) ** 2, axis=1))[:, :length]
    echo /= length - np.arange(length)
    variance_g2 = echo[:, 0] + 5 * _FLOOR_G2
    shortest, longest = (round(lag_s * RATE_HZ) for lag_s in _STRIDE_RANGE_S)
    fourth_moment = np.mean(np.sum(centred_g**2, axis=1) ** 2, axis=-1)
    return {
        f"shape_regularity_{direction}": echo[:, shortest:longest].max(axis=1) / variance_g2,
        f"shape_kurtosis_{direction}": np.log1p(fourth_moment / variance_g2**2),
    }
