"""Power spectra and the bands of gait and freezing."""

import numpy as np

from pdbio._arrays import FloatArray

LOCOMOTION_BAND_HZ = (0.5, 3.0)
FREEZE_BAND_HZ = (3.0, 8.0)
TINY_POWER_G2 = 1e-10


def power_spectrum(windows: FloatArray, rate_hz: float, taper: bool = False) -> tuple[FloatArray, FloatArray]:
    """Frequencies, and the power in each bin along the last axis. The mean is removed; bins sum to the variance.

    SciPy's periodogram is three times slower on one window, slow to import, and takes no empty batch.
    """
    length = windows.shape[-1]
    weights = np.hanning(length + 1)[:-1] if taper else np.ones(length)
    spectrum = np.fft.rfft((windows - windows.mean(axis=-1, keepdims=True)) * weights)
    power = (spectrum.real**2 + spectrum.imag**2) / (length * np.sum(weights**2))
    power[..., 1 : (length + 1) // 2] *= 2
    return np.fft.rfftfreq(length, 1 / rate_hz), power


def band_power(frequency_hz: FloatArray, power: FloatArray, band_hz: tuple[float, float]) -> FloatArray:
    """The power from the lower edge up to, but without, the upper, so that neighbouring bands share no bin."""
    low, high = frequency_hz.searchsorted([band_hz[0] - 1e-9, band_hz[1] - 1e-9])
    return power[..., low:high].sum(axis=-1)


def freeze_index(windows_g: FloatArray, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Power at 3-8 Hz over power at 0.5-3 Hz (Moore et al. 2008), and their sum in g², along the last axis.

    Departure: bins are summed, not integrated by trapezoids, so the 3 Hz bin counts for the upper band alone.
    """
    frequency_hz, power = power_spectrum(windows_g, rate_hz)
    freeze_g2 = band_power(frequency_hz, power, FREEZE_BAND_HZ)
    locomotion_g2 = band_power(frequency_hz, power, LOCOMOTION_BAND_HZ)
    return freeze_g2 / (locomotion_g2 + TINY_POWER_G2), freeze_g2 + locomotion_g2


def spectral_entropy(power: FloatArray) -> FloatArray:
    """Shannon entropy, in bits, of the shares of power along the last axis."""
    shares = power / np.maximum(power.sum(axis=-1, keepdims=True), 1e-30)
    return -np.sum(shares * np.log2(np.maximum(shares, 1e-30)), axis=-1)
