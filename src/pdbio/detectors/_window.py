"""What one window of one sensor shows by itself. Nothing depends on how the sensor is turned.

A name is a measure, a span and a direction: `v` along gravity, `h` across it, `t` all. A gyroscope knows no vertical,
so its `v` and `h` are 0. Its rotation is scaled to the acceleration that goes with it on a leg, so that both sensors
can teach one model. Sizes are logarithms of power in g².
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import fft

from pdbio._arrays import FloatArray
from pdbio.detectors._grid import RATE_HZ, WINDOW_S
from pdbio.signals import FREEZE_BAND_HZ, LOCOMOTION_BAND_HZ

Features = dict[str, FloatArray]

# About a cheap sensor's noise in one band. With it, quiet and noisy sensors at rest look alike.
FLOOR_G2 = 2e-5
_LENGTH = round(WINDOW_S * RATE_HZ)
_BANDS_HZ = {
    "trembling": FREEZE_BAND_HZ,
    "locomotion": LOCOMOTION_BAND_HZ,
    "impact": (8.0, 20.0),
    "quick": (2.2, 8.0),  # shuffling begins below the band of trembling
    "slow": (0.5, 2.2),
}
_SHAPE_BAND_HZ = (0.5, 16.0)
_SHARE_EDGES_HZ = (0.5, 0.7, 1.5, 2.2, 3.0, 4.5, 6.0, 8.0, 12.0, 16.0)
_LAGS = {"stride": slice(45, 125), "step": slice(22, 45), "tremble": slice(8, 22)}  # 0.7 to 2 s, and so on
_PADDED_LENGTH = 384  # no lag wraps round
_STEPPING_BELOW_HZ = 3.0


@dataclass(frozen=True)
class _Span:
    """`bands` has a column for each of _BANDS_HZ, and then one that weighs power as a displacement."""

    samples: slice
    taper: FloatArray
    frequency_hz: FloatArray
    bands: FloatArray


def g_per_rad_s(frequency_hz: FloatArray) -> FloatArray:
    """A slow turn tilts gravity, and a quick one swings the sensor on a lever. The constants are those of a shank."""
    return 0.12 * np.hypot(1, np.minimum(frequency_hz, 12) / 1.6)


def window_features(windows: FloatArray, sensor: str, causal: bool) -> Features:
    """From (windows, 3, samples). The shorter spans lie at the window's centre, or at its end if `causal`."""
    mean = windows.mean(axis=-1)
    up = mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-9) if sensor == "acc" else None
    features: Features = {}
    for span_s in (4, 2, 1):
        span = _span(span_s, causal)
        part = windows[..., span.samples]
        part_mean = part.mean(axis=-1)
        moved = part - part_mean[..., None]
        spectrum = fft.rfft(moved * span.taper)[..., : len(span.frequency_hz)]
        if up is None:
            spectrum *= g_per_rad_s(span.frequency_hz)
        power = _by_direction(spectrum, up)
        own = _sizes(power @ span.bands, span_s) | {"turn_t": _net_turn(moved, part_mean, up, span_s)}
        if span_s > 1:
            own |= _shape(span.frequency_hz, power, with_shares=span_s == 4)
        if span_s == 2:
            own |= _peaks(moved, sensor) | _straightness(spectrum, span)
        features |= {f"{name[:-2]}_{span_s}s{name[-2:]}": values for name, values in own.items()}
    features |= _rhythm(windows - mean[..., None], up)
    features |= {f"up{axis}_4s_v": mean[:, axis] if up is None else up[:, axis] for axis in range(3)}
    nothing = np.zeros(len(windows))
    return {name: nothing if up is None and name[-1] != "t" else values for name, values in features.items()}


@cache
def _span(span_s: int, causal: bool) -> _Span:
    length = span_s * RATE_HZ
    first = _LENGTH - length if causal else (_LENGTH - length) // 2
    place = np.arange(1, length + 1) / (length + 1)
    taper = np.sin(np.pi * place**2) if causal else np.sin(np.pi * place) ** 2  # the first leans on the newest samples
    frequency_hz = np.arange(span_s * _BANDS_HZ["impact"][1]) / span_s
    bands = [(frequency_hz >= low) & (frequency_hz < high) for low, high in _BANDS_HZ.values()]
    displacement = (frequency_hz >= 0.5) / np.maximum(frequency_hz, 0.7) ** 2
    taper *= np.sqrt(2 / (length * np.sum(taper**2)))
    return _Span(slice(first, first + length), taper, frequency_hz, np.column_stack([*bands, displacement]))


def _by_direction(spectrum: FloatArray, up: FloatArray | None) -> FloatArray:
    """Power as (directions t, v and h; windows; frequencies)."""
    total = (spectrum.real**2 + spectrum.imag**2).sum(axis=1)
    if up is None:
        return np.broadcast_to(total, (3, *total.shape))
    along = (spectrum * up[..., None]).sum(axis=1)
    vertical = along.real**2 + along.imag**2
    return np.stack([total, vertical, np.maximum(total - vertical, 0)])


