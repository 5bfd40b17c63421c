"""`pdbio.evaluate` and `pdbio.audit_scores`, on simulated tables whose signal is known."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pdbio.errors import InputError
from support.tables import audit_scores, evaluate, features, metric

MEASURES = ["tremor", "slowness", "noise"]


def test_importing_pdbio_loads_no_library():
    code = "import sys, pdbio; print('numpy' in sys.modules, 'evaluate' in dir(pdbio))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False True\n"


def test_an_estimator_scores_as_it_does_in_scikit_learn():
    table, pipeline = features(100), make_pipeline(StandardScaler(), LogisticRegression())
    found = evaluate(table, {"object": pipeline, "name": "sklearn.linear_model.LogisticRegression"})
    for _, own in found.predictions.groupby(["model", "fold"]):
        is_tested = table["subject"].isin(own["subject"])
        pipeline.fit(table[~is_tested][MEASURES], table["label"][~is_tested] == "pd")
        expected = pipeline.predict_proba(table.set_index("subject").loc[own["subject"], MEASURES])[:, 1]
        assert own["p_case"].to_numpy() == pytest.approx(expected, abs=1e-4)
    assert (found.verdict.kind, len(found.predictions), found.comparisons["p_value"][0] > 0.9) == ("holds", 200, True)


def test_arrays_give_what_a_data_frame_gives():
    table = features(60, records=2)
    apart = evaluate(
        table[MEASURES].to_numpy(),
        "sklearn.svm.SVC",
        label=table["label"] == "pd",
        subject=table["subject"],
        confounds=table[["age", "sex", "site"]],
    )
    whole = evaluate(table, "sklearn.svm.SVC")
    assert apart.predictions.equals(whole.predictions)
    assert metric(whole)["value"] > 0.75


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table.assign(dose=400 * (table["label"] == "pd")), "in disguise: dose"),
        (lambda table: table.assign(age=table["age"] + 25 * table["tremor"]), "age and sex"),
    ],
)
def test_a_score_that_is_not_the_disease_does_not_hold(change, words):
    verdict = evaluate(change(features(120))).verdict
    assert (verdict.kind, words in verdict.text) == ("confounded", True)


@pytest.mark.parametrize("name", ["Age (years)", "site_id", "Batch"])
def test_a_confound_is_known_by_its_usual_names(name):
    table = features(200, effect=0, older_cases=9).drop(columns="site")
    table[name] = table.pop("age") if name.startswith("Age") else table.pop("age") // 3
    found = evaluate(table, folds=3)
    assert (found.verdict.kind, metric(found)["value"] > 0.7) == ("confounded", True)


@pytest.mark.parametrize("is_code", [True, False])
def test_a_confound_that_differs_between_records_is_held_equal_over_all_of_them(is_code):
    table, random = features(600, records=6), np.random.default_rng(0)
    level = random.normal(size=len(table)) + 0.8 * (table["label"] == "pd")
    level = 1 * (level > 0.4) if is_code else level
    found = audit_scores(table.assign(score=level + random.normal(0, 0.5, len(table)), room=level), confounds="room")
    assert (found.verdict.kind, metric(found)["value"] > 0.75) == ("confounded", True)


def test_cells_that_patients_more_often_lack_are_a_confound():
    table = features(200, effect=0)
    lacks = np.random.default_rng(1).random(200) < np.where(table["label"] == "pd", 0.75, 0.1)
    verdict = evaluate(table.assign(noise=table["noise"].mask(lacks)), "forest").verdict
    assert (verdict.kind, "missing cells" in verdict.text) == ("confounded", True)


@pytest.mark.parametrize("estimator", ["recommended", "sklearn.dummy.DummyClassifier"])
def test_leaving_one_person_out_ranks_nobody_backwards(estimator):
    values = [metric(evaluate(features(20, 0, seed=seed), estimator, folds=20))["value"] for seed in range(6)]
    assert 0.38 < np.mean(values) < 0.62


def test_a_perfect_model_holds_with_one_person_left_out():
    assert evaluate(features(30, effect=8), LogisticRegression(), folds=30, trusted="tremor").verdict.kind == "holds"


@pytest.mark.parametrize("method", ["reweight", "match", "residualise"])
@pytest.mark.parametrize("estimator", ["recommended", "sklearn.discriminant_analysis.LinearDiscriminantAnalysis"])
def test_an_adjusted_model_learns_the_disease_and_not_age(method, estimator):
    table = features(300, older_cases=9)

    def follows_age(found):
        people = found.predictions.merge(table).query("label == 'hc'")
        return people["p_case"].corr(people["age"], "spearman")

    adjusted = evaluate(table, estimator, adjust={"by": ["age"], "method": method}, folds=3)
    assert follows_age(evaluate(table, estimator, folds=3)) > 0.5 > 0.25 > abs(follows_age(adjusted))
    assert adjusted.verdict.kind == "holds"


def test_repeats_and_left_out_sites_are_scored_apart():
    table = features(120, sites=("a", "b", "c"))
    table["tremor"] *= np.where(table["site"] == "c", -0.3, 1)
    found = evaluate(table, repeats=3, by_site=True)
    runs = {name: own.merge(table) for name, own in found.predictions.groupby("protocol")}
    assert (runs.pop("by_site").groupby("fold")["site"].agg(set) == [{"a"}, {"b"}, {"c"}]).all()
    assert len({tuple(own.sort_values("subject")["fold"]) for own in runs.values()}) == 3
    mean = np.mean([roc_auc_score(own["truth"] == "case", own["p_case"]) for own in runs.values()])
    assert metric(found, protocol="repeated")["value"] == pytest.approx(mean, abs=1e-6)
    assert [note[:32] for note in found.verdict.warnings if "left-out" in note] == ["It fails at the left-out site c:"]


def test_sensitivity_and_predictive_values_at_the_users_own_numbers():
    table = features(200)
    found = audit_scores(table, "tremor", specificity=0.9, prevalence=0.02)
    false, true, _ = roc_curve(table["label"] == "pd", table["tremor"])
    sensitivity = true[false <= 0.1].max()
    assert metric(found, "sensitivity_at_specificity")["value"] == pytest.approx(sensitivity)
    ppv = metric(found, "ppv")
    assert ppv["value"] == pytest.approx(0.02 * sensitivity / (0.02 * sensitivity + 0.98 * 0.1), abs=1e-6)
    assert ppv["ci_low"] < ppv["value"] < ppv["ci_high"] < 0.17
    assert (
        "too few controls"
        in metric(audit_scores(table, "tremor", specificity=0.99), "sensitivity_at_specificity")["no_interval"]
    )


def test_scores_from_elsewhere_are_judged_against_what_the_table_knows(tmp_path):
    table = features(200, older_cases=9, records=2).rename(columns={"label": "group"})
    table.to_csv(tmp_path / "scores.csv", index=False)
    found = audit_scores(tmp_path / "scores.csv", ["tremor", "slowness"], label="group", case="pd")
    assert [one.kind for one in found.verdicts.values()] == ["holds", "confounded"]
    people = table.groupby("subject").agg({"group": "first", "tremor": "mean"})
    assert metric(found)["value"] == pytest.approx(roc_auc_score(people["group"] == "pd", people["tremor"]))
    assert "brier" not in set(found.metrics["metric"])
    assert found.verdict.warnings[-1].endswith("the columns noise.")


def test_the_best_of_many_models_must_pass_a_stricter_test():
    table = features(60, effect=1.2, seed=3)
    assert [audit_scores(table, "tremor", models_tried=count).verdict.kind for count in (1, 500)] == [
        "holds",
        "too_few",
    ]


def test_true_probabilities_are_seldom_called_miscalibrated():
    def warns(seed, people, sharpness):
        random = np.random.default_rng(seed)
        log_odds = random.normal(0, 2.5, people)
        table = pd.DataFrame({"subject": range(people), "label": random.random(people) < expit(log_odds)})
        found = audit_scores(table, expit(sharpness * log_odds), bootstrap_resamples=30)
        return any("probabilities" in note for note in found.verdict.warnings)

    assert sum(warns(seed, 30, 1) for seed in range(20)) <= 2
    assert warns(0, 200, 0.1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"estimator": LinearRegression()}, "is no classifier"),
        ({"estimator": "subprocess.Popen"}, "is no scikit-learn estimator"),
        ({"estimator": "sklearn.svm.SCV"}, "cannot be imported"),
        ({"label": "diagnosis"}, "label: the table has no column diagnosis"),
        ({"label": "site"}, "needs cases and controls, and site has a, b"),
        ({"subject": [1, 2]}, "subject: has 2 values"),
        ({"adjust": {"by": "weight"}}, "adjust: the table of people has no column weight"),
        ({"adjust": {"by": "age", "method": "regress"}}, "adjust.method: unknown value"),
        ({"adjust": {"by": "label", "method": "match"}}, "too few cases and controls are alike"),
        ({"specificity": 90}, "specificity"),
    ],
)
def test_a_wrong_argument_is_named(options, words):
    with pytest.raises(InputError, match=words):
        evaluate(features(30), **options)
