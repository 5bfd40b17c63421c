"""Tremor of a wrist or hand: a narrow peak of the spectrum that lasts, and that outweighs slower movement."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.motor._motion import RATE_HZ, Motion
from pdbio.signals import sliding_windows, true_runs

FRAME_S, FRAME_STEP_S = 2.48, 0.5
FRAME_COLUMNS = ("time_s", "is_tremor", "frequency_hz", "amplitude_g", "amplitude_deg_s", "severity")
TREMOR_MEASURES = ("tremor_share", "frequency_hz", "amplitude_g", "amplitude_deg_s", "severity")
_FRAME, _STEP, _PADDED = round(FRAME_S * RATE_HZ), round(FRAME_STEP_S * RATE_HZ), 256
_FREQUENCY_HZ = fft.rfftfreq(_PADDED, 1 / RATE_HZ)[:52]
_TREMOR, _SLOW, _ALL = (slice(*_FREQUENCY_HZ.searchsorted(band)) for band in ((3.3, 12), (0.7, 3.0), (0.5, 20)))
_G_PER_RAD_S = 0.3  # of a hand that trembles at 5 Hz, 10 cm from the joint
_LEAST_G = 0.015  # root mean square; a healthy hand that is held out has less
_LEAST_SHARE = 0.4  # of all power, in the peak
_LEAST_FRAMES, _MOST_DRIFT_HZ = 3, 0.8
_EPOCH_FRAMES, _LASTING = 40, 0.2  # the power that four fifths of 20 s reach
_SWINGING_G, _SWINGING_DISCOUNT, _STEADY_SHARE, _LEAST_SWINGING_FRAMES = 0.08, 0.001, 0.65, 8
_RHYTHM_TOLERANCE = 0.25
_QUIETEST_G = 1e-4


@dataclass(frozen=True)
class _Peaks:
    """One sensor's frames. `near_g2` is the power within 0.6 Hz of each frequency, and `top` the tremor band's peak."""

    near_g2: FloatArray
    top: IntArray
    frequency_hz: FloatArray
    is_tremor: BoolArray


def tremor_frames(motion: Motion) -> FloatArray:
    """A row of FRAME_COLUMNS for every half second, with the time at the frame's middle. Either sensor may show it."""
    if len(motion) < _FRAME:
        return np.empty((0, len(FRAME_COLUMNS)))
    sensors = {"acc": (motion.acc_g, 1.0), "gyr": (motion.gyr_rad_s, _G_PER_RAD_S)}
    found = {name: _peaks(scale * values) for name, (values, scale) in sensors.items() if values is not None}
    every = list(found.values())
    rows = np.arange(len(every[0].top))
    leader = np.argmax([one.near_g2[rows, one.top] + 1e6 * one.is_tremor for one in every], axis=0)
    top = np.choose(leader, [one.top for one in every])
    size = {name: np.sqrt(one.near_g2[rows, top]) for name, one in found.items()}
    unknown = np.full(len(rows), np.nan)
    return np.column_stack(
        [
            FRAME_S / 2 + FRAME_STEP_S * rows,
            np.any([one.is_tremor for one in every], axis=0),
            np.choose(leader, [one.frequency_hz for one in every]),
            size.get("acc", unknown),
            np.degrees(size.get("gyr", unknown) / _G_PER_RAD_S),
            np.max([_severity(one) for one in every], axis=0),
        ]
    )


def without_rhythm(frames: FloatArray, rate_hz: float) -> FloatArray:
    """A peak at the rate of a voluntary movement, or at a multiple of it, says nothing of tremor."""
    multiple = frames[:, FRAME_COLUMNS.index("frequency_hz")] / rate_hz
    is_voluntary = np.abs(multiple / np.maximum(multiple.round(), 1) - 1) < _RHYTHM_TOLERANCE
    frames = frames.copy()
    frames[is_voluntary, FRAME_COLUMNS.index("is_tremor")] = 0
    frames[is_voluntary, FRAME_COLUMNS.index("severity")] = np.nan
    return frames


