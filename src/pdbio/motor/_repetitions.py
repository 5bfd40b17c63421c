"""The rate, size and decrement of a repeated movement, such as tapping or turning the hand over."""

import numpy as np
from scipy import fft, signal

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.motor._motion import RATE_HZ, Motion, filtered, main_axis

REPETITION_MEASURES = (
    *("start_s", "end_s", "cycles", "rate_hz", "size_deg", "size_cm", "peak_speed_deg_s", "peak_speed_cm_s"),
    *("size_decrement_percent", "speed_decrement_percent", "rate_decrement_percent"),
    *("size_cv_percent", "interval_cv_percent", "hesitations"),
)
_RATE_RANGE_HZ = (0.3, 7.0)
_LEAST_SPEED = {"deg": 8.0, "cm": 2.0}  # root mean square, per second
_LEAST_CYCLES = 4
_LEAST_SHARE_OF_USUAL = 0.2
_HESITATION = 1.5  # times the median interval
_MOST_UNEVENNESS = 0.3


def repetition_measures(motion: Motion) -> dict[str, float] | None:
    """Of the movement about, or along, its main axis. None if nothing repeats.

    Sizes are from one extreme to the other. A decrement is the fall of a fitted line from the first cycle to the last,
    as a share of the mean.
    """
    if motion.gyr_rad_s is not None:
        unit, speeds = "deg", np.degrees(filtered(motion.gyr_rad_s, 0.15, 15, order=2))
    else:
        assert motion.acc_g is not None
        unit, speeds = "cm", 100 * STANDARD_GRAVITY_M_S2 * filtered(motion.acc_g, 0.7, 15, power=-1)
    speed = speeds @ main_axis(speeds)
    if speed.std() < _LEAST_SPEED[unit]:
        return None
    speed *= np.sign(np.mean(speed**3)) or 1  # so that cycles start at the same extreme however the sensor is turned
    rate_hz = _main_rate_hz(speed)
    position = filtered(speed, 0.4 * rate_hz, order=2, power=-1)
    least = _LEAST_SHARE_OF_USUAL * np.ptp(np.quantile(position, (0.05, 0.95)))
    ends = signal.find_peaks(position, prominence=least, distance=max(0.5 * RATE_HZ / rate_hz, 1))[0]
    if len(ends) <= _LEAST_CYCLES:
        return None
    interval_s = np.diff(ends) / RATE_HZ
    if np.median(np.abs(np.log(interval_s / np.median(interval_s)))) > _MOST_UNEVENNESS:
        return None
    way = np.cumsum(speed) / RATE_HZ
    size = (way[ends[:-1]] + way[ends[1:]]) / 2 - np.minimum.reduceat(way, ends)[:-1]
    peak_speed = np.maximum.reduceat(np.abs(speed), ends)[:-1]
    measures = {
        "start_s": ends[0] / RATE_HZ,
        "end_s": ends[-1] / RATE_HZ,
        "cycles": len(size),
        "rate_hz": 1 / interval_s.mean(),
        f"size_{unit}": np.median(size),
        f"peak_speed_{unit}_s": np.median(peak_speed),
        "size_decrement_percent": _decrement_percent(size),
        "speed_decrement_percent": _decrement_percent(peak_speed),
        "rate_decrement_percent": _decrement_percent(1 / interval_s),
        "size_cv_percent": 100 * size.std(ddof=1) / size.mean(),
        "interval_cv_percent": 100 * interval_s.std(ddof=1) / interval_s.mean(),
        "hesitations": np.sum(interval_s > _HESITATION * np.median(interval_s)),
    }
    return {name: float(measures.get(name, np.nan)) for name in REPETITION_MEASURES}


def _main_rate_hz(speed: FloatArray) -> float:
    """Lower frequencies count for more, so that the overtones of a sharp tap do not lead."""
    frame = min(len(speed), 6 * RATE_HZ)
    frequency_hz, power = signal.welch(speed, RATE_HZ, nperseg=frame, nfft=fft.next_fast_len(4 * frame))
    inside = slice(*frequency_hz.searchsorted(_RATE_RANGE_HZ))
    return float(frequency_hz[inside][np.argmax(power[inside] / np.sqrt(frequency_hz[inside]))])


def _decrement_percent(values: FloatArray) -> float:
    return float(-100 * np.polyfit(np.linspace(0, 1, len(values)), values, 1)[0] / values.mean())
