import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from scipy.spatial.transform import Rotation
from sklearn.metrics import mutual_info_score

from pdbio.screening._axis_features import FeatureOptions, added_features, study_features
from pdbio.screening._describing import describe
from pdbio.screening._series import Series
from pdbio.screening._spectral_features import spectral_features
from pdbio.signals._dynamics import burg_coefficients, fluctuation_exponent, teager_kaiser_energy
from pdbio.signals._rotation import continuous_quaternions, levelling_quaternion, rotate
from pdbio.signals._wavelets import LEVEL_OF_WAVELET, denoise
from support.screening import stroll

DEFAULT, PUBLISHED = FeatureOptions(16, 8, False), FeatureOptions(4000, 1000, True)
TIME_S = np.arange(3000) / 100


def test_the_studys_55_features_equal_their_library_forms():
    axes = stroll(0)[1].T + 0.1
    x, y, z = axes
    column = pd.Series(y)
    expected = {f"y_{name}": getattr(column, name)() for name in ("max", "min", "mean", "median", "kurtosis")} | {
        "y_standard_deviation": column.std(),
        "y_skewness": column.skew(),
        "y_q1": column.quantile(0.25),
        "y_q3": column.quantile(0.75),
        "y_interquartile_range": stats.iqr(y),
        "y_range": np.ptp(y),
        "y_root_mean_square": np.sqrt(np.mean(y**2)),
        "y_entropy": stats.entropy(np.histogram(y, 4000)[0]),
        "y_zero_crossings": np.sum(np.diff(np.sign(y)) != 0),
        "y_dominant_frequency_hz": np.fft.fftfreq(len(y), 0.01)[np.abs(np.fft.fft(y))[:1000].argmax()],
        "xz_correlation": stats.pearsonr(x, z)[0],
        "xz_mutual_information": mutual_info_score(None, None, contingency=np.histogram2d(x, z, 1000)[0]),
        "mean_norm": np.linalg.norm(axes, axis=0).mean(),
        "mean_azimuth_rad": np.angle(x + 1j * y).mean(),
        "mean_elevation_rad": np.arcsin(z / np.linalg.norm(axes, axis=0)).mean(),
        "magnitude_area": np.abs(axes).sum(axis=0).mean(),
    }
    features = study_features(axes, 100, PUBLISHED)
    assert len(features) == 55
    assert {name: features[name] for name in expected} == pytest.approx(expected)


def test_the_defaults_do_not_measure_length_where_the_published_settings_do():
    names = ["x_entropy", "xy_mutual_information", "x_zero_crossings"]
    noise = np.random.default_rng(0).uniform(-1, 1, (40, 3, 3000))

    def change(options):
        short, long = (
            pd.DataFrame([study_features(one[:, :length], 100, options) for one in noise])[names].mean()
            for length in (500, 3000)
        )
        return (long - short).abs() / long.abs().clip(lower=1)

    assert change(DEFAULT).max() < 0.01
    assert (change(PUBLISHED) > [0.1, 0.02, 0.5]).all()


def test_the_added_features_find_planted_truths():
    random = np.random.default_rng(0)
    white = random.normal(size=(1, 50_000))
    assert fluctuation_exponent(white) == pytest.approx(0.5, abs=0.04)
    assert fluctuation_exponent(white.cumsum(axis=1)) == pytest.approx(1.5, abs=0.04)
    autoregressive = signal.lfilter([1], [1, -0.6, 0.3, -0.2, 0.1], white)
    assert burg_coefficients(autoregressive, 4)[:, 0] == pytest.approx([0.6, -0.3, 0.2, -0.1], abs=0.02)
    assert teager_kaiser_energy(2 * np.sin(0.3 * np.arange(999))[None]) == pytest.approx(4 * np.sin(0.3) ** 2)
    triangular = random.triangular(0, 0.8, 1, 50_000)
    features = added_features(np.vstack([triangular, random.random(50_000), signal.lfilter([1], [1, -0.7], white)]))
    assert features["x_mode"] == pytest.approx(0.8, abs=0.04)
    assert features["xy_cross_entropy"] == pytest.approx(np.log(32), abs=0.02)
    assert features["z_lag_1_coefficient"] == pytest.approx(0.7, abs=0.02)


def test_a_tremor_shows_in_its_band_and_peak():
    noise = np.random.default_rng(0).normal(0, 0.01, (3, 3000))
    still = spectral_features(noise, 100)
    shaking = spectral_features(noise + [[0.3], [0], [0]] * np.sin(2 * np.pi * 5.5 * TIME_S), 100)
    assert (shaking["all_tremor_peak_hz"], shaking["all_tremor_persistence"]) == (5.5, 1)
    assert 10 ** shaking["all_tremor_level"] == pytest.approx(0.3**2 / 2, rel=0.02)
    assert shaking["x_mean_frequency_hz"] == pytest.approx(5.5, abs=0.1)
    assert shaking["all_tremor_prominence"] > 3 > 1 > still["all_tremor_prominence"]


@given(st.integers(0, 99), st.integers(300, 700))
def test_features_named_all_ignore_how_the_sensor_was_turned(seed, samples):
    walk = stroll(seed, 7)[1][:samples]
    plain, turned = (spectral_features(one.T, 100) for one in (walk, Rotation.random(rng=seed).apply(walk)))
    assert [turned[name] for name in plain if name.startswith("all_")] == pytest.approx(
        [value for name, value in plain.items() if name.startswith("all_")], abs=1e-5
    )


@pytest.mark.filterwarnings("error")
def test_a_series_with_still_axes_has_finite_features():
    values = np.column_stack([np.sin(TIME_S[:300]), np.zeros(300), np.ones(300)])
    assert np.isfinite(list(describe(Series("p", "r", "s", "x", {"gyr": values}), DEFAULT)["gyr"].values())).all()


@given(st.integers(0, 999))
def test_rotations_agree_with_scipy(seed):
    turns, vectors = Rotation.random(5, rng=seed), np.random.default_rng(seed).normal(size=(5, 3))
    quaternions = continuous_quaternions(turns.as_quat(scalar_first=True))
    np.testing.assert_allclose(rotate(quaternions, vectors), turns.apply(vectors), atol=1e-12)
    assert (np.sum(quaternions[1:] * quaternions[:-1], axis=1) >= 0).all()
    for gravity in (vectors[0], np.array([0, 0, 1.0])):
        levelled = rotate(levelling_quaternion(gravity)[None], gravity[None])[0]
        np.testing.assert_allclose(levelled, [0, 0, -np.linalg.norm(gravity)], atol=1e-9)


@pytest.mark.parametrize("wavelet", LEVEL_OF_WAVELET)
def test_denoising_keeps_the_slow_part_in_place(wavelet):
    slow = np.sin(2 * np.pi * 0.8 * TIME_S[:2999])
    noisy = slow + np.random.default_rng(0).normal(0, 0.5, len(slow))
    smoothed = denoise(np.column_stack([noisy] * 3), wavelet)[:, 1]
    assert np.std(smoothed - slow) < 0.2
    reference = pywt.mra(noisy, wavelet, LEVEL_OF_WAVELET[wavelet], transform="dwt", mode="symmetric")[0]
    np.testing.assert_allclose(smoothed, reference, atol=1e-9)