def tremor_measures(frames: FloatArray) -> dict[str, float]:
    """Frequency and amplitudes are medians over the time with tremor. Severity averages the power over all the time."""
    _, is_tremor, *sizes, severity = frames.T
    medians = [float(np.median(one[is_tremor > 0])) if is_tremor.any() else np.nan for one in sizes]
    overall = np.log10(np.mean(100**severity)) / 2
    return dict(zip(TREMOR_MEASURES, (is_tremor.mean(), *medians, overall), strict=True))


def _peaks(values_g: FloatArray) -> _Peaks:
    frames, taper = sliding_windows(values_g, _FRAME, _STEP), np.hanning(_FRAME)
    spectrum = fft.rfft((frames - frames.mean(axis=-1, keepdims=True)) * taper, _PADDED)[..., : len(_FREQUENCY_HZ)]
    power_g2 = (spectrum.real**2 + spectrum.imag**2).sum(axis=1) * 2 / (_PADDED * np.sum(taper**2)) + 1e-20
    near_g2 = power_g2.copy()
    near_g2[:, 1:-1] += power_g2[:, :-2] + power_g2[:, 2:]
    rows, top = np.arange(len(frames)), _TREMOR.start + near_g2[:, _TREMOR].argmax(axis=1)
    around = top[:, None] + np.arange(-2, 3)
    frequency_hz = np.average(_FREQUENCY_HZ[around], axis=1, weights=power_g2[rows[:, None], around] ** 2)
    peak_g2 = near_g2[rows, top]
    stands_out = (peak_g2 > _LEAST_G**2) & (peak_g2 > _LEAST_SHARE * power_g2[:, _ALL].sum(axis=1))
    stands_out &= frequency_hz >= _FREQUENCY_HZ[_TREMOR.start] - 0.2  # or it is the flank of a slower rhythm
    is_tremor = stands_out.copy() if len(frames) == 1 else np.zeros(len(frames), bool)
    goes_on = stands_out[1:] & stands_out[:-1] & (np.abs(np.diff(frequency_hz)) < _MOST_DRIFT_HZ)
    for first, last in true_runs(goes_on).tolist():
        is_tremor[first : last + 1] |= last + 1 - first >= min(_LEAST_FRAMES, len(frames))
    return _Peaks(near_g2, top, frequency_hz, is_tremor)


def _severity(peaks: _Peaks) -> FloatArray:
    """Per frame, the base-10 logarithm of a size in mg: its tremor's, or else its epoch's most lasting peak's.

    Under a slower rhythm that is stronger and lasts too, as in walking, that peak is only an overtone.
    """
    severities, near_g2 = [], peaks.near_g2
    for epoch in np.array_split(near_g2, max(round(len(near_g2) / _EPOCH_FRAMES), 1)):
        lasting_g2 = np.quantile(epoch, _LASTING, axis=0)
        tremor_g2, slow_g2 = lasting_g2[_TREMOR].max(), lasting_g2[_SLOW].max()
        swinging = np.clip(np.log2(slow_g2 / max(tremor_g2, _SWINGING_G**2)), 0, 1)
        top = _SLOW.start + lasting_g2[_SLOW].argmax()
        is_steady = len(epoch) >= _LEAST_SWINGING_FRAMES and slow_g2 > _STEADY_SHARE * np.median(epoch[:, top])
        swinging *= is_steady
        size_g = np.sqrt(tremor_g2 * _SWINGING_DISCOUNT**swinging + _QUIETEST_G**2)
        severities.append(np.full(len(epoch), np.log10(1000 * size_g)))
    own = np.log10(1000 * np.sqrt(near_g2[np.arange(len(near_g2)), peaks.top]))
    return np.where(peaks.is_tremor, own, np.concatenate(severities))
