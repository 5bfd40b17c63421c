import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.metrics import brier_score_loss, roc_auc_score

from pdbio.learning._blend import Expectation, blend_scores, fit_blend
from pdbio.learning._comparing import paired_test
from pdbio.learning._forests import forest_arrays, tree_values
from pdbio.learning._model import Run
from pdbio.learning._scoring import Bootstrap
from pdbio.learning._splits import Fold, spared_people
from pdbio.metrics._auroc import auroc
from pdbio.metrics._classes import calibration


def cohort(seed, people, effects):
    random = np.random.default_rng(seed)
    is_case = random.random(people) < 0.7
    return random.normal(size=(people, len(effects))) + np.outer(is_case, effects), is_case


def test_a_stored_forest_scores_as_scikit_learn_does():
    (x, is_case), (new, _) = cohort(0, 200, [1, 0.5, 0]), cohort(1, 100, [1, 0.5, 0])
    classifier, regressor = (
        kind(9, random_state=0).fit(x, is_case) for kind in (RandomForestClassifier, RandomForestRegressor)
    )
    for forest, expected in ((classifier, classifier.predict_proba(new)[:, 1]), (regressor, regressor.predict(new))):
        np.testing.assert_allclose(tree_values(forest_arrays(forest.estimators_), new).mean(axis=1), expected)


@pytest.mark.parametrize(
    ("effects", "lowest", "highest"),
    [([0.2] * 300, 0.9, 1), ([2] + [0] * 299, 0.88, 1), ([0] * 300, 0.45, 0.55)],
    ids=["spread thin", "in one feature", "none"],
)
def test_the_kernel_model_finds_a_signal_and_its_probabilities_hold(effects, lowest, highest):
    (x, is_case), (new, new_is_case) = cohort(0, 300, effects), cohort(1, 3000, effects)
    x[::7, 5], x[:, 6], x[:, 7] = np.nan, np.nan, 1
    people = pd.DataFrame({"subject": range(300), "truth": 1 * is_case})
    model, _ = fit_blend(x, people, Expectation(), {"penalty": 0.3, "inner_folds": 10}, Run(2, 1))
    p = blend_scores(model, new)[:, 1]
    assert lowest < roc_auc_score(new_is_case, p) <= highest
    assert calibration(np.arange(3000), new_is_case, p)(np.ones(3000))["calibration_error"] < 0.1


def test_calibration_and_auroc_equal_their_references():
    random = np.random.default_rng(0)
    p = random.random(20_000).round(2)
    is_case = random.random(20_000) < p
    assert auroc(is_case, p) == pytest.approx(roc_auc_score(is_case, p))
    true, shifted = (calibration(np.arange(len(p)), is_case, one)(np.ones(len(p))) for one in (p, p / 2))
    assert true["brier"] == pytest.approx(brier_score_loss(is_case, p))
    assert (true["calibration_error"], shifted["calibration_error"]) == pytest.approx((0, 0.25), abs=0.015)


def test_the_paired_test_finds_a_small_shared_gap_and_rarely_a_false_one():
    def p_value(seed, gap):
        random = np.random.default_rng(seed)
        is_case, shared = np.arange(150) % 2, random.normal(size=150)
        people = pd.DataFrame({"subject": range(150), "truth": np.where(is_case, "case", "control")})
        scores = (expit(shared + effect * is_case + random.normal(0, 0.2, 150)) for effect in (1 + gap, 1))
        return paired_test(*([people.assign(p_case=one)] for one in scores), "case", Bootstrap(200, seed))["p_value"]

    assert max(p_value(seed, 0.3) for seed in range(5)) < 0.05
    assert sum(p_value(seed, 0) < 0.05 for seed in range(40)) <= 5


def test_smaller_training_sets_lie_within_larger_ones():
    folds, fold = {f"p{number}": number % 5 + 1 for number in range(50)}, Fold("by_person", 1, 0.2, 1)
    whole, half, quarter = (spared_people(folds, fold, share) for share in (1, 0.5, 0.25))
    assert (len(whole), len(half), len(quarter), half < quarter) == (0, 20, 30, True)
    assert all(folds[one] != 1 for one in quarter)
