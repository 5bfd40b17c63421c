"""Spectral bands, tremor and vigour. Those named `all_` sum the axes, so they ignore how the sensor was turned."""

from itertools import pairwise

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.screening._axis_features import by_axis
from pdbio.signals import band_power, power_spectrum, sliding_windows, spectral_entropy

_FRAME_S = 2.0
_BAND_EDGES_HZ = (0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50)
_BANDS_OF_INTEREST_HZ = {"movement": (0.5, 3.0), "tremor": (3.5, 7.5), "fast_tremor": (7.5, 13.0)}
_PEAK_SEARCH_HZ = (3.0, 13.0)
_SPEED_PERCENTILES = (5, 25, 50, 75, 95)
_TINY = 1e-12


def spectral_features(axes: FloatArray, rate_hz: float) -> dict[str, float]:
    """Of (3, samples), from Hann frames of 2 s that overlap by half. Powers and sizes are base-10 logarithms."""
    frame = round(_FRAME_S * rate_hz)
    frequency_hz, frames = power_spectrum(sliding_windows(axes.T, frame, frame // 2), rate_hz, taper=True)
    frames += _TINY
    power = frames.mean(axis=0)
    total, total_frames = power.sum(axis=0), frames.sum(axis=1)
    # The geometric mean over frames shows what persists, where the mean shows the one big movement.
    steady = np.exp(np.log(total_frames).mean(axis=0))
    spectra = np.vstack([power, total, steady])
    edges = np.searchsorted(frequency_hz, np.array(_BAND_EDGES_HZ) - 1e-9)
    bands = np.log10(np.add.reduceat(spectra, edges, axis=1)[:, :-1]).T
    names = [f"{low:g}_{high:g}hz" for low, high in pairwise(_BAND_EDGES_HZ)]
    features = by_axis(
        {f"power_{name}": band[:3] for name, band in zip(names, bands, strict=True)}
        | {
            "mean_frequency_hz": power @ frequency_hz / power.sum(axis=1),
            "tremor_share": band_power(frequency_hz, power, _BANDS_OF_INTEREST_HZ["tremor"]) / power.sum(axis=1),
        }
    )
    log_total = np.log10(total.sum())
    for name, (*_, band, steady_band) in zip(names, bands.tolist(), strict=True):
        features |= {
            f"all_power_{name}": band,
            f"all_share_{name}": band - log_total,
            f"all_steady_{name}": steady_band,
        }
    features["all_spectral_entropy"] = float(spectral_entropy(total))
    for name, band_hz in _BANDS_OF_INTEREST_HZ.items():
        over_time = np.log10(band_power(frequency_hz, total_frames, band_hz))
        features |= {f"all_{name}_level": over_time.mean(), f"all_{name}_variation": over_time.std()}
    return features | _tremor_peak(frequency_hz, steady, total_frames) | _vigour(axes, rate_hz)


def _tremor_peak(frequency_hz: FloatArray, steady: FloatArray, frames: FloatArray) -> dict[str, float]:
    """A tremor is a narrow peak that stands out from its neighbours, and keeps its frequency."""
    low, high = np.searchsorted(frequency_hz, _PEAK_SEARCH_HZ)
    reach = round(1.5 * _FRAME_S)  # 1.5 Hz

    def prominence(power: FloatArray) -> FloatArray:
        level = np.log10(power[..., low - reach : high + reach])
        return level[..., reach:-reach] - (level[..., : -2 * reach] + level[..., 2 * reach :]) / 2

    overall, by_frame = prominence(steady), prominence(frames)
    peak = int(overall.argmax())
    in_rest_band = frequency_hz[low:high] < _BANDS_OF_INTEREST_HZ["tremor"][1]
    return {
        "all_tremor_peak_hz": frequency_hz[low + peak],
        "all_tremor_peak_power": np.log10(steady[low + peak]),
        "all_tremor_prominence": overall[in_rest_band].max(),
        "all_fast_tremor_prominence": overall[~in_rest_band].max(),
        "all_tremor_frame_prominence": by_frame[:, in_rest_band].max(axis=1).mean(),
        "all_tremor_persistence": np.mean(np.abs(by_frame.argmax(axis=1) - peak) <= 1),
    }


def _vigour(axes: FloatArray, rate_hz: float) -> dict[str, float]:
    """How large and how smooth the movement is, and how nearly it keeps to one direction."""
    centred = axes - axes.mean(axis=1, keepdims=True)
    features: dict[str, float] = {}
    for name, series in (("size", centred), ("change", np.diff(centred) * rate_hz)):
        squares = np.sort(np.einsum("ij,ij->j", series, series))
        levels = np.log10(squares[np.array(_SPEED_PERCENTILES) * (len(squares) - 1) // 100] + _TINY) / 2
        features |= {f"all_{name}_p{percent}": level for percent, level in zip(_SPEED_PERCENTILES, levels, strict=True)}
    for percent in _SPEED_PERCENTILES:
        features[f"all_jerkiness_p{percent}"] = features[f"all_change_p{percent}"] - features[f"all_size_p{percent}"]
    least, middle, most = np.log10(np.maximum(np.linalg.eigvalsh(centred @ centred.T), _TINY))
    return features | {"all_second_direction": middle - most, "all_third_direction": least - most}
