"""Each kind of outcome: its cells, its metrics against independent references, and its calls."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, spearmanr
from sklearn.metrics import cohen_kappa_score, confusion_matrix, mean_absolute_error, roc_auc_score

from pdbio.cohort._calls import chance_limits, threshold_for
from pdbio.cohort._coding import Aim
from pdbio.cohort._outcome import Outcome, written_outcome
from pdbio.cohort._register import Register
from pdbio.cohort._roles import ORDER, is_years_of_disease, role_of
from pdbio.cohort._scorings import scoring_of
from pdbio.errors import InputError
from pdbio.formats.text._tables import Table


def settled(outcome, cells_by_person):
    rows = [(f"p{at}", str(visit), cell) for at, own in enumerate(cells_by_person) for visit, cell in enumerate(own)]
    register = Register()
    register.add(
        Table("visits", dict(zip(("subject", "record", "y"), zip(*rows, strict=True), strict=True)), "subject")
    )
    return outcome.settled(register, register.subjects)


def values_of(outcome, predictions, weights=None):
    weights = np.ones(predictions["subject"].nunique()) if weights is None else weights
    return {
        name: value for one in scoring_of(outcome).statistics(predictions, True) for name, value in one(weights).items()
    }


def grades(seed):
    random = np.random.default_rng(seed)
    truth = random.choice([1, 2, 2.5, 3, 4], 90)
    table = pd.DataFrame({"subject": [f"p{at // 3:02}" for at in range(90)], "truth": truth})
    table["predicted"] = (0.5 * truth + random.normal(1, 0.6, 90)).round(1)
    return table.assign(
        predicted_low=table["predicted"] - 1, predicted_high=table["predicted"] + 1, level=random.permutation(truth)
    )


@pytest.mark.parametrize("seed", range(3))
def test_metrics_of_grades_equal_their_references_also_in_a_resample(seed):
    table, weights = grades(seed), np.random.default_rng(seed).integers(3, size=30)
    found = values_of(Outcome("y", kind="ordinal"), table, 1.0 * weights)
    drawn = table.loc[table.index.repeat(weights.repeat(3))]
    truth, predicted = drawn["truth"], drawn["predicted"]
    (_, covariance), _ = np.cov(truth, predicted, ddof=0)
    expected = {
        "spearman": spearmanr(truth, predicted)[0],
        "mae": mean_absolute_error(truth, predicted),
        "mae_of_mean": mean_absolute_error(truth, 0 * truth + truth.mean()),
        "concordance": 2 * covariance / (truth.var(ddof=0) + predicted.var(ddof=0) + (truth - predicted).mean() ** 2),
        "coverage": truth.between(drawn["predicted_low"], drawn["predicted_high"]).mean(),
        "weighted_kappa": cohen_kappa_score(truth.astype(str), drawn["level"].astype(str), weights="quadratic"),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_metrics_of_classes_equal_their_references():
    random, names = np.random.default_rng(0), np.array(["msa", "pd", "psp"])
    truth = random.integers(3, size=120)
    p = (random.dirichlet(np.ones(3), 120) + 0.3 * np.eye(3)[truth]) / 1.3
    table = pd.DataFrame(p, columns=[f"p_{name}" for name in names])
    table = table.assign(subject=range(120), truth=names[truth], predicted=names[p.argmax(axis=1)])
    found = values_of(Outcome("y", kind="classes", values=list(names)), table)
    assert found["auroc"] == pytest.approx(roc_auc_score(truth, p, multi_class="ovr"))
    assert found["auroc_psp"] == pytest.approx(roc_auc_score(truth == 2, p[:, 2]))
    assert found["psp_called_pd"] == pytest.approx(confusion_matrix(truth, p.argmax(axis=1), normalize="true")[2, 1])


def test_between_and_within_people_are_told_apart():
    scoring, table = scoring_of(Outcome("y", kind="continuous")), grades(0)
    scored, everyone = scoring.contrasts(table), np.ones(30)
    means = table.groupby("subject")[["truth", "predicted"]].mean()
    own = [
        spearmanr(one["truth"], one["predicted"])[0]
        for _, one in table.groupby("subject")
        if one["truth"].nunique() > 1
    ]
    assert scoring.between(scored)(everyone)["spearman_between"] == pytest.approx(spearmanr(means)[0])
    assert scoring.within(scored)(everyone)["spearman_within"] == pytest.approx(np.mean(own))


@pytest.mark.parametrize(
    ("outcome", "cells", "per_record"),
    [
        (Outcome("y", ["off"]), [["on", "OFF"]] * 3 + [["on"]] * 9, True),
        (Outcome("y", ["pd"]), [["pd", "pd"], ["hc", "hc"]] * 15 + [["hc", "pd"]] * 2, False),
        (Outcome("y", kind="continuous"), [["12", "12.0"], ["30", ""]], False),
        (Outcome("y", kind="continuous"), [["12", "13"], ["30", "30"]], True),
    ],
)
def test_the_unit_is_the_record_where_the_label_varies(outcome, cells, per_record):
    assert settled(outcome, cells).per_record == per_record


def test_classes_are_found_in_one_spelling_and_yamls_booleans_get_theirs_back():
    assert settled(Outcome("y", kind="classes"), [["PD"], ["pd "], ["PD"], ["MSA"], ["n/a"]]).values == ["MSA", "PD"]
    found = settled(written_outcome("y", None, [False], [True], []), [["On", "Off"]] * 3)
    assert (found.case, found.control) == (["Off"], ["On"])


def test_levels_in_words_count_by_their_place_and_numbers_as_themselves():
    assert Outcome("y", kind="ordinal", values=["mild", "moderate", "severe"]).grade_of("Severe") == 2
    assert Outcome("y", kind="ordinal", values=["1", "2.5", "3"]).grade_of("2.5") == 2.5


@pytest.mark.parametrize(
    ("written", "cells", "message"),
    [
        (("ordinal", [], [], []), ["mild", "severe"], "list them in their order under values"),
        (("continuous", [], [], []), ["3", "3"], "needs two values or more"),
        (("continuous", ["1"], [], []), [], "takes no case or control"),
        (("classes", [], [], []), list(map(str, range(30))), "at most 12 classes"),
        (("classes", [], [], ["pd", "msa", "pps"]), ["pd", "msa", "psp"], "nobody with a recording is a pps"),
        (("classes", [], [], ["pd", "PD"]), ["pd"], "lists a value twice"),
        ((None, [], [], []), [], "needs case, or its kind"),
    ],
)
def test_a_label_that_cannot_be_meant_is_refused(written, cells, message):
    with pytest.raises(InputError, match=message):
        written_outcome("y", *written).with_classes(cells).check(cells, trains=True)


def test_the_order_of_visits_and_years_of_disease_are_known_by_name():
    assert {role_of(name, list) for name in ("month", "Visit No", "weeks_since_baseline", "trial", "session")} == {
        ORDER
    }
    assert role_of("steps_per_day", list) is None
    assert all(map(is_years_of_disease, ["disease_years", "DiseaseDuration (y)", "years since diagnosis"]))
    assert not any(map(is_years_of_disease, ["turn_duration_s", "duration", "years_of_education"]))


@pytest.mark.parametrize(
    ("aim", "expected"),
    [(Aim(), 0.75), (Aim(specificity=0.9), norm.ppf(0.9)), (Aim(prevalence=0.1), 0.75 + np.log(9) / 1.5)],
)
def test_the_threshold_is_that_of_theory_whatever_the_cohorts_share_of_cases(aim, expected):
    is_case = np.arange(100_000) % 5 > 0
    score = np.random.default_rng(0).normal(1.5 * is_case)
    threshold = threshold_for(is_case, 1 / (1 + np.exp(-score)), aim)
    assert np.log(threshold / (1 - threshold)) == pytest.approx(expected, abs=0.12)


def test_a_probability_from_few_people_has_the_wider_interval():
    coding = Outcome("y", ["pd"]).coding
    widths = []
    for people in (20, 2000):
        p = np.linspace(0.1, 0.9, people)
        rule = coding.rule(pd.DataFrame({"truth": 1 * (p > 0.5)}), np.column_stack([1 - p, p]), Aim())
        low, high = chance_limits(0.8, rule["covariance"][1])
        assert low < 0.8 < high
        widths.append(high - low)
    assert widths[0] > 5 * widths[1]