def _sizes(band_g2: FloatArray, span_s: int) -> Features:
    trembling, locomotion, impact, quick, _, reach = np.log(band_g2 + FLOOR_G2).transpose(2, 0, 1)
    # Below a ratio the floor is higher, so that noise alone does not look like trembling.
    _, locomotion_or_noise, impact_or_noise, _, slow_or_noise, _ = np.log(band_g2 + 4 * FLOOR_G2).transpose(2, 0, 1)
    measures = {"trembling": trembling, "index": trembling - locomotion_or_noise}
    measures |= {"reach": reach, "haste": quick - slow_or_noise} if span_s > 1 else {}
    directed = {f"{name}_{one}": values[at] for name, values in measures.items() for at, one in enumerate("tvh")}
    return directed | {
        "locomotion_t": locomotion[0],
        "impact_t": impact[0],
        "sharpness_t": impact_or_noise[0] - trembling[0],
        "upright_t": (locomotion[1] - locomotion[2]),
    }


def _net_turn(moved: FloatArray, mean: FloatArray, up: FloatArray | None, span_s: int) -> FloatArray:
    """How fast the sensor turns on the whole. An accelerometer feels only its tilting."""
    if up is None:
        return np.log(np.sum(mean**2, axis=1) + 1e-3)
    change_g = 2 * moved[..., moved.shape[-1] // 2 :].mean(axis=-1)
    across_g2 = np.sum(change_g**2, axis=1) - np.sum(change_g * up, axis=1) ** 2
    return np.log(across_g2 * (2 / span_s) ** 2 + 1e-4)


def _shape(frequency_hz: FloatArray, power: FloatArray, with_shares: bool) -> Features:
    inside = slice(*frequency_hz.searchsorted(_SHAPE_BAND_HZ))
    frequency_hz = frequency_hz[inside]
    shares = power[: 3 if with_shares else 1, :, inside] + 3 * FLOOR_G2 / len(frequency_hz)
    shares /= shares.sum(axis=-1, keepdims=True)
    measures = {"centroid": shares @ np.log(frequency_hz), "entropy": -np.sum(shares * np.log(shares), axis=-1)}
    if with_shares:
        starts = frequency_hz.searchsorted(_SHARE_EDGES_HZ[:-1])
        in_bands = np.log(np.add.reduceat(shares, starts, axis=-1))
        measures |= {f"share{low:g}hz": in_bands[..., at] for at, (low, _) in enumerate(pairwise(_SHARE_EDGES_HZ))}
    return {f"{name}_{'tvh'[at]}": own for name, values in measures.items() for at, own in enumerate(values)}


def _peaks(moved: FloatArray, sensor: str) -> Features:
    size_g2 = np.einsum("was,was->ws", moved, moved) * (1 if sensor == "acc" else g_per_rad_s(np.array(1.6)) ** 2)
    return {
        "peak_t": np.log(size_g2.max(axis=1) + 10 * FLOOR_G2),
        "kurtosis_t": np.log1p(np.mean(size_g2**2, axis=1) / (size_g2.mean(axis=1) + 5 * FLOOR_G2) ** 2),
    }


def _straightness(spectrum: FloatArray, span: _Span) -> Features:
    """1 where a band's movement lies along one line, and a third where it goes all ways alike."""
    features = {}
    for name in ("locomotion", "trembling"):
        band = np.ascontiguousarray(spectrum[..., slice(*span.frequency_hz.searchsorted(_BANDS_HZ[name]))]).view(float)
        spread = band @ band.transpose(0, 2, 1) + np.eye(3) * FLOOR_G2 / 3
        features[f"straight{name}_t"] = np.sum(spread**2, axis=(1, 2)) / np.einsum("waa->w", spread) ** 2
    return features


def _rhythm(moved: FloatArray, up: FloatArray | None) -> Features:
    """How closely the movement repeats after a stride, a step or a tremble. `smooth` is without the impacts."""
    frequency_hz = np.arange(_PADDED_LENGTH // 2 + 1) * RATE_HZ / _PADDED_LENGTH
    total, vertical, _ = _by_direction(fft.rfft(moved, _PADDED_LENGTH), up)
    total = total * g_per_rad_s(frequency_hz) ** 2 if up is None else total
    smooth = total / (1 + (frequency_hz / _STEPPING_BELOW_HZ) ** 4)
    lags = np.arange(_LAGS["stride"].stop)
    echo = fft.irfft(np.stack([total, smooth, vertical]))[..., : len(lags)] / (_LENGTH - lags)
    echo /= echo[..., :1] + 5 * FLOOR_G2
    features: Features = {}
    for name, within in _LAGS.items():
        plain, smoothed, upright = echo[..., within].max(axis=-1)
        features |= {f"{name}echo_4s_t": plain, f"smooth{name}echo_4s_t": smoothed, f"{name}echo_4s_v": upright}
    return features
