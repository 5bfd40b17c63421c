"""Studies of grades and states from signals, joined studies, and scoring one person with their models."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.commands._cli import main
from pdbio.errors import InputError
from pdbio.storage._result_tables import read_tsv
from support.connectomes import write_matrices
from support.pages import read_page
from support.placeholders import bids_placeholders
from support.workflow import configure, planned, snakemake

PEOPLE, RATE_HZ = 24, 100
TAPS = {"format": "table", "path": "taps", "rate_hz": RATE_HZ, "units": {"gyr": "deg/s"}}
QUICKLY = {"analysis": "screening", "folds": 3, "bootstrap_resamples": 50}
GRADE = {"column": "updrs3", "kind": "continuous"}


def tapping(size_deg, seed, seconds=10):
    """Simulated."""
    random = np.random.default_rng(seed)
    rate_hz, time_s = random.uniform(2, 3), np.arange(seconds * RATE_HZ) / RATE_HZ
    speed = np.pi * rate_hz * size_deg * np.cos(2 * np.pi * rate_hz * time_s)
    values = np.outer(speed, [0.8, 0.6, 0]) + random.normal(0, 3, (len(time_s), 3))
    return pd.DataFrame(values.round(2), columns=["gyr_x", "gyr_y", "gyr_z"])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("outcomes"), np.random.default_rng(0)
    (data := folder / "taps").mkdir()
    level = random.uniform(10, 45, PEOPLE)
    visits = pd.DataFrame({"subject": [f"P{at // 2:02}" for at in range(2 * PEOPLE)], "record": ["v1", "v2"] * PEOPLE})
    is_off = np.arange(2 * PEOPLE) % 4 % 3 == 0
    visits = visits.assign(medication=np.where(is_off, "off", "on"), updrs3=(level.repeat(2) + 10 * is_off).round())
    visits.to_csv(data / "visits.tsv", sep="\t", index=False)
    files = visits[["subject", "record"]].assign(
        segment="tapping", site="finger", path=visits.index.map("{}.csv".format)
    )
    files.to_csv(data / "recordings.tsv", sep="\t", index=False)
    for at, grade in enumerate(visits["updrs3"]):
        tapping(70 - grade, at).to_csv(data / f"{at}.csv", index=False)
    people = pd.DataFrame({"subject": visits["subject"].unique(), "age": random.integers(50, 80, PEOPLE)})
    people.to_csv(data / "participants.tsv", sep="\t", index=False)
    blood = pd.DataFrame({"subject": [f"p{at}" for at in range(3, PEOPLE + 2)], "crp": random.normal(size=PEOPLE - 1)})
    blood.to_csv(folder / "blood.csv", index=False)
    state = {"column": "medication", "case": [False], "control": [True]}  # as YAML 1.1 reads off and on
    configure(
        folder,
        severity=QUICKLY | TAPS | {"label": GRADE},
        state=QUICKLY | {"format": "features", "from": ["severity"], "path": "blood.csv", "label": state},
        again=TAPS | {"analysis": "screening", "model_from": "severity", "bootstrap_resamples": 50},
    )
    snakemake(
        folder,
        "--cores",
        "2",
        "results/severity/report.html",
        "results/state/report.html",
        "results/again/metrics.tsv",
        "results/severity/models",
        "results/state/models",
    )
    return folder


def result(folder, study, name):
    path = folder / "results" / study / name
    return json.loads(path.read_text()) if name.endswith(".json") else pd.read_csv(path, sep="\t")


def test_each_visit_gets_its_grade_with_an_interval(finished):
    rows = result(finished, "severity", "predictions.tsv").merge(pd.read_csv(finished / "taps/visits.tsv", sep="\t"))
    assert len(rows) == 2 * PEOPLE
    assert (rows["truth"] == rows["updrs3"]).all()
    assert rows["truth"].corr(rows["predicted"]) > 0.85
    assert rows["truth"].between(rows["predicted_low"], rows["predicted_high"]).mean() > 0.85
    verdict = result(finished, "severity", "verdict.json")
    assert (verdict["kind"], verdict["headline"]["metric"]) == ("holds", "spearman")
    assert verdict["text"].endswith("It also follows changes within a person.")
    assert {"predicted_against_true", "paired_lines"} <= {
        one.stem for one in finished.glob("results/severity/figures/*")
    }
    assert read_tsv(finished / "results/severity/drivers.tsv")["correlation"][0] < -0.8


def test_a_study_joins_anothers_measures_with_a_table_and_says_what_each_adds(finished):
    rows = result(finished, "state", "predictions.tsv")
    assert rows.groupby("model").size().to_dict() == {
        "recommended": 48,
        "recommended.without_table": 48,
        "recommended.without_severity": 42,  # three people have no blood
    }
    assert rows.groupby("subject")["fold"].nunique().max() == 1
    within = result(finished, "state", "metrics.tsv").query("metric == 'auroc_within'").set_index("model")["value"]
    assert (within["recommended"] > 0.9, within["recommended.without_severity"]) == (True, 0.5)
    verdict = result(finished, "state", "verdict.json")
    assert (verdict["kind"], "the order of visits" in verdict["text"]) == ("holds", True)
    assert verdict["headline"]["value"] == within["recommended"]
    assert sum("Beside the others, the source" in finding for finding in verdict["findings"]) == 2
    assert set(result(finished, "state", "exclusions.tsv")["subject"]) == {"p24", "p25"}


def test_scoring_files_gives_what_a_study_with_model_from_gives(finished):
    study = result(finished, "again", "predictions.tsv").query("subject == 'P01'")
    found = pdbio.score([finished / "taps/2.csv", finished / "taps/3.csv"], finished / "results/severity/models")
    np.testing.assert_allclose(
        found.predictions[["predicted", "predicted_high"]], study[["predicted", "predicted_high"]], 1e-5
    )
    assert found.notes == ["The model was trained on this very data, so its score here proves nothing."]


def test_the_command_gives_a_new_persons_grade_its_interval_and_the_verdict(finished, tmp_path, capsys):
    shutil.copytree(finished / "results/severity/models", tmp_path / "shared")
    tapping(30, 999).to_csv(tmp_path / "new.csv", index=False)
    assert main(["score", str(tmp_path / "new.csv"), "--model", str(tmp_path / "shared")]) == 0
    said = capsys.readouterr().out
    assert float(said.partition("updrs3 is about ")[2].split()[0]) == pytest.approx(40, abs=6)
    assert "(90% interval" in said
    assert "The score holds on people" in said
    assert not any(
        f"P{at:02}" in path.read_text() for path in (tmp_path / "shared").glob("*.json") for at in range(PEOPLE)
    )


@pytest.mark.parametrize(
    ("recording", "options", "message"),
    [
        (tapping(30, 1, seconds=4), {}, "its usable length is 4 s, and theirs 10 to 10 s"),
        (tapping(0, 1), {}, "moves as hardly any training recording of tapping at finger does"),
        (tapping(30, 1), {"site": "left_ankle"}, "the model knows only tapping at finger"),
        (tapping(30, 1), {"task": "walk"}, "the model knows only tapping at finger"),
        (tapping(30, 1), {"name": "forest"}, "name: "),
    ],
)
def test_a_recording_unlike_the_training_data_is_refused(finished, recording, options, message):
    with pytest.raises(InputError, match=message):
        pdbio.score(recording, finished / "results/severity", **options)


def test_a_model_of_a_table_scores_a_table(finished):
    table = pd.read_parquet(finished / "results/severity/work/joinable.parquet")[:2].set_index(["subject", "record"])
    found = pdbio.score(table.add_prefix("severity.").reset_index(), finished / "results/state/models")
    assert list(found.predictions["record"]) == ["v1", "v2"]
    assert (found.predictions["p_low"] < found.predictions["p_case"]).all()
    assert found.predictions["p_case"].is_monotonic_decreasing
    assert "which is medication off" in found.text


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (TAPS | {"label": GRADE, "models": ["cnn_ensemble"]}, "cnn_ensemble is binary by design"),
        (TAPS | {"label": GRADE, "audit": {"refits": 9}}, "updrs3 changes within people"),
        (TAPS | {"model_from": "severity", "label": GRADE | {"kind": "ordinal"}}, "give the same kind and values"),
        ({"format": "features", "from": ["severty"], "label": GRADE}, "from: "),
    ],
)
def test_a_mistake_is_named_before_any_job(finished, tmp_path, study, message):
    (tmp_path / "taps").symlink_to(finished / "taps")
    configure(tmp_path, severity=QUICKLY | TAPS | {"label": GRADE}, wrong={"analysis": "screening"} | study)
    assert message in snakemake(tmp_path, "--dry-run", succeeds=False)


def test_a_second_run_has_nothing_to_do(finished):
    assert not planned(finished, "results/state/report.html")


def test_connectomes_give_a_grade_and_several_classes(tmp_path):
    write_matrices(tmp_path / "matrices", 24, views=("det",))
    people = pd.read_csv(tmp_path / "matrices/participants.tsv", sep="\t")
    people = people.assign(updrs3=30 * (people.index % 2) + people.index % 5, group=["hc", "pd", "hc", "msa"] * 6)
    people.to_csv(tmp_path / "matrices/participants.tsv", sep="\t", index=False)
    study = QUICKLY | {"analysis": "imaging", "format": "connectomes", "path": "matrices"}
    configure(
        tmp_path, grade=study | {"label": GRADE}, classes=study | {"label": {"column": "group", "kind": "classes"}}
    )
    snakemake(tmp_path, "--cores", "2", "results/grade/report.html", "results/classes/report.html")
    grade, classes = (result(tmp_path, one, "metrics.tsv").set_index("metric")["value"] for one in ("grade", "classes"))
    assert grade["mae"] < 0.6 * grade["mae_of_mean"]
    assert classes["auroc_hc"] > 0.9
    assert (tmp_path / "results/classes/figures/confusions.png").exists()


def test_scans_are_planned_for_a_grade_and_can_be_joined(tmp_path):
    bids_placeholders(tmp_path / "bids", 6)
    people = pd.read_csv(tmp_path / "bids/participants.tsv", sep="\t")
    people.assign(updrs3=[5, 9, 20, 31, 8, None]).to_csv(tmp_path / "bids/participants.tsv", sep="\t", index=False)
    scans = {"analysis": "imaging", "format": "bids", "path": "bids", "label": GRADE, "folds": 2}
    configure(tmp_path, scans=scans, both=QUICKLY | {"format": "features", "from": ["scans"], "label": GRADE})
    jobs = planned(tmp_path, "results/scans/metrics.tsv", "results/both/metrics.tsv")
    assert (jobs["ingest_scan"], jobs["fit_model"], jobs["read_features"]) == (5, 2 + 3, 1)


@pytest.mark.parametrize("study", ["severity", "state"])
def test_the_page_in_a_browser(finished, study, tmp_path):
    text, panel = read_page(finished / "results" / study, tmp_path, has_signals=study == "severity")
    assert ("Between and within people" in text, "Off by" in panel) == (True, True)
    assert result(finished, study, "verdict.json")["findings"][0].startswith("Within each") == (study == "state")
