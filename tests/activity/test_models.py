from dataclasses import replace

import msgspec
import numpy as np
import pytest
import torch
from sklearn.metrics import confusion_matrix, f1_score, roc_auc_score

from pdbio.activity import _lstm, _recommended
from pdbio.activity._recurrent import ACTIVATIONS, INITIALISERS, Architecture, LstmLayer, StackedLstm
from pdbio.activity._scoring import score_activity
from pdbio.activity._series import Series
from pdbio.learning._model import Run, load_model
from pdbio.learning._predictions import Origin, collect_predictions
from pdbio.learning._scoring import Bootstrap
from pdbio.simulate._activity import write_activity_cohort
from pdbio.storage._result_tables import read_tsv
from support.activity import activity_settings, read_windows

BASELINE = msgspec.convert(activity_settings("standard")["lstm"], Architecture)
X = torch.randn(4, 9, 3, generator=torch.Generator().manual_seed(0))


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """To train on, to stop on and to test."""
    folder = tmp_path_factory.mktemp("har")
    write_activity_cohort("uci_har", 9, 120, [1], folder / "data")
    items = read_windows(folder, folder / "data", "uci_har")[0]
    return [items.take(items.table["subject"].isin(list(part))) for part in ("123456", "7", "89")]


@pytest.mark.parametrize("bias", [True, False])
def test_the_slow_path_equals_pytorchs_in_values_and_gradients(bias):
    layer = LstmLayer(3, 5, replace(BASELINE, bias=bias))
    fast, slow = layer(X), layer.step_by_step(X, dict(layer.lstm.named_parameters()))
    torch.testing.assert_close(fast, slow)
    torch.testing.assert_close(*(torch.autograd.grad(one.sum(), layer.lstm.weight_hh_l0) for one in (fast, slow)))


@pytest.mark.parametrize("name", ACTIVATIONS)
def test_each_activation_follows_the_equations(name):
    functions = {
        "softmax": lambda v: np.exp(v) / np.exp(v).sum(axis=1, keepdims=True),
        "tanh": np.tanh,
        "sigmoid": lambda v: 1 / (1 + np.exp(-v)),
        "relu": lambda v: np.maximum(v, 0),
        "linear": lambda v: v,
    }
    torch.manual_seed(0)
    for squash, gate in ((name, "sigmoid"), ("tanh", name)):
        layer = LstmLayer(3, 5, replace(BASELINE, activation=squash, gate_activation=gate))
        w, u, b, _ = (one.detach().double().numpy() for one in layer.lstm.parameters())
        h = c = np.zeros((4, 5))
        for x in X.numpy().transpose(1, 0, 2):
            i, f, g, o = np.split(x @ w.T + h @ u.T + b, 4, axis=1)
            c = functions[gate](f) * c + functions[gate](i) * functions[squash](g)
            h = functions[gate](o) * functions[squash](c)
        np.testing.assert_allclose(layer(X)[:, -1].detach(), h, rtol=1e-3, atol=1e-4)


def test_state_dropout_keeps_the_fast_path_and_cuts_whole_units(monkeypatch):
    monkeypatch.delattr(LstmLayer, "step_by_step")
    torch.manual_seed(0)
    layer = LstmLayer(3, 200, replace(BASELINE, state_dropout=0.3))
    layer(X).sum().backward()
    assert 0.2 < (layer.lstm.weight_hh_l0.grad == 0).all(dim=0).float().mean() < 0.4
    torch.testing.assert_close(layer.eval()(X), layer.lstm(X)[0])


def test_initialisers_have_the_spread_of_keras():
    expected = {"zeros": 0, "ones": 1, "uniform": 0.05 / 3**0.5, "normal": 0.05, "constant": 0.1}
    expected |= {"orthogonal": 400**-0.5, "lecun_normal": 100**-0.5, "glorot_uniform": (2 / 500) ** 0.5}
    torch.manual_seed(0)
    found = {name: fill(torch.empty(400, 100)).square().mean().sqrt().item() for name, fill in INITIALISERS.items()}
    assert found == pytest.approx(expected, rel=0.02)


