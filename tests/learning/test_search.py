"""The search, on a learner whose costs are a known function of its settings."""

import json
import sys
import threading
import time
from types import SimpleNamespace

import msgspec
import pandas as pd
import pytest

from pdbio.errors import InputError
from pdbio.learning._model import Diverged, Model
from pdbio.learning._splits import Fold
from pdbio.learning.search import _storage
from pdbio.learning.search._choosing import choose_settings
from pdbio.learning.search._space import Dimension, Search
from pdbio.learning.search._tables import setting_importances
from pdbio.learning.search._trial import Trial
from pdbio.learning.search._worker import run_worker
from pdbio.report._search import share_of_epochs_saved
from pdbio.storage._result_tables import write_tsv
from support.activity import activity_settings
from support.data import blobs

SPACE = {
    "training.rate": Dimension(low=0, high=1),
    "idle": Dimension(choices=[8, 2, 4]),
    "kind": Dimension(choices=["sound", [1, 2], False, "unstable"]),
}
SETTINGS = {"training": {"rate": 0.9}, "idle": 2, "kind": "sound"}


class Crash(Exception):
    pass


@pytest.fixture
def bench(tmp_path, monkeypatch):
    state = SimpleNamespace(fits=0, crash_at=None, seen=set())

    def fit(train, valid, settings, run):
        state.fits += 1
        state.seen |= {*train.table["subject"], *valid.table["subject"]}
        if state.fits == state.crash_at:
            raise Crash
        if settings["kind"] == "unstable":
            raise Diverged("")
        time.sleep(0.01 * settings["idle"])  # so that workers overtake each other
        costs = []
        while len(costs) < 6 and not (costs and run.prunes(costs)):
            costs.append(abs(settings["training"]["rate"] - 0.3) + 0.1 / (1 + len(costs)))
        return Model({"validation_costs": costs})

    def work(folder, trials, worker=1, settings=SETTINGS, space=SPACE):
        report = tmp_path / folder / f"{worker}.json"
        arguments = (Fold("by_person", 1, 0.2, 1), Search(trials, 2, space), worker, "code", tmp_path / "splits")
        run_worker("planted", settings, 2, *arguments, report, [tmp_path / "rows"])
        return report

    def history(*reports):
        choose_settings(list(reports), "m", tmp_path / "chosen", tmp_path / "history")
        return msgspec.json.decode((tmp_path / "history").read_bytes(), type=list[Trial])

    monkeypatch.setitem(sys.modules, "planted", SimpleNamespace(fit=fit))
    blobs().save(tmp_path / "rows")
    write_tsv(tmp_path / "splits", pd.DataFrame({"subject": [f"p{at}" for at in range(6)], "fold": [1, 2, 3] * 2}))
    state.work, state.history = work, history
    return state


def test_it_finds_the_planted_optimum_on_training_people_and_survives_divergence(bench, tmp_path):
    trials = bench.history(bench.work("a", 40))
    assert [trial.number for trial in trials] == list(range(1, 41))
    assert (trials[0].changes, trials[0].cost) == ({}, pytest.approx(0.6 + 0.1 / 6))
    assert all((trial.outcome == "diverged") == (trial.changes.get("kind") == "unstable") for trial in trials)
    assert {trial.outcome for trial in trials} == {"finished", "pruned", "diverged"}
    assert all(trial.epochs == {"finished": 6, "pruned": 2, "diverged": 1}[trial.outcome] for trial in trials)
    assert json.loads((tmp_path / "chosen").read_text())["training.rate"] == pytest.approx(0.3, abs=0.03)
    assert bench.seen == {"p1", "p2", "p4", "p5"}
    shares = setting_importances(trials, SPACE)
    assert max(shares, key=shares.get) == "training.rate"


def test_two_workers_at_once_share_the_work_and_end_as_one_does(bench):
    alone, reports = bench.history(bench.work("a", 24)), []
    workers = [threading.Thread(target=lambda n=n: reports.append(bench.work("b", 24, n))) for n in (1, 2)]
    for action in (threading.Thread.start, threading.Thread.join):
        for worker in workers:
            action(worker)
    assert (len(reports), bench.fits) == (2, 48)
    assert bench.history(*reports) == alone


@pytest.mark.parametrize("heir", [1, 2])
def test_a_crashed_trial_is_taken_up_and_no_ended_one_runs_again(bench, monkeypatch, heir):
    monkeypatch.setattr(_storage, "_DEAD_AFTER_S", 0.2 if heir == 2 else 1e6)
    bench.crash_at = 7
    with pytest.raises(Crash):
        bench.work("a", 16)
    resumed = bench.history(bench.work("a", 16, heir))
    assert bench.fits == 17
    assert resumed == bench.history(bench.work("b", 16))


def test_a_larger_budget_extends_a_search_and_other_settings_start_anew(bench):
    bench.work("a", 12)
    extended = bench.history(bench.work("a", 16))
    assert bench.fits == 16
    assert extended == bench.history(bench.work("b", 16))
    assert bench.history(bench.work("a", 5)) == extended[:5]
    bench.fits = 0
    bench.work("a", 3, settings=SETTINGS | {"idle": 4})
    assert bench.fits == 3


def test_a_search_in_which_everything_diverges_says_so(bench):
    report = bench.work("a", 3, settings=SETTINGS | {"kind": "unstable"}, space={"idle": SPACE["idle"]})
    with pytest.raises(InputError, match="all 3 trials of its search diverged"):
        bench.history(report)


def test_epochs_saved_are_counted_against_the_mean_finished_trial():
    trials = pd.DataFrame(
        {"outcome": ["finished", "finished", "pruned", "pruned", "diverged"], "epochs": [6, 10, 2, 9, 1]}
    )
    assert share_of_epochs_saved(trials) == 6 / (28 + 6)


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ({}, "lstm.search: needs a space"),
        ({"training.lerning_rate": [1]}, "the nearest is 'training.learning_rate'"),
        ({"training.stop_on": ["loss"]}, "unknown setting to search"),
        ({"activation": ["tan"]}, "space.activation: unknown value 'tan'"),
        ({"layers": {"low": 1, "high": 4}}, "high: 4 is greater than the maximum of 3"),
        ({"dropout": {"low": 0, "high": 0.5, "log": True}}, "log needs a low above 0"),
        ({"bias": {"low": 0, "high": 1}}, "needs a list of values"),
    ],
)
def test_a_wrong_space_is_refused_before_any_job(space, message):
    with pytest.raises(InputError, match=message):
        activity_settings(variants={"tuned": {"model": "lstm"}}, lstm={"search": {"space": space}})
