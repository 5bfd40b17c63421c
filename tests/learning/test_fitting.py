import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import torch

from pdbio.errors import InputError
from pdbio.learning import _stacking, _training, _voting
from pdbio.learning._balancing import balance_fold
from pdbio.learning._catalogue import load_catalogue
from pdbio.learning._fitting import fit_fold
from pdbio.learning._items import Items, load_items
from pdbio.learning._model import Model, Run, load_model
from pdbio.learning._predictions import Origin, collect_predictions
from pdbio.learning._splits import TEST, TRAIN, VALID, Fold, assign_roles, load_splits
from pdbio.storage._array_files import save_arrays
from pdbio.storage._result_tables import read_tsv
from support.data import blobs

TRAINING = {"optimiser": "adam", "learning_rate": 0.02, "batch_size": 16, "stop_on": "loss"}
SETTINGS = {"hidden_units": 8, "training": TRAINING | {"max_epochs": 8, "patience_epochs": 8}}
FOLD = Fold("by_person", 1, 0.2, 1)


def run_fold(folder, items, fold=FOLD):
    """SMOTE, scaling, early stopping and scoring, as the rules chain them. Fold 1 tests p0 and p3."""
    folder.mkdir()
    splits, balanced = folder / "splits.tsv", folder / "balanced"
    splits.write_text("subject\tfold\n" + "".join(f"p{at}\t{at % 3 + 1}\n" for at in range(6)))
    items.save(folder / "items")
    balance_fold([folder / "items"], splits, fold, 5, balanced)
    fit_fold(_stacking.__name__, SETTINGS, 2, fold, splits, folder / "model", folder / "scores", [balanced])
    return folder


def test_nothing_fitted_depends_on_a_test_person(tmp_path):
    def model_after_spoiling(name, people):
        items = blobs()
        spoiled = items.table["subject"].isin(people).to_numpy()
        items.arrays["x"][spoiled] *= -100
        items.table.loc[spoiled, "truth"] = 1 - items.truth[spoiled]
        return (run_fold(tmp_path / name, items) / "model").read_bytes()

    clean = model_after_spoiling("clean", [])
    assert model_after_spoiling("tested", ["p0", "p3"]) == clean
    assert model_after_spoiling("trained", ["p1"]) != clean


def test_a_planted_signal_is_learned_and_only_test_people_are_scored(tmp_path):
    folder = run_fold(tmp_path / "a", blobs())
    collect_predictions([folder / "scores"], [Origin("m", "by_person", 1)], ["no", "yes"], [], folder / "p.tsv")
    table = read_tsv(folder / "p.tsv")
    assert table["subject"].value_counts().to_dict() == {"p0": 40, "p3": 40}
    assert np.mean(table["truth"] == table["predicted"]) > 0.9


def test_smote_evens_out_the_training_rows_alone(tmp_path):
    folder = run_fold(tmp_path / "a", blobs())
    rows = load_items(folder / "balanced")
    roles = assign_roles(rows, load_splits(folder / "splits.tsv"), FOLD)
    assert np.bincount(rows.truth[roles == TRAIN]).tolist() == [96, 96]
    assert np.array_equal(rows.arrays["x"][~rows.table["synthetic"]], blobs().arrays["x"])


def test_leaky_scores_cannot_pass_as_by_person(tmp_path):
    folder = run_fold(tmp_path / "a", blobs(), Fold("paper", 1, 0.2, 1, 3))
    with pytest.raises(InputError, match="leakage"):
        collect_predictions([folder / "scores"], [Origin("m", "by_person", 1)], ["no", "yes"], [], folder / "p.tsv")


def test_a_fold_without_people_scores_nothing(tmp_path):
    assert len(load_items(run_fold(tmp_path / "a", blobs(), replace(FOLD, number=4)) / "scores")) == 0


def test_training_stops_early_and_keeps_its_best_epoch():
    contrary = blobs(seed=1)
    contrary.table["truth"] = 1 - contrary.truth

    def fit(max_epochs):
        training = TRAINING | {"max_epochs": max_epochs, "patience_epochs": 3}
        return _stacking.fit(blobs(), contrary, SETTINGS | {"training": training}, Run(2, 1))

    stopped, first = fit(50), fit(1)
    assert len(stopped.values["validation_costs"]) == 4
    assert all(np.array_equal(stopped.arrays[name], first.arrays[name]) for name in first.arrays)


def weights_after(**training):
    settings = SETTINGS | {"training": SETTINGS["training"] | {"max_epochs": 1} | training}
    model = _stacking.fit(blobs(), blobs(seed=1), settings, Run(2, 1))
    return np.concatenate([array.ravel() for array in model.arrays.values()])


def test_clipping_bounds_a_step_and_the_average_lags_behind():
    start, plain = weights_after(optimiser="sgd", learning_rate=1e-12), {"optimiser": "sgd", "learning_rate": 1}
    one_step = weights_after(**plain, batch_size=240, clip_norm=0.01)
    assert np.linalg.norm(one_step - start) == pytest.approx(0.01, rel=1e-3)
    moved = [np.linalg.norm(weights_after(averaging_steps=steps) - start) for steps in (0, 1, 100)]
    assert moved[0] == pytest.approx(moved[1])
    assert moved[2] < moved[0] / 3


