"""`recommended`, the freeze index and the stream, on simulated people."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation
from sklearn.metrics import roc_auc_score

from pdbio.detectors import _detector, _freeze_index
from pdbio.detectors._classes import CLASSES, FREEZE
from pdbio.detectors._shipped import PRETRAINED_MODELS
from pdbio.errors import InputError
from pdbio.freezing._window_features import describe_windows
from pdbio.freezing.stream import FreezeDetector
from pdbio.learning._catalogue import Catalogue, Recipe
from pdbio.learning._items import NO_ITEMS, load_items
from pdbio.learning._model import Run, load_model
from pdbio.learning._storing import store_models
from pdbio.recordings._stretch import save_stretches
from support.data import simulated_stretch, with_gyroscope

SITES = ("ankle", "trunk")
TRAINING = [simulated_stretch(f"p{seed}", seed, sites=SITES) for seed in range(4)]
NEW = simulated_stretch("new", 9, sites=SITES)


def describe(folder, stretches, causal=False, copies=0):
    save_stretches(folder / "stretches", stretches)
    describe_windows(folder / "stretches", 2, causal, copies, 1, folder / "rows")
    return load_items(folder / "rows")


def fit(folder, causal):
    recipe = {"causal": causal, "rounds": 30, "inner_folds": 2, "across_sources": False}
    return _detector.fit(describe(folder, TRAINING, causal, copies=1), NO_ITEMS, recipe, Run(3, 1))


@pytest.fixture(scope="module")
def score(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recommended")
    model = fit(folder, causal=False)
    return lambda stretch: _detector.predict(model, describe(folder, [stretch]), "cpu")


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("causal")
    fit(folder, causal=True).save(folder / "fitted")
    catalogue = Catalogue("freezing", True, {"causal": "causal"}, [Recipe("causal", "causal_signs")])
    store_models(catalogue, [folder / "fitted"], [], folder / "models")
    return folder / "models"


def p_freeze(scores):
    return scores.arrays["x"][:, FREEZE]


def test_a_new_persons_freezes_are_found_from_any_subset_of_sites(score):
    for stretch in (NEW, replace(NEW, sites=["lumbar"], acc_g=NEW.acc_g[:, 1:])):
        scores = score(stretch)
        assert len(scores) == 233
        assert roc_auc_score(scores.truth == FREEZE, p_freeze(scores)) > 0.95
        assert scores.arrays["x"].sum(axis=1) == pytest.approx(1)


def test_scores_ignore_mounting_rate_and_labels(score):
    plain = p_freeze(score(NEW))
    turned = replace(NEW, acc_g=NEW.acc_g @ Rotation.random(rng=1).as_matrix())
    faster_g = resample_poly(NEW.acc_g, 2, 1, axis=0, padtype="line")
    faster = replace(NEW, rate_hz=128, acc_g=faster_g, label=np.repeat(NEW.label, 2))
    np.testing.assert_allclose(p_freeze(score(turned)), plain, atol=1e-3)
    np.testing.assert_allclose(p_freeze(score(faster)), plain, atol=0.02)
    assert np.array_equal(p_freeze(score(replace(NEW, label=NEW.label[::-1]))), plain)


def test_a_sensor_that_training_lacked_is_scored_alone_and_beside_the_other(score):
    both, alone = with_gyroscope(NEW), with_gyroscope(NEW, alone=True)
    for scores in (score(both), score(alone)):
        assert len(scores) == 233
        assert roc_auc_score(scores.truth == FREEZE, p_freeze(scores)) > 0.95
    turned = replace(alone, gyr_rad_s=alone.gyr_rad_s @ Rotation.random(rng=2).as_matrix())
    np.testing.assert_allclose(p_freeze(score(turned)), p_freeze(score(alone)), atol=1e-3)
    assert np.abs(p_freeze(score(both)) - p_freeze(score(NEW))).max() > 0.05


def test_a_recording_without_walking_is_called_frozen_if_it_trembles_and_not_if_it_stands(score):
    random, time_s = np.random.default_rng(0), np.arange(len(NEW.label)) / 64
    standing_g = random.normal((1, 0, 0), 0.006, NEW.acc_g.shape)
    phase = 2 * np.pi * (5 * time_s + random.normal(0, 0.03, len(time_s)).cumsum())
    for acc_g, share in ((standing_g, 0), (standing_g + 0.1 * np.sin(phase)[:, None, None], 1)):
        stretch = replace(NEW, acc_g=acc_g)
        for worn in (stretch, with_gyroscope(stretch, alone=True)):
            assert np.mean(score(worn).table["predicted"] == FREEZE) == pytest.approx(share, abs=0.02)


def test_simulated_rests_are_quiet_and_never_replace_a_freeze(tmp_path):
    rows = describe(tmp_path, [with_gyroscope(simulated_stretch("p", 3, seconds=900))], copies=1)
    table = rows.table.assign(power=rows.features(["locomotion_1s_t"])[:, 0])
    table["is_quiet"] = table["power"] < table["power"][table["truth"] == FREEZE].quantile(0.01) - 2
    quiet = table.groupby([table["truth"] == FREEZE, "synthetic"])["is_quiet"].mean()
    assert quiet[False, True] > quiet[False, False]
    assert quiet[True, True] < 0.01


def test_the_freeze_index_takes_a_gyroscope_only_where_there_is_no_accelerometer(tmp_path):
    def measure(stretches):
        save_stretches(tmp_path / "stretches", stretches)
        _freeze_index.measure_windows(tmp_path / "stretches", 2, tmp_path / "rows")
        return load_items(tmp_path / "rows")

    model = _freeze_index.fit(measure(map(with_gyroscope, TRAINING)), NO_ITEMS, {}, Run(3, 1))
    for alone, sensor in ((False, "acc"), (True, "gyr")):
        scores = _freeze_index.predict(model, measure([with_gyroscope(NEW, alone)]), "cpu")
        assert (len(scores), set(scores.table["sensor"])) == (233, {sensor})
        assert roc_auc_score(scores.truth == FREEZE, p_freeze(scores)) > 0.85


def test_the_freeze_index_gates_out_standing(tmp_path):
    def measure(stretches):
        save_stretches(tmp_path / "stretches", stretches)
        _freeze_index.measure_windows(tmp_path / "stretches", 2, tmp_path / "rows")
        return load_items(tmp_path / "rows")

    model = _freeze_index.fit(measure(TRAINING), NO_ITEMS, {}, Run(3, 1))
    noise_g = np.random.default_rng(0).normal((1, 0, 0), 0.006, NEW.acc_g.shape)
    standing, scores = measure([replace(NEW, acc_g=noise_g)]), _freeze_index.predict(model, measure([NEW]), "cpu")
    assert np.median(standing.arrays["x"][:, 0]) > model.values["thresholds"]["ankle"][0]
    assert not p_freeze(_freeze_index.predict(model, standing, "cpu")).any()
    assert set(scores.table["place"]) == {"ankle"}
    assert roc_auc_score(scores.truth == FREEZE, p_freeze(scores)) > 0.85


@settings(max_examples=12)
@given(cuts=st.lists(st.integers(0, 1500), max_size=30), rate_hz=st.sampled_from([51.2, 64, 100.3]))
def test_the_stream_ignores_how_samples_are_chunked(models, cuts, rate_hz):
    detector = FreezeDetector(models, sites=SITES, rate_hz=rate_hz)
    whole = detector.push(NEW.acc_g[:1500])
    detector.reset()
    assert [one for chunk in np.split(NEW.acc_g[:1500], sorted(cuts)) for one in detector.push(chunk)] == whole
    assert len(whole) > 20


def test_single_samples_are_answered_at_once(models):
    detector = FreezeDetector(models, sites="left_ankle", rate_hz=64, units="mg")
    answered = [(at + 1, one.time_s) for at in range(330) for one in detector.push(1000 * NEW.acc_g[at, 0])]
    assert answered == [(256, 4.0), (288, 4.5), (320, 5.0)]


@pytest.mark.parametrize("rate_hz", [64, 100.3])
def test_the_stream_gives_the_scores_that_the_workflow_reports(models, tmp_path, rate_hz):
    stretch = simulated_stretch("new", 9, rate_hz=rate_hz, sites=SITES)
    reported = _detector.predict(load_model(models / "causal.npz"), describe(tmp_path, [stretch], causal=True), "cpu")
    decisions = FreezeDetector(models, sites=SITES, rate_hz=rate_hz).push(stretch.acc_g)
    np.testing.assert_allclose([one.p_freeze for one in decisions], p_freeze(reported), atol=1e-5)
    assert [one.state for one in decisions] == [CLASSES[at] for at in reported.table["predicted"]]
    assert np.mean([one.cue for one in decisions] == (reported.truth == FREEZE)) > 0.8


@pytest.mark.parametrize("sensors", [["gyr"], ["acc", "gyr"], ["gyr", "acc"]])
def test_the_stream_takes_a_gyroscope_and_the_pretrained_model_as_the_workflow_does(tmp_path, sensors):
    stretch = with_gyroscope(simulated_stretch("new", 9, rate_hz=60, sites=SITES), alone="acc" not in sensors)
    model = load_model(PRETRAINED_MODELS / "causal.npz")
    reported = _detector.predict(model, describe(tmp_path, [stretch], causal=True), "cpu")
    values = {"acc": stretch.acc_g, "gyr": np.degrees(stretch.gyr_rad_s)}
    detector = FreezeDetector(sites=SITES, rate_hz=60, sensors=sensors, gyr_units="deg/s")
    decisions = detector.push(np.concatenate([values[one] for one in sensors], axis=-1))
    np.testing.assert_allclose([one.p_freeze for one in decisions], p_freeze(reported), atol=1e-4)
    assert roc_auc_score(reported.truth == FREEZE, p_freeze(reported)) > 0.8


def test_the_stream_never_guesses_a_gyroscopes_unit():
    with pytest.raises(InputError, match="gyr_units must be one of"):
        FreezeDetector(sites="ankle", rate_hz=64, sensors="gyr")


def test_the_stream_refuses_bad_input_and_goes_on(models):
    with pytest.raises(InputError, match="has detectors for ankle, trunk"):
        FreezeDetector(models, sites="wrist", rate_hz=64)
    detector, samples = FreezeDetector(models, sites="ankle", rate_hz=64), NEW.acc_g[:300, 0]
    for bad, cause in ((samples * 9.81, "look like m/s2"), (samples.T, "shape"), (samples * np.nan, "NaN")):
        with pytest.raises(InputError, match=cause):
            detector.push(bad)
    assert detector.push(samples) == FreezeDetector(models, sites="ankle", rate_hz=64).push(samples)


def test_the_stream_leaves_out_a_sensor_that_sends_zeros(models):
    half_dead = FreezeDetector(models, sites=SITES, rate_hz=64).push(NEW.acc_g[:400] * [[1], [0]])
    alone = FreezeDetector(models, sites="ankle", rate_hz=64).push(NEW.acc_g[:400, 0])
    assert [one.p_freeze for one in half_dead] == pytest.approx([one.p_freeze for one in alone])
