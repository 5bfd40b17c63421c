"""The activity analysis and the search, as a user runs them."""

import os
import signal
import subprocess

import pytest

from pdbio.simulate._activity import write_activity_cohort
from pdbio.storage._result_tables import read_tsv
from support.data import real_data
from support.pages import read_page
from support.workflow import SMALL, command, configure, planned, slow, snakemake, wait_for

HAR = {"analysis": "activity", "format": "uci_har", "path": "data", "preset": "quick"}


@slow
def test_a_killed_search_resumes_and_its_model_serves_another_study(tmp_path):
    write_activity_cohort("uci_har", 6, 60, [1], tmp_path / "data")
    write_activity_cohort("table", 2, 60, [2], tmp_path / "clinic")
    har = HAR | {"models": ["recommended", "lstm_search"], "tested_folds": 1}
    clinic = HAR | {"format": "table", "path": "clinic", "model_from": "har", "models": ["recommended"]}
    configure(tmp_path, har=har, clinic=clinic)
    targets = ["results/har/report.html", "results/clinic/report.html"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    run = subprocess.Popen(command(tmp_path, "--cores", "2", *targets), cwd=tmp_path, start_new_session=True, **quiet)
    try:
        wait_for(lambda: list(tmp_path.glob("results/har/work/search/*/*/storage-*/trial-[3-8]")))
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()
    snakemake(tmp_path, "--unlock")
    snakemake(tmp_path, "--cores", "2", *targets)

    trials = read_tsv(tmp_path / "results/har/trials.tsv")
    assert list(trials["trial"]) == list(range(1, 9))
    assert trials["validation_cost"][trials["chosen"] == 1].item() == trials["validation_cost"].min()
    page = (tmp_path / targets[0]).read_text()
    assert all(words in page for words in ("Epochs saved", "This data is simulated", "walking_upstairs"))
    external = read_tsv(tmp_path / "results/clinic/metrics.tsv").set_index("metric")
    assert (external["protocol"]["accuracy"], external["value"]["accuracy"] > 0.75) == ("external", True)
    assert planned(tmp_path, *targets) == {}

    configure(tmp_path, har=har | {"lstm_search": {"search": {"trials": 10}}})
    again = planned(tmp_path, targets[0])
    assert (again["search_worker"], again["fit_network"], again["fit_model"]) == (2, 1, 0)


def test_the_other_analyses_networks_can_search(tmp_path):
    search = {"trials": 3, "workers": 1, "space": {"training.learning_rate": {"low": "1e-3", "high": 0.1, "log": True}}}
    common = {"preset": "quick", "folds": 2, "tested_folds": 1}
    freezing = {key: SMALL[key] for key in ("analysis", "format")} | {"simulate": {"people": 4, "seconds": 90}}
    screening = {"analysis": "screening", "format": "table", "simulate": {"people": 12, "seconds": 8, "records": 1}}
    configure(
        tmp_path,
        f=common | freezing | {"models": ["m6"], "thesis": {"bilstm": {"search": search}}},
        s=common | screening | {"variants": {"tuned": {"model": "lstm", "search": search}}},
    )
    snakemake(tmp_path, "--cores", "2", "results/f/predictions.tsv", "results/f/trials.tsv", "results/s/trials.tsv")
    for study in "fs":
        rates = read_tsv(tmp_path / f"results/{study}/trials.tsv")["training.learning_rate"]
        assert list(rates.between(1e-3, 0.1)) == [False, True, True]


@pytest.mark.parametrize(("preset", "workers"), [("quick", 4 * 2), ("standard", 6 * 2), ("paper", 6 * 16)])
def test_each_preset_plans_a_search_per_fold_before_the_download(tmp_path, preset, workers):
    configure(tmp_path, s=HAR | {"download": True, "preset": preset, "models": ["recommended", "lstm", "lstm_search"]})
    jobs = planned(tmp_path)
    assert (jobs["download"], jobs["search_worker"]) == (1, workers)


def test_recommended_holds_on_real_people(tmp_path):
    configure(tmp_path, s=HAR | {"path": str(real_data("uci-har")), "preset": "standard"})
    snakemake(tmp_path, "--cores", "2", "results/s/metrics.tsv")
    accuracy = read_tsv(tmp_path / "results/s/metrics.tsv").set_index("metric").loc["accuracy"]
    assert (accuracy["n"], accuracy["value"] >= 0.94) == (10299, True)


def test_the_page_in_a_browser_leads_to_the_calls_that_were_wrong(tmp_path):
    write_activity_cohort("uci_har", 5, 60, [1], tmp_path / "data")
    configure(tmp_path, har=HAR | {"folds": 2, "variants": {"a_body": {"model": "recommended", "signal": "body"}}})
    snakemake(tmp_path, "--cores", "2", "results/har/report.html")
    text, panel = read_page(tmp_path / "results/har", tmp_path, has_signals=True)
    assert text.index("What the model recommended calls") < text.index("What the model a_body calls")
    assert ("Missed (" in panel, "Not scored (" in panel) == (True, True)
