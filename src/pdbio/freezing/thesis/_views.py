"""Step: one of the six views of the magnitude windows.

Departure: the thesis drew its images with a plotting library, each on its own colour scale. These are arrays on one
fixed scale in g, so that a still sensor's noise does not look like a walk. Only the recurrence plot, which shows
likeness and not size, goes by each window's own spread.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pywt

from pdbio._arrays import Array, FloatArray
from pdbio.detectors import RATE_HZ
from pdbio.learning import load_items
from pdbio.signals import (
    haar_scalogram,
    pseudo_wigner_ville,
    recurrence_plot,
    resize,
    stft_magnitude,
    window_statistics,
)

_BATCH_WINDOWS = 128
_RECURRENCE_DEVIATIONS = 0.5
_HAAR_LEVELS = 5
_TOP_FREQUENCY_HZ = 16
_LINEAR_G, _TOP_G = 0.02, 2.0  # a curve grows with the logarithm between these
_AMPLITUDE_RANGE_G = (1e-3, 1.0)


def view_windows(windows: list[Path], view: str, viewed: Path, image_px: int = 0) -> None:
    """Rows come out with channels last: (px, px, 1) bytes for images, (samples, 1) for raw, (28,) for features."""
    rows = load_items(*windows)
    if len(rows):
        magnitude_g = rows.arrays["x"]
        batches = [magnitude_g[at : at + _BATCH_WINDOWS] for at in range(0, len(rows), _BATCH_WINDOWS)]
        rows = replace(rows, arrays={"x": np.concatenate([_view(batch, view, image_px) for batch in batches])})
    rows.save(viewed, compress=image_px > 0)


def _view(windows_g: FloatArray, view: str, image_px: int) -> Array:
    if view == "raw":
        return windows_g[..., None]
    if view == "features":
        return np.column_stack(list(window_statistics(windows_g.astype(float), RATE_HZ).values())).astype(np.float32)
    if view == "haar":
        return _haar_curves(windows_g - windows_g.mean(axis=1, keepdims=True), image_px)
    image = _IMAGES[view](windows_g - windows_g.mean(axis=1, keepdims=True))
    return np.round(255 * np.clip(resize(image.astype(np.float32), image_px), 0, 1)).astype(np.uint8)[..., None]


def _recurrence(centred_g: FloatArray) -> Array:
    return recurrence_plot(centred_g / np.maximum(centred_g.std(axis=1, keepdims=True), 1e-9), _RECURRENCE_DEVIATIONS)


def _spectrogram(centred_g: FloatArray) -> Array:
    frame = min(RATE_HZ, centred_g.shape[1] // 2)
    return _log_scale(stft_magnitude(centred_g, frame, hop=2, bins=4 * RATE_HZ)[:, : 4 * _TOP_FREQUENCY_HZ])


def _haar_curves(centred_g: FloatArray, image_px: int) -> Array:
    """The approximation above the detail coefficients, each drawn with its sign as a curve filled from zero."""
    panels = []
    for coefficients, height_px in zip(pywt.dwt(centred_g, "haar"), (image_px // 2, -(-image_px // 2)), strict=True):
        half = height_px / 2
        tips = half * np.clip(np.arcsinh(coefficients / _LINEAR_G) / np.arcsinh(_TOP_G / _LINEAR_G), -1, 1)[:, None]
        tops = half - np.arange(height_px)[:, None]
        ink = np.clip(np.minimum(tops, np.maximum(tips, 0)) - np.maximum(tops - 1, np.minimum(tips, 0)), 0, 1)
        panels.append(ink)
    return np.round(255 * np.clip(resize(np.concatenate(panels, axis=1).astype(np.float32), image_px), 0, 1)).astype(
        np.uint8
    )[..., None]


def _scalogram(centred_g: FloatArray) -> Array:
    """What the first stored models of M3 saw."""
    return _log_scale(np.abs(haar_scalogram(centred_g, _HAAR_LEVELS)) / 4)


def _wigner_ville(centred_g: FloatArray) -> Array:
    max_lag = RATE_HZ // 2 - 1
    power_g2 = pseudo_wigner_ville(centred_g, max_lag, bins=2 * RATE_HZ)[:, : 4 * _TOP_FREQUENCY_HZ] / max_lag
    return _log_scale(np.sqrt(np.abs(power_g2)))


def _log_scale(amplitude_g: FloatArray) -> FloatArray:
    low, high = _AMPLITUDE_RANGE_G
    return np.log(np.clip(amplitude_g, low, high) / low) / np.log(high / low)


_IMAGES: dict[str, Callable[[FloatArray], Array]] = {
    "rp": _recurrence,
    "stft": _spectrogram,
    "dwt": _scalogram,
    "pwvd": _wigner_ville,
}
