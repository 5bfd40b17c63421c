"""The conditional test, against plain references and simulated cohorts."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata
from sklearn.linear_model import LinearRegression
from sklearn.metrics import roc_auc_score

from pdbio.audit._conditional import adjusted_auroc
from pdbio.audit._verdict import is_clear
from pdbio.simulate._confounded import HELD_OUT, TUNING, confounded_cohort

CONDITIONS = TUNING | HELD_OUT


def cleared(name, people, effect, cohorts):
    found = [
        adjusted_auroc(*confounded_cohort(CONDITIONS[name], people, effect, 500 + seed)) for seed in range(cohorts)
    ]
    return sum(is_clear({"n": one.comparable, "p_value": one.p_value}) for one in found)


def test_without_confounds_it_is_the_auroc_and_with_a_site_it_is_a_regression_of_ranks():
    is_case, score, known = confounded_cohort(TUNING["age and site"], 150, 0.7, 0)
    score = score.round()  # with ties
    assert adjusted_auroc(is_case, score, known[[]]).auroc == pytest.approx(roc_auc_score(is_case, score))
    terms = np.column_stack([is_case, pd.get_dummies(known["source"], drop_first=True)])
    expected = 0.5 + LinearRegression().fit(terms, rankdata(score) / 150).coef_[0]
    assert adjusted_auroc(is_case, score, known[["source"]]).auroc == pytest.approx(expected)


@pytest.mark.parametrize("people", [40, 200])
def test_noise_beside_confounds_is_seldom_cleared(people):
    counts = {name: cleared(name, people, 0.5, 10) for name in CONDITIONS}
    assert sum(counts.values()) <= 0.05 * 10 * len(counts), counts
    assert max(counts.values()) <= 2, counts


@pytest.mark.parametrize("name", ["age as the score", "a sum as the score", "age and site"])
def test_a_large_cohort_does_not_make_a_remainder_count(name):
    assert cleared(name, 2000, 0.5, 5) == 0


@pytest.mark.parametrize("name", ["none", "age and site", "young and old", "skewed length"])
def test_a_true_effect_beside_confounds_is_cleared(name):
    assert cleared(name, 200, 0.8, 10) >= 9


def test_a_confound_that_gives_every_label_away_leaves_nobody_to_compare():
    is_case, score, known = confounded_cohort(TUNING["none"], 100, 0.9, 0)
    for giveaway in (np.where(is_case, "a", "b"), known["age"] + 100 * is_case, known["age"].where(is_case)):
        assert adjusted_auroc(is_case, score, known.assign(extra=giveaway)).comparable < 1


def test_a_product_of_two_confounds_is_found_in_forty_people():
    found = [adjusted_auroc(*confounded_cohort(CONDITIONS["site by rate"], 40, 0.5, seed)) for seed in range(150)]
    assert np.mean([one.p_value <= 0.025 and one.comparable >= 12 for one in found]) <= 0.05