def test_a_networks_penalty_is_trained_on():
    network = torch.nn.Linear(4, 2)
    network.penalty = lambda: 100 * (network.weight - 3).square().sum()
    rows = _training.InMemory(blobs().arrays["x"], blobs().truth)
    _training.train_network(network, rows, rows, _training.Schedule("sgd", 0.002, 16, 1, 1, "loss"), Run(2, 1))
    np.testing.assert_allclose(network.weight.detach(), 3, atol=0.05)


@pytest.mark.parametrize(("training_per_saving", "repeated_epochs"), [(0, 1), (1e9, 3)])
@pytest.mark.parametrize("optimiser", ["adam", "rmsprop", "sgd", "adagrad", "adadelta", "nadam"])
def test_training_resumes_to_the_same_weights(tmp_path, monkeypatch, optimiser, training_per_saving, repeated_epochs):
    monkeypatch.setattr(_training, "_TRAINING_PER_SAVING", training_per_saving)
    settings = SETTINGS | {"training": SETTINGS["training"] | {"optimiser": optimiser, "averaging_steps": 5}}
    unbroken = _stacking.fit(blobs(), blobs(seed=1), settings, Run(2, 1))
    cost, epochs = _training._cost, []

    def failing_once(*arguments):
        epochs.append(1)
        if len(epochs) == 4:
            raise KeyboardInterrupt
        return cost(*arguments)

    monkeypatch.setattr(_training, "_cost", failing_once)
    with pytest.raises(KeyboardInterrupt):
        _stacking.fit(blobs(), blobs(seed=1), settings, Run(2, 1, scratch=tmp_path))
    resumed = _stacking.fit(blobs(), blobs(seed=1), settings, Run(2, 1, scratch=tmp_path))
    assert len(epochs) == 8 + repeated_epochs
    assert resumed.values == unbroken.values
    assert all(np.array_equal(resumed.arrays[name], unbroken.arrays[name]) for name in unbroken.arrays)


def test_a_missing_gpu_is_an_error(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    with pytest.raises(InputError, match="no GPU"):
        _stacking.fit(blobs(), blobs(), SETTINGS, Run(2, 1, "cuda"))


def test_a_vote_follows_the_majority_and_the_average_breaks_ties():
    weak_majority = [[0.51, 0.49], [0.51, 0.49], [0.51, 0.49], [0, 1]]
    tie = [[0.6, 0.4], [0.6, 0.4], [0.1, 0.9], [0.1, 0.9]]
    rows = Items(blobs().table[:2], {"x": np.array([weak_majority, tie])})
    vote, average = (_voting.predict(Model({"by": by}), rows, "cpu").arrays["x"] for by in ("vote", "average"))
    assert (vote.argmax(axis=1).tolist(), average.argmax(axis=1).tolist()) == ([0, 1], [1, 1])
    assert vote.sum(axis=1) == pytest.approx(1)


def test_loading_a_model_runs_no_pickle(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    (tmp_path / "plain.npz").write_bytes(pickle.dumps(Trap()))
    np.savez(tmp_path / "inside.npz", weights=np.array([Trap()]))
    for name in ("plain.npz", "inside.npz"):
        with pytest.raises(InputError, match=name):
            load_model(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_a_later_format_is_refused(tmp_path):
    save_arrays(tmp_path / "m.npz", {"format_version": 2}, {})
    (tmp_path / "index.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match="upgrade pdbio"):
        load_model(tmp_path / "m.npz")
    with pytest.raises(InputError, match="upgrade pdbio"):
        load_catalogue(tmp_path)


def test_each_leak_does_what_it_says_and_only_under_the_papers_protocol(tmp_path):
    folder, paper = run_fold(tmp_path / "a", blobs()), Fold("paper", 1, 0.2, 1, 3)
    (rows := blobs()).save(folder / "rows")
    splits = load_splits(folder / "splits.tsv")
    tested = assign_roles(rows, splits, paper) == TEST
    replace(rows, arrays={"x": rows.arrays["x"] + 1000 * tested[:, None]}).save(folder / "rows")

    def made(leaks, fold=paper):
        balance_fold([folder / "rows"], folder / "splits.tsv", fold, 5, folder / "out", leaks)
        balanced = load_items(folder / "out")
        synthetic = balanced.table["synthetic"].to_numpy()
        return balanced.arrays["x"][synthetic].max() > 500, set(assign_roles(balanced, splits, fold)[synthetic])

    assert made([]) == (False, {TRAIN})
    assert made(["smote_first"]) == (True, {TRAIN})
    assert made(["synthetic_validation"]) == (False, {TRAIN, VALID})
    with pytest.raises(InputError, match="only protocol paper"):
        made(["smote_first"], FOLD)
