import numpy as np
import pytest
from scipy import signal, stats

from pdbio.signals._spectra import freeze_index, power_spectrum
from pdbio.signals._statistics import window_statistics

TIME_S = np.arange(256) / 64
TWO_TONES_G = (1 + 0.1 * np.sin(2 * np.pi * 1 * TIME_S) + 0.3 * np.sin(2 * np.pi * 5 * TIME_S))[None]


@pytest.mark.parametrize("length", [63, 64])
@pytest.mark.parametrize("taper", [False, True])
def test_power_equals_scipys_periodogram(length, taper):
    windows = np.random.default_rng(0).normal(size=(2, length))
    frequency_hz, density = signal.periodogram(windows, 64, "hann" if taper else "boxcar")
    np.testing.assert_allclose(power_spectrum(windows, 64, taper)[1], density * frequency_hz[1], atol=1e-12)


def test_freeze_index_of_planted_tones():
    index, power_g2 = freeze_index(TWO_TONES_G, 64)
    assert index[0] == pytest.approx(9)
    assert power_g2[0] == pytest.approx(0.05)


def test_frequency_features_of_planted_tones():
    features = {name: value[0] for name, value in window_statistics(TWO_TONES_G, 64).items()}
    expected = {
        "peak_frequency_hz": 5,
        "fourier_peak": 0.15,
        "entropy": stats.entropy([0.1, 0.9], base=2),
        "freeze_band_power": 0.045,
        "locomotion_band_power": 0.005,
        "band_power": 0.05,
        "freeze_index": 9,
        "energy": np.sum(np.abs(np.fft.fft(TWO_TONES_G)) ** 2) / 256,
    }
    assert len(features) == 28
    assert {name: features[name] for name in expected} == pytest.approx(expected)


def test_time_features_equal_scipys():
    x = np.random.default_rng(0).gamma(2, size=128)
    x[:20] = 1.5
    described = stats.describe(x, ddof=0)
    expected = {
        "min": described.minmax[0],
        "max": described.minmax[1],
        "range": described.minmax[1] - described.minmax[0],
        "mean": described.mean,
        "median": np.mean(np.sort(x)[63:65]),
        "mode": 1.5,
        "trimmed_mean": np.sort(x)[12:-12].mean(),
        "variance": described.variance,
        "standard_deviation": described.variance**0.5,
        "root_mean_square": stats.pmean(x, 2),
        "mean_absolute_value": described.mean,
        "skewness": described.skewness,
        "kurtosis": described.kurtosis,
        "percentile_25": stats.scoreatpercentile(x, 25),
        "percentile_75": stats.scoreatpercentile(x, 75),
        "interquartile_range": stats.iqr(x),
        "median_absolute_deviation": stats.median_abs_deviation(x),
        "normalised_magnitude_area": np.abs(stats.zscore(x)).mean(),
        "mean_crossing_rate": np.sum(np.diff((x > x.mean()).astype(int)) < 0) / 128,
        "vector_magnitude": np.sqrt(x @ x) / 128,
    }
    features = window_statistics(x[None], 64)
    assert {name: features[name][0] for name in expected} == pytest.approx(expected)


def test_a_constant_window_has_finite_features():
    assert np.isfinite(list(window_statistics(np.ones((1, 64)), 64).values())).all()
