"""How much a standing body sways, from its level acceleration, after Mancini et al. (2012)."""

import numpy as np
from scipy import fft

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.motor._motion import RATE_HZ, filtered, unit

SHORTEST_STAND_S = 10
_SWAY_BELOW_HZ, _FREQUENCY_RANGE_HZ = 3.5, (0.15, 3.5)
_CHI_SQUARED_95 = 5.991  # of two degrees of freedom


def sway_measures(acc_g: FloatArray) -> dict[str, float]:
    """Leaning counts too, since it turns gravity into the level plane."""
    up = unit(acc_g.mean(axis=0))
    level_m_s2 = STANDARD_GRAVITY_M_S2 * filtered(acc_g - np.outer(acc_g @ up, up), high_hz=_SWAY_BELOW_HZ)
    _, narrow, wide = np.maximum(np.linalg.eigvalsh(np.cov(level_m_s2.T)), 0)
    frequency_hz = fft.rfftfreq(len(acc_g), 1 / RATE_HZ)
    inside = slice(*frequency_hz.searchsorted(_FREQUENCY_RANGE_HZ))
    power = np.sum(np.abs(fft.rfft(level_m_s2.T * np.hanning(len(acc_g)))) ** 2, axis=0)[inside] + 1e-20
    return {
        "rms_m_s2": np.sqrt(narrow + wide),
        "area_m2_s4": np.pi * _CHI_SQUARED_95 * np.sqrt(narrow * wide),
        "jerk_m_s3": RATE_HZ * np.sqrt(np.sum(np.diff(level_m_s2, axis=0) ** 2, axis=1).mean()),
        "frequency_hz": np.sqrt(np.average(frequency_hz[inside] ** 2, weights=power)),
    }
