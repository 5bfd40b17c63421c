"""The gait measures of the hidden-state models, from a walk in its walking frame and its steps."""

import numpy as np
from scipy import signal
from scipy.integrate import cumulative_trapezoid

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.screening._series import RATE_HZ
from pdbio.screening.gait._rhythm import band_pass

# These two grow with the recording, so they are never learned from.
EXTENT = ("walking_s", "steps")
MEASURES = (
    *("cadence_per_min", "cadence_sd_per_min", "step_time_s", "step_time_sd_s", "stride_time_s", "stride_time_sd_s"),
    *("speed_m_s", "speed_sd_m_s", "step_length_m", "step_time_asymmetry_percent", "stride_to_step_power_ratio"),
    *("step_frequency_hz", "stride_frequency_hz", "forward_rms_g", "sideways_rms_g", "vertical_rms_g"),
)
_LEG_M = 0.9
_PENDULUM_CORRECTION = 1.25


def gait_measures(walk_g: FloatArray, steps: FloatArray, step_hz: float) -> dict[str, float]:
    """Spreads are taken over strides, or within one foot, so that they do not repeat the asymmetry."""
    step_s, length_m = np.ptp(steps, axis=1) / RATE_HZ, _step_lengths_m(walk_g[:, 2], steps, step_hz)
    joined = steps[1:, 0] == steps[:-1, 1]
    stride_s, stride_m = ((one[1:] + one[:-1])[joined] for one in (step_s, length_m))
    # After a pause, which foot is which is unknown again.
    feet_s = [(bout[::2], bout[1::2]) for bout in np.split(step_s, np.flatnonzero(~joined) + 1) if len(bout) > 1]
    asymmetry = [abs(one.mean() - other.mean()) / step_s.mean() for one, other in feet_s]
    walking_g = np.concatenate([walk_g[int(first) : int(last)] for first, last in steps])
    frequency_hz, power = signal.welch(walk_g.T, RATE_HZ, nperseg=min(len(walk_g), 8 * RATE_HZ), nfft=4096)
    near_stride, near_step = (np.abs(frequency_hz / one - 1) < 0.15 for one in (step_hz / 2, step_hz))
    measures = {
        "walking_s": step_s.sum(),
        "steps": len(steps),
        "cadence_per_min": 120 / stride_s.mean(),
        "cadence_sd_per_min": np.std(120 / stride_s),
        "step_time_s": step_s.mean(),
        "step_time_sd_s": np.concatenate([foot - foot.mean() for both in feet_s for foot in both]).std(),
        "stride_time_s": stride_s.mean(),
        "stride_time_sd_s": stride_s.std(),
        "speed_m_s": stride_m.sum() / stride_s.sum(),
        "speed_sd_m_s": np.std(stride_m / stride_s),
        "step_length_m": length_m.mean(),
        "step_time_asymmetry_percent": 100 * np.average(asymmetry, weights=[len(other) for _, other in feet_s]),
        "stride_to_step_power_ratio": power[2, near_stride].sum() / power[2, near_step].sum(),
        "step_frequency_hz": step_hz,
        "stride_frequency_hz": frequency_hz[near_stride][power[:, near_stride].sum(axis=0).argmax()],
        **dict(zip(("forward_rms_g", "sideways_rms_g", "vertical_rms_g"), walking_g.std(axis=0), strict=True)),
    }
    return {name: float(measures[name]) for name in (*EXTENT, *MEASURES)}


def _step_lengths_m(vertical_g: FloatArray, steps: FloatArray, step_hz: float) -> FloatArray:
    """From how far the body rises over a stiff leg: the inverted pendulum.

    Departure: the paper integrated forward acceleration, which drifts, and says nothing of a walk already under way.
    """
    acc_m_s2 = STANDARD_GRAVITY_M_S2 * band_pass(vertical_g, 0.7 * step_hz, 10)
    speed_m_s = band_pass(cumulative_trapezoid(acc_m_s2, dx=1 / RATE_HZ, initial=0), 0.5 * step_hz, 10)
    height_m = cumulative_trapezoid(speed_m_s, dx=1 / RATE_HZ, initial=0)
    rise_m = np.minimum([np.ptp(height_m[int(first) : int(last) + 1]) for first, last in steps], _LEG_M)
    return _PENDULUM_CORRECTION * 2 * np.sqrt(2 * _LEG_M * rise_m - rise_m**2)
