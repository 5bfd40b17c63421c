"""Intervals and comparisons, against exact references and simulated cohorts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pdbio.learning._duplicates import first_twins
from pdbio.learning._scoring import Bootstrap
from pdbio.metrics._classes import ranking
from pdbio.metrics._intervals import limits_of
from pdbio.metrics._statistic import difference_of
from pdbio.simulate._scored import diagnoses, hits, moments


@pytest.mark.parametrize("right", [0, 700, 1990, 2000])
def test_a_share_of_many_people_gets_clopper_and_pearsons_limits(right):
    exact, share = stats.binomtest(right, 2000).proportion_ci(), right / 2000
    assert limits_of(share, share * (1 - share) / 2000, 2000, "share") == pytest.approx(exact, abs=5e-5)


def test_a_rate_gets_poissons_limits_and_a_mean_students():
    assert limits_of(3, 0.3 * 3, 10**6, "rate") == pytest.approx(
        0.3 * stats.chi2.ppf([0.025, 0.975], [20, 22]) / 2, 1e-4
    )
    values = np.array([1.0, 4, 2, 8, 3])
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert limits_of(values.mean(), values.var() / 5, 5, "free") == pytest.approx(expected)


@pytest.mark.parametrize(("design", "people", "level"), [(diagnoses, 7, 0.8), (diagnoses, 30, 0.95), (moments, 7, 0.9)])
def test_intervals_cover_and_equal_models_seldom_differ(design, people, level):
    found = pd.DataFrame([hits(design, people, level, 500 + seed) for seed in range(40)], dtype=float)
    assert found["auroc"].count() >= 15
    assert found.stack().mean() >= 0.92
    assert min(found["auroc"].mean(), found["difference"].mean()) >= 0.92


def estimate(statistic, subjects, bootstrap=None):
    return next((bootstrap or Bootstrap(400, 1)).estimate(statistic, list(map(str, subjects)), "", 0))


def test_a_better_model_is_still_told_from_a_worse():
    own = diagnoses(np.random.default_rng(0), 60, 0.9)
    good, blind = (ranking(own.person, own.is_positive, score) for score in (own.one, np.roll(own.one, 1)))
    row = estimate(difference_of(good, blind, "auroc", "auroc"), range(60))
    assert (row["p_value"] < 0.01, row["ci_low"] > 0) == (True, True)


@pytest.mark.parametrize("each", [3, 4, 5])
def test_a_constant_has_an_interval_and_a_perfect_model_beats_it_as_the_exact_test_says(each):
    person, is_case = np.arange(2 * each), np.arange(2 * each) >= each
    perfect, constant = (ranking(person, is_case, score) for score in (person / 10, np.full(2 * each, 0.4)))
    row = estimate(constant, person)
    assert (row["value"], row["ci_low"] < 0.2, row["ci_high"] > 0.8) == (0.5, True, True)
    exact = stats.mannwhitneyu(person[is_case], person[~is_case], method="exact").pvalue
    row = estimate(difference_of(perfect, constant, "auroc", "auroc"), person)
    assert (row["p_value"], row["ci_low"] > 0) == (pytest.approx(exact, rel=0.1), exact < 0.05)


def test_one_freezer_among_many_gives_no_interval_and_says_why():
    own = moments(np.random.default_rng(0), 20, 0.8)
    frozen = own.is_positive & (own.person == np.argmax(np.bincount(own.person, own.is_positive)))
    row = estimate(ranking(own.person, frozen, own.one), range(20))
    assert (np.isnan(row["ci_low"]), "the equal of 1.0 people" in row["no_interval"]) == (True, True)


def test_people_who_share_a_recording_count_once():
    own = diagnoses(np.random.default_rng(0), 30, 0.8)
    copies = ranking(np.arange(90), np.tile(own.is_positive, 3), np.tile(own.one, 3))
    pairs = pd.DataFrame({"subject": np.arange(60).astype(str), "other_subject": np.arange(30, 90).astype(str)})
    once = estimate(ranking(own.person, own.is_positive, own.one), range(30))
    assert estimate(copies, range(90), Bootstrap(400, 1, twins=first_twins(pairs))) == pytest.approx(once)
    assert estimate(copies, range(90))["ci_low"] > once["ci_low"] + 0.05
