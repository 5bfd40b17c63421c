"""Every learner, fed as the rules feed it, on a simulated cohort with a strong effect."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from scipy import stats

from pdbio.learning._items import Items, join_columns, load_items
from pdbio.learning._model import Model, Run, load_model
from pdbio.metrics._auroc import auroc
from pdbio.models import _recommended
from pdbio.models._consensus import fit_consensus, with_consensus
from pdbio.screening._axis_features import FeatureOptions
from pdbio.screening._describing import describe_records
from pdbio.screening._rotating import rotate_records
from pdbio.screening._tables import index_series, tabulate_features
from pdbio.screening.gait import _states
from pdbio.screening.gait._hmm import StrideHmm
from pdbio.screening.gait._tables import tabulate_gait
from pdbio.screening.gait._walks import WalkOptions, frame_walks
from pdbio.screening.models import _cnn, _forest, _lstm, _member, _stacker
from pdbio.screening.models._architectures import Architecture, Cnn
from pdbio.screening.models._batches import (
    Augmentation,
    Preparation,
    SeriesBatches,
    _compressed,
    _on_principal_axes,
    augment,
    random_rotations,
)
from pdbio.simulate._screening_files import write_screening_cohort
from pdbio.storage._array_files import load_arrays
from pdbio.workflow.configuration._config import merge, resolve
from support.screening import clean
from support.workflow import ROOT

STUDY = {"analysis": "screening", "format": "mpower", "preset": "quick"}
QUICK = resolve({"studies": {"s": STUDY}}, ROOT / "config").studies["s"]
CHAINS = QUICK["hsmm"] | {"walks": "together", "sweeps": 3}
RUN = Run(2, 1)


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    """People up to P016 are for training, the next four to stop on, and the last twelve are tested."""
    work = tmp_path_factory.mktemp("models")
    write_screening_cohort("mpower", 32, 8, [1], work / "data", effect=2)
    clean(work / "data", work).cohort()
    rotate_records(work / "cleaned", work / "rotated")
    describe_records(work / "rotated", FeatureOptions(16, 8, False), work / "described")
    walks = [("outbound", "phone"), ("return", "phone")]
    frame_walks(
        work / "rotated", walks, WalkOptions("steps", True, 0.5), True, work / "framed", work / "measures", work / "x"
    )
    steps = {
        "features": (tabulate_features, "described"),
        "gait": (tabulate_gait, "measures"),
        "series": (index_series, "rotated"),
        "walks": (index_series, "framed"),
    }
    for name, (step, shard) in steps.items():
        step([work / shard], work / "records", work / name)
    loaded = {name: load_items(work / name) for name in (*steps, "records")}
    return {
        name: replace(one, table=one.table.assign(tested=one.table["subject"] > "P020")) for name, one in loaded.items()
    }


def fit(learner, items, settings, run=RUN):
    subject = items.table["subject"]
    return learner.fit(items.take(subject <= "P016"), items.take(subject.between("P017", "P020")), settings, run)


def auroc_on_strangers(learner, items, settings, folder):
    fit(learner, items, settings).save(folder / "model")
    people = learner.predict(load_model(folder / "model"), items.take(items.table["tested"]), "cpu")
    assert people.table["item"].tolist() == [f"P{number:03}" for number in range(21, 33)]
    return auroc(people.truth == 1, people.arrays["x"][:, 1])


@pytest.mark.parametrize(
    ("learner", "name", "table", "changes"),
    [
        (_recommended, "recommended", "features", {}),
        (_recommended, "recommended", "gait", {}),
        (_forest, "forest", "features", {"balance": "smote", "sensors": ["gyr"], "per_person": "max"}),
        (_forest, "forest", "features", {"feature_set": "published", "covariates": ["age", "sex"], "score": "votes"}),
        (_lstm, "lstm", "series", {"training": {"max_epochs": 25, "patience_epochs": 25}}),
        (_cnn, "cnn", "series", {"segments": ["rest"]}),
        (_cnn, "cnn", "series", {"segments": ["rest"], "batch_norm": False, "training": {"learning_rate": 0.0005}}),
    ],
)
def test_a_planted_effect_is_found_in_strangers(rows, tmp_path, learner, name, table, changes):
    assert auroc_on_strangers(learner, rows[table], merge(QUICK[name], changes), tmp_path) >= 0.85


def test_the_published_forest_has_the_studys_223_features_and_no_medication(rows):
    settings = QUICK["forest"] | {"feature_set": "published", "segments": ["outbound", "rest"]}
    model = fit(_forest, rows["features"], settings)
    assert len(model.values["features"]) == 223
    assert model.arrays["importances"].sum() == pytest.approx(1)
    swapped = replace(rows["features"], table=rows["features"].table.assign(medication="after"))
    assert np.array_equal(fit(_forest, swapped, settings).arrays["value"], model.arrays["value"])


def test_the_stacker_learns_only_from_networks_that_a_person_did_not_teach(rows, tmp_path):
    columns, teachers = [], []
    for reseed in (0, 1):
        model = fit(_member, rows["series"], QUICK["cnn_ensemble"] | {"segments": ["rest"], "reseed": reseed})
        teachers.append(set(model.values["teachers"]))
        columns.append(_member.predict(model, rows["series"], "cpu"))
        assert set(columns[-1].table["subject"][np.isnan(columns[-1].arrays["x"][:, 1])]) == teachers[-1]
    assert (len(teachers[0]), len(teachers[0] | teachers[1])) == (10, 20)
    joined, settings = (
        join_columns(rows["records"], columns),
        QUICK["cnn_ensemble"] | {"segments": ["outbound", "rest"]},
    )
    assert auroc_on_strangers(_stacker, joined, settings, tmp_path) >= 0.85
    joined.arrays["x"][:, [0, 2]] = 0.5
    assert np.array_equal(
        fit(_stacker, joined, settings).arrays["value"], load_model(tmp_path / "model").arrays["value"]
    )


def test_the_networks_are_averaged_as_log_odds_and_centred_on_held_out_people():
    table = pd.DataFrame({"subject": ["P001", "P002"], "record": "1", "item": ["a", "b"], "truth": [1, 0]})
    names = ["rest.0.score", "rest.1.score", "walk.0.score", "rest.0.held_out"]
    scores = Items(table, {"x": np.array([[0.9, 0.5, 0.75, 0.9], [0.0, 0.0, np.nan, 0.5]])}, names)
    settings = {"segments": ["rest", "walk"], "per_person": "mean", "stacker": {"kind": "mean"}}
    p_case = _stacker.predict(fit(_stacker, scores, settings), scores, "cpu").arrays["x"][:, 1]
    np.testing.assert_allclose(p_case, [0.5, 0], atol=2e-4)  # the geometric mean of odds of 9 and 1 is 3


def test_a_missing_rest_gets_the_persons_mean_and_else_the_outbound_score():
    scores = pd.DataFrame({"outbound": [0.1, 0.2, 0.3, 0.9], "rest": [0.4, np.nan, 0.6, np.nan]})
    assert _stacker.fill_segments(scores, pd.Series(list("aaab")))["rest"].tolist() == [0.4, 0.5, 0.6, 0.9]


def test_the_eight_blocks_have_the_published_size():
    network = Cnn(Architecture("eight_blocks", True, "max", 0, False), 1, 3, 4000)
    assert network.dense[0].in_features == 1536
    assert sum(one.numel() for one in network.parameters()) - 1537 == pytest.approx(148_650, abs=5)  # one logit fewer


@pytest.mark.parametrize(
    "changes",
    [
        {"layers": "vgg16", "sensors": ["acc"]},
        {"layers": "vgg_like", "pooling": "average", "dropout": 0.8, "augment": False},
        {"sensors": ["acc", "gyr"], "normalise": False},
        {"sensors": ["acc", "gyr"], "separate_sensors": True, "magnitude_only": True},
    ],
)
def test_each_switch_trains_and_scores(rows, changes):
    few = rows["series"].take(rows["series"].table["subject"].isin(["P001", "P002", "P017"]))
    settings = merge(QUICK["cnn"], changes | {"segments": ["rest"], "training": {"max_epochs": 1}})
    p = _cnn.predict(fit(_cnn, few, settings), few, "cpu").arrays["x"]
    assert (p.shape, len(set(p[:, 1]))) == ((3, 2), 3)


def test_series_are_normalised_per_axis_before_they_are_padded(rows):
    batches = SeriesBatches(rows["series"].table, Preparation(["acc", "gyr"], 1200, True, False))
    x = batches.inputs(np.arange(4), training=False).numpy()
    np.testing.assert_allclose([x[..., :800].mean(axis=2), x[..., :800].std(axis=2) - 1], 0, atol=1e-3)
    assert not x[..., 800:].any()


def test_each_augmentation_does_its_one_thing_anew_for_every_series():
    torch.manual_seed(0)
    wave = torch.sin(2 * np.pi * torch.arange(2600) / 20).expand(200, 6, -1) * torch.arange(1.0, 7)[:, None]
    stretched = augment(wave, 2000, Augmentation(0.2, 0, "none"), True)
    periods = 2000 / torch.fft.rfft(stretched[:, 0]).abs().argmax(dim=1)
    assert 15.8 < periods.min() < 16.5 < 23.5 < periods.max() < 24.2
    gains = augment(wave, 2000, Augmentation(0, 0.2, "none"), True)[:, 0, 5]
    assert 0.8 <= gains.min() < 0.82 < 1.18 < gains.max() <= 1.2
    for rotation in ("any", "vertical"):
        acc, gyr = augment(wave, 2000, Augmentation(0, 0, rotation), True)[..., 5].split(3, dim=1)
        np.testing.assert_allclose([acc.norm(dim=1) ** 2, (acc * gyr).sum(dim=1) - 18], 14, rtol=1e-4)
        assert (acc[:, 2].std() < 1e-4, acc[:, 0].std() > 1) == (rotation == "vertical", True)
    mirrored = augment(wave, 2000, Augmentation(0, 0, "mirror"), True)
    np.testing.assert_allclose(mirrored.abs(), wave[..., :2000].abs())
    assert len(mirrored[:, :3, 5].sign().unique(dim=0)) == 8
    turns = random_rotations(5000, False)
    np.testing.assert_allclose(torch.linalg.det(turns), 1, atol=1e-4)
    assert stats.kstest(turns[:, 2, 0], "uniform", (-1, 2)).pvalue > 0.01


def test_principal_axes_are_the_same_however_the_sensor_was_worn():
    random = np.random.default_rng(0)
    series = (random.exponential(size=(3, 5000)) - 1) * np.array([[0.1], [1], [3]])
    for turn in random_rotations(20, False).numpy():
        np.testing.assert_allclose(_on_principal_axes(turn @ series), _on_principal_axes(series), atol=1e-4)
    assert np.corrcoef(_on_principal_axes(series), series).diagonal(3).min() > 0.99
    assert not _on_principal_axes(np.zeros((3, 10))).any()


def test_an_lstm_stops_at_a_series_true_end():
    torch.manual_seed(0)
    network, x = _lstm.Lstms(2, 3, 4, 5), torch.randn(2, 2, 3, 100)
    x[0, :, :, 40:] = 0
    torch.testing.assert_close(network(x)[:1], network(x[:1, ..., :40]))


@pytest.fixture(scope="module")
def chains(rows):
    return fit(_states, rows["walks"], CHAINS)


def test_a_test_records_label_and_medication_choose_nothing(rows, chains):
    tested = rows["walks"].take(rows["walks"].table["tested"])
    features = _states.predict(chains, tested, "cpu")
    masked = replace(tested, table=tested.table.assign(truth=1 - tested.truth, medication="after"))
    assert np.array_equal(_states.predict(chains, masked, "cpu").arrays["x"], features.arrays["x"])
    assert auroc(features.truth == 1, features.features(["together.all.states.case_likelihood"])[:, 0]) > 0.9
    shares = [name for name in features.feature_names if ".case_share_" in name]
    np.testing.assert_allclose(features.features(shares).sum(axis=1), 1, rtol=1e-5)


def test_a_training_person_is_decoded_by_the_other_halfs_chains(rows, chains):
    own = rows["walks"].take(rows["walks"].table["subject"] == "P001")
    for half in (1, 2):
        arrays = {name: array.copy() for name, array in chains.arrays.items()}
        arrays["mean"][np.unique(chains.values["chains"][half - 1])] += 1
        spoiled, whole = (
            _states.predict(one, own, "cpu").arrays["x"] for one in (Model(chains.values, arrays), chains)
        )
        assert np.array_equal(spoiled, whole) == (half == chains.values["half"]["P001"])


def test_small_groups_fall_back_and_medication_can_group_the_training_walks(rows, chains):
    assert len(chains.arrays["mean"]) > 1 + 2 * 2  # some devices have chains of their own
    model = fit(_states, rows["walks"], CHAINS | {"group_by": "medication", "min_group_people": 99})
    assert (model.values["groups"], len(model.arrays["mean"])) == (["before", "none", "other"], 1)


def test_finished_chains_are_not_sampled_again_after_a_crash(rows, chains, tmp_path, monkeypatch):
    fit(_states, rows["walks"], CHAINS, replace(RUN, scratch=tmp_path))
    (tmp_path / "2.npz").unlink()
    sampler, calls = _states.gibbs, []
    monkeypatch.setattr(_states, "gibbs", lambda *arguments: calls.append(1) or sampler(*arguments))
    resumed = fit(_states, rows["walks"], CHAINS, replace(RUN, scratch=tmp_path))
    assert len(calls) == 1
    assert all(np.array_equal(resumed.arrays[name], chains.arrays[name]) for name in chains.arrays)


def test_a_missing_walk_gets_its_devices_consensus_whatever_the_label():
    table = pd.DataFrame({"truth": [0, 1] * 10, "device": ["a"] * 10 + ["b"] * 10})
    names = ["walk.phone.gait.step_frequency_hz"]
    people = Items(table, {"x": np.array([[2.0], [1.0]] * 5 + [[3.0], [2.0]] * 5)}, names)
    consensus = fit_consensus(people, people, {}, ["control", "case"])
    filled = with_consensus(Items(table[8:12], {"x": np.full((4, 1), np.nan)}, names), consensus)
    assert filled.arrays["x"].tolist() == [[1.5, 1, 0]] * 2 + [[2.5, 0, 1]] * 2


def test_by_medication_a_frequency_is_held_against_four_labels_on_its_own_device():
    labels = {"none": 2.0, "before": 1.5, "after": 1.8, "other": 1.7}
    table = pd.DataFrame(
        [(f"{device}{label}{at}", device, label) for device in "ab" for label in labels for at in range(3)],
        columns=["subject", "device", "medication"],
    ).assign(truth=lambda own: (own["medication"] != "none").astype(int))
    step_hz = table["medication"].map(labels) + (table["device"] == "b")
    records = Items(table, {"x": step_hz.to_numpy()[:, None]}, [name := "walk.phone.gait.step_frequency_hz"])
    settings = {"group_by": "medication", "device_groups": 2, "min_group_people": 3}
    consensus = fit_consensus(records, records, settings, ["control", "case"])
    found = with_consensus(records.take([0, 12]), consensus).features([f"{name}_from_{label}" for label in labels])
    np.testing.assert_allclose(found, [[0, 0.5, 0.2, 0.3]] * 2, atol=1e-6)


def test_compression_turns_with_the_sensor_and_keeps_the_order_of_sizes():
    series, turn = np.random.default_rng(0).normal(0, 0.1, (3, 200)), random_rotations(1, False)[0].numpy()
    np.testing.assert_allclose(_compressed(turn @ series), turn @ _compressed(series), atol=1e-5)
    small, large = (np.linalg.norm(_compressed(size * series)[:, 1:], axis=0) for size in (1, 100))
    assert np.all(large > small)
    assert np.median(large / small) < 3


def test_a_walk_without_a_heading_keeps_its_axes_and_has_only_a_length(tmp_path):
    write_screening_cohort("mpower", 2, 8, [1], tmp_path / "data")
    clean(tmp_path / "data", tmp_path)
    files = tmp_path / "framed", tmp_path / "measures", tmp_path / "inventory"
    frame_walks(tmp_path / "cleaned", [("outbound", "phone")], WalkOptions("none", True, 0.5), True, *files)
    header, arrays = load_arrays(tmp_path / "measures")
    assert header["columns"] == ["outbound.phone.gait.walking_s"]
    assert arrays["x"][:, 0].tolist() == pytest.approx([6.55] * 4, abs=0.55)


def test_the_stride_chain_starts_from_a_walk_that_shows_no_steps():
    random = np.random.default_rng(0)
    chain = StrideHmm(0.1).start([random.normal(0, 0.2, (1000, 3))], random)
    np.testing.assert_allclose(chain.transition.sum(axis=1), 1)
