"""Studies of a table of features."""

import json

import pandas as pd
import pytest

from pdbio.storage._result_tables import read_tsv
from support.data import real_data
from support.pages import read_page
from support.tables import evaluate, features
from support.workflow import SMALL, configure, planned, small_study, snakemake

STUDY = {"analysis": "screening", "format": "features", "path": "voice.csv", "bootstrap_resamples": 100}
SVM = {"svm": {"estimator": "sklearn.svm.SVC", "params": {"C": 2, "gamma": "1e-1"}}}
ADJUST = {"by": ["age", "site"], "method": "residualise"}


def verdict(folder, study):
    return json.loads((folder / f"results/{study}/verdict.json").read_text())


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("features"), features(90, records=2, older_cases=5)
    table.assign(microphone="=a", row=range(180)).to_csv(folder / "voice.csv", index=False)
    table[:120].assign(subject="new " + table["subject"]).to_excel(folder / "again.xlsx", index=False)
    features(60, seed=1).to_csv(folder / "other.csv", index=False)
    further = {"protocols": ["by_person", "by_site"], "repeats": 2, "specificity": 0.8, "prevalence": 0.02}
    configure(
        folder,
        s=STUDY | further | {"folds": 2, "variants": SVM, "adjust": ADJUST, "confounds": ["microphone"]},
        other=STUDY | {"path": "other.csv", "model_from": "s"},
        again=STUDY | {"path": "again.xlsx", "model_from": "s", "models": ["recommended"]},
    )
    snakemake(folder, "--cores", "2")
    return folder


def test_the_rules_give_what_python_gives(finished):
    ours = read_tsv(finished / "results/s/predictions.tsv").query("model == 'recommended'")
    options = {"folds": 2, "repeats": 2, "by_site": True, "adjust": ADJUST, "confounds": "microphone"}
    found = evaluate(finished / "voice.csv", specificity=0.8, **options)
    pd.testing.assert_frame_equal(ours, found.predictions)
    assert (verdict(finished, "s")["kind"], verdict(finished, "s")["text"]) == ("holds", found.verdict.text)


def test_the_page_and_the_methods_say_what_ran(finished):
    page, methods = ((finished / "results/s" / name).read_text() for name in ("report.html", "methods.txt"))
    assert all(words in page for words in ("Positive predictive value", "only name or number the rows: row", "by_site"))
    assert all(words in methods for words in ("ready-made", "scikit-learn", "What age, site explained", "repeated 2"))
    assert "resampled" not in methods


def test_stored_models_score_new_people_and_know_their_own(finished):
    scores = read_tsv(finished / "results/other/metrics.tsv").query("metric == 'auroc'").set_index("model")["value"]
    assert (scores[["recommended", "svm"]] > 0.75).all()
    assert (verdict(finished, "other")["kind"], verdict(finished, "again")["kind"]) == ("holds", "duplicates")


def test_only_a_change_of_content_reruns_it(finished):
    (finished / "other.csv").touch()
    assert planned(finished) == {}
    features(60, seed=2).to_csv(finished / "other.csv", index=False)
    assert (planned(finished)["read_features"], planned(finished)["fit_model"]) == (1, 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"models": ["cnn"]}, "cnn needs signals"),
        ({"label": {"column": "group", "case": ["pd"]}}, "name that table in participants"),
        ({"protocols": ["by_site"], "path": "one_site.csv"}, "by_site needs two or more sites"),
        ({"variants": {"forest": SVM["svm"]}}, "forest is the name of a key or a model"),
        ({"variants": {"svm": {"estimator": "sklearn.svm.SVC", "C": 2}}}, "variants.svm: unknown key 'C'"),
        ({"columns": {"time": "t"}}, "columns.time: format features has no signals"),
    ],
)
def test_a_wrong_setting_stops_it_before_any_job(tmp_path, change, words):
    features().to_csv(tmp_path / "voice.csv", index=False)
    features(sites=["a"]).to_csv(tmp_path / "one_site.csv", index=False)
    configure(tmp_path, s=STUDY | change)
    assert words in snakemake(tmp_path, "--dry-run", succeeds=False)


def test_an_estimator_is_a_variant_of_freezing_too(tmp_path):
    linear = {"linear": {"estimator": "sklearn.linear_model.LogisticRegression"}}
    small_study(tmp_path, models=["freeze_index"], variants=linear)
    snakemake(tmp_path, "--cores", "2", "results/s/metrics.tsv")
    scores = read_tsv(tmp_path / "results/s/metrics.tsv").query("metric == 'auroc'").set_index("model")["value"]
    assert scores["linear"] > 0.8
    configure(tmp_path, s=SMALL | {"protocols": ["by_site"]})
    assert "only for screening and imaging" in snakemake(tmp_path, "--dry-run", succeeds=False)


def test_real_quality_measures_run_as_features(tmp_path):
    folder = real_data("ds000245-mriqc")
    files = {"path": str(folder / "t1_measures.tsv"), "participants": str(folder / "participants.tsv")}
    configure(tmp_path, s=STUDY | files | {"label": {"column": "diagnosis", "case": ["pd"]}})
    snakemake(tmp_path, "--cores", "2")
    assert read_tsv(tmp_path / "results/s/predictions.tsv")["truth"].value_counts().to_dict() == {
        "case": 30,
        "control": 15,
    }
    assert read_tsv(tmp_path / "results/s/columns.tsv")["role"].value_counts().to_dict() == {
        "feature": 68,
        "subject": 1,
    }


def test_the_page_in_a_browser(finished, tmp_path):
    _, panel = read_page(finished / "results/s", tmp_path, has_signals=False)
    assert all(heading in panel for heading in ("Off by", "Score of recommended", "Score of svm"))
