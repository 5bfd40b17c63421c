import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression

from pdbio.learning._adjustment import Residuals, person_weights
from pdbio.learning._covariates import coded, fit_coding, fit_log_odds
from pdbio.learning._fitting import fit_fold, roles_in_fold
from pdbio.learning._items import Items
from pdbio.learning._splits import TRAIN, VALID, Fold, with_shuffled_labels
from pdbio.storage._result_tables import write_tsv
from support.tables import features


def cohort(people=400):
    table = features(people, older_cases=8)
    table = table.assign(item=table["subject"], record="1", truth=1 * (table["label"] == "pd"), synthetic=False)
    x = table[["tremor", "slowness"]].to_numpy("f", copy=True)
    return Items(table, {"x": x}, ["tremor", "slowness"]), table.set_index("subject")[["age", "sex"]]


def test_log_odds_equal_scikit_learns():
    rows, known = cohort(61)
    terms = coded(known, fit_coding(known))
    theirs = LogisticRegression(C=2, class_weight="balanced", tol=1e-9).fit(terms, rows.truth)
    assert fit_log_odds(terms, rows.truth == 1, 0.5) == pytest.approx([*theirs.intercept_, *theirs.coef_[0]], abs=1e-4)


@pytest.mark.parametrize(
    ("method", "as_weights", "years"), [("reweight", True, 0.1), ("reweight", False, 1.5), ("match", False, 1)]
)
def test_cases_and_controls_become_equally_old(method, as_weights, years):
    rows, known = cohort()
    weight = rows.table["subject"].map(person_weights(rows, known, method, as_weights, 0))
    cases, controls = (np.average(known["age"], weights=weight * (rows.truth == label)) for label in (1, 0))
    assert (abs(cases - controls) < years, np.count_nonzero(weight) > 100) == (True, True)


def test_residuals_lose_the_confound_and_keep_the_disease():
    rows, known = cohort()
    rows.arrays["x"][::3, 1] = np.nan
    x = Residuals.fit(rows, known, rows.truth[:, None]).of(rows, known).arrays["x"]
    assert np.isnan(x[::3, 1]).all()
    given, terms = ~np.isnan(x[:, 1]), np.column_stack([rows.truth, known["age"] / 7])
    slopes = LinearRegression().fit(terms[given], x[given]).coef_
    assert slopes == pytest.approx(np.array([[1.5, 0], [0, 0]]), abs=0.15)


@pytest.mark.parametrize("method", ["reweight", "match", "residualise"])
def test_nothing_of_a_test_person_shapes_an_adjusted_model(tmp_path, method):
    rows, known = cohort(90)
    fold = np.arange(90) // 2 % 3 + 1
    write_tsv(tmp_path / "splits", rows.table[["subject"]].assign(fold=fold))

    def fitted():
        rows.save(tmp_path / "rows")
        known.to_parquet(tmp_path / "known")
        files = tmp_path / "splits", tmp_path / "model", tmp_path / "scores", [tmp_path / "rows"]
        learner = "pdbio.imaging.models._recommended", {"penalty": 0.3, "inner_folds": 3}
        fit_fold(*learner, 2, Fold("by_person", 1, 0.2, 1), *files, covariates=tmp_path / "known", adjust=method)
        return (tmp_path / "model").read_bytes()

    before = fitted()
    rows.arrays["x"][fold == 1], known.loc[fold == 1, "age"], known.loc[fold == 1, "sex"] = 9, 20, "other"
    assert fitted() == before
    known.loc[fold == 2, "age"] += 5
    assert fitted() != before


@pytest.mark.parametrize("folds", [5, 23])
def test_small_folds_all_train_on_as_many_of_each_class(tmp_path, folds):
    rows, _ = cohort(23)
    number = np.argsort(np.argsort(rows.truth, kind="stable")) % folds + 1
    write_tsv(tmp_path / "splits", rows.table[["subject"]].assign(fold=number))
    each = [
        roles_in_fold(rows, tmp_path / "splits", Fold("by_person", at + 1, 0.2, 1, scores_people=True), 1)
        for at in range(folds)
    ]
    assert len({tuple(np.bincount(rows.truth[np.isin(roles, [TRAIN, VALID])])) for roles in each}) == 1


def test_labels_are_shuffled_even_where_each_fold_is_one_person():
    rows, _ = cohort(30)
    folds = dict(zip(rows.table["subject"], range(1, 31), strict=True))
    shuffled = with_shuffled_labels(rows, rows, folds, Fold("by_person", 1, 0.2, 1, shuffle=1)).truth
    assert (shuffled.sum(), np.sum(shuffled != rows.truth) > 5) == (15, True)