def test_regularisers_add_up():
    changes = {"input_regulariser": "l1", "state_regulariser": "l2", "bias_regulariser": "l1"}
    changes |= {"input_initialiser": "ones", "state_initialiser": "constant", "output_regulariser": "l2"}
    network = StackedLstm(torch.nn.Identity(), 3, 2, replace(BASELINE, layers=1, units_1=5, **changes))
    network(X)
    outputs = network.layers[0](X)[:, -1].square().sum().item() / 4
    assert network.penalty().item() == pytest.approx(0.01 * (20 * 3 + 20 * 5 * 0.01 + 5 + outputs))


def test_the_baseline_has_the_thesis_size_and_the_papers_space_its_whole_table():
    network = StackedLstm(torch.nn.Identity(), 3, 6, BASELINE)
    count = sum(one.numel() for one in network.parameters() if one.requires_grad)
    assert count == 4 * 128 * (3 + 128 + 1) + 4 * 114 * (128 + 114 + 1) + 6 * 115
    space = activity_settings("paper")["lstm_search"]["search"]["space"]
    assert {key for key in space if "." not in key} == {*vars(BASELINE), "window_samples", "stride_share"}
    assert space["units_3"] == {"low": 2, "high": 522, "step": 20, "integer": True}


@pytest.mark.parametrize(("learner", "name", "least"), [(_lstm, "lstm", 0.7), (_recommended, "recommended", 0.95)])
def test_a_stored_model_tells_the_activities_of_new_people(tmp_path, people, learner, name, least):
    train, valid, test = people
    learner.fit(train, valid, activity_settings()[name], Run(6, 1)).save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    p = learner.predict(model, test, "cpu").arrays["x"]
    assert np.mean(p.argmax(axis=1) == test.truth) >= least
    np.testing.assert_allclose(p.sum(axis=1), 1, atol=1e-5)
    alone = [learner.predict(model, test.take([at]), "cpu").arrays["x"][0] for at in range(0, len(test), 17)]
    np.testing.assert_allclose(alone, p[::17], atol=1e-4)
    if learner is _lstm:
        np.testing.assert_allclose(model.arrays["scaler.mean"], Series(train).samples.mean(0, float), atol=1e-6)


def test_a_class_that_nobody_taught_is_never_predicted(people):
    train, valid, test = (rows.take(rows.truth != 2) if at < 2 else rows for at, rows in enumerate(people))
    model = _recommended.fit(train, valid, {"penalty": 0.3, "max_windows": 100}, Run(6, 1))
    assert len(model.arrays["landmarks"]) <= 100
    assert set(_recommended.predict(model, test, "cpu").arrays["x"].argmax(axis=1)) == {0, 1, 3, 4, 5}


def test_scores_equal_scikit_learns(tmp_path, people):
    rows = people[0]
    p = np.random.default_rng(0).dirichlet(np.ones(6), len(rows)) + 0.3 * np.eye(6)[rows.truth]
    p /= p.sum(axis=1, keepdims=True)
    replace(rows, table=rows.table.assign(tested=True), arrays={"x": p}).save(tmp_path / "scores")
    collect_predictions([tmp_path / "scores"], [Origin("m", "by_person", 1)], [], [], tmp_path / "predictions")
    score_activity(tmp_path / "predictions", Bootstrap(20, 1), *(tmp_path / name for name in "mpcf"))
    metrics, called = read_tsv(tmp_path / "m").set_index("metric")["value"], p.argmax(axis=1)
    expected = {
        f"f1_{name}": one
        for name, one in zip(rows.class_names, f1_score(rows.truth, called, average=None), strict=True)
    }
    expected |= {"macro_f1": f1_score(rows.truth, called, average="macro")}
    expected |= {"auroc": roc_auc_score(rows.truth, p, multi_class="ovr"), "accuracy": np.mean(called == rows.truth)}
    assert metrics[list(expected)].to_dict() == pytest.approx(expected, abs=1e-6)
    assert list(read_tsv(tmp_path / "c")["windows"]) == list(confusion_matrix(rows.truth, called).ravel())
    fold = read_tsv(tmp_path / "f").iloc[0]
    assert (fold["people"], fold["windows"]) == (6, len(rows))
    assert fold["f1"] == pytest.approx(f1_score(rows.truth, called, average="weighted"), abs=1e-6)
    first = (rows.table["subject"] == "1").to_numpy()
    assert read_tsv(tmp_path / "p")["accuracy"][0] == pytest.approx(np.mean((called == rows.truth)[first]), abs=1e-6)
