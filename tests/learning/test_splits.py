from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdbio.cohort._inventory import Inventory
from pdbio.errors import InputError
from pdbio.learning._split_tables import split_people
from pdbio.learning._splits import TEST, TRAIN, UNUSED, VALID, Fold, assign_roles, deal, load_splits
from support.data import blobs

FOLDS = {f"p{number}": number % 3 + 1 for number in range(6)}


@given(st.lists(st.sampled_from("abc"), min_size=1), st.integers(2, 6), st.integers(0, 99))
def test_dealing_is_even_overall_and_within_strata(strata, folds, seed):
    dealt = deal(strata, folds, seed)
    for rows in (dealt, *(dealt[np.array(strata) == name] for name in "abc")):
        assert np.ptp(np.bincount(rows, minlength=folds + 1)[1:]) <= 1


@given(st.integers(0, 99), st.sampled_from([1, 2, 3, None]))
def test_a_person_has_one_role(seed, number):
    items = blobs()
    roles = assign_roles(items, FOLDS, Fold("by_person", number, 0.2, seed))
    people = {role: set(items.table["subject"][roles == role]) for role in (TRAIN, VALID, TEST)}
    assert people[TEST] == {subject for subject, fold in FOLDS.items() if fold == number}
    assert len(people[VALID]) == 1
    assert sum(map(len, people.values())) == 6


@given(st.integers(0, 99))
def test_the_only_person_with_a_class_is_never_held_aside(seed):
    items = blobs()
    items.table.loc[items.table["subject"] != "p1", "truth"] = 0
    roles = assign_roles(items, FOLDS, Fold("by_person", 1, 0.5, seed))
    assert set(roles[items.table["subject"] == "p1"]) == {TRAIN}


def test_augmented_copies_of_people_who_do_not_train_are_unused():
    items = blobs()
    items.table["synthetic"] = np.arange(len(items)) % 2 == 1
    roles = assign_roles(items, FOLDS, Fold("by_person", 1, 0.2, 1))
    assert list(roles[1::2]) == [TRAIN if role == TRAIN else UNUSED for role in roles[::2]]


def test_the_papers_protocol_tests_each_item_once_and_mixes_people():
    items = blobs()
    roles = np.array([assign_roles(items, FOLDS, Fold("paper", number, 0.2, 1, 3)) for number in (1, 2, 3)])
    assert set((roles == TEST).sum(axis=0)) == {1}
    assert set(items.table["subject"][roles[0] == TEST]) == set(items.table["subject"][roles[0] == TRAIN])


def test_rows_shaped_by_a_test_person_are_refused():
    with pytest.raises(InputError, match="leakage: p0"):
        assign_roles(replace(blobs(), fitted_on=["p0", "p1"]), FOLDS, Fold("by_person", 1, 0.2, 1))


def test_a_person_in_two_folds_is_refused(tmp_path):
    (tmp_path / "splits.tsv").write_text("subject\tfold\n007\t1\n7\t2\n007\t2\n")
    with pytest.raises(InputError, match=r"splits\.tsv: 007 is listed twice"):
        load_splits(tmp_path / "splits.tsv")


@pytest.mark.parametrize(
    ("classes", "cause"),
    [
        ([], r"nothing is usable \(x.txt: is empty\)"),
        ([["a", "b"]] * 2, "too few people; 2 usable"),
        ([["a"]] * 3, "one class only; nobody has class b"),
        ([["a"], ["a"], ["a", "b"]], "too few people with class b"),
    ],
)
def test_a_cohort_that_cannot_be_split_says_why(tmp_path, classes, cause):
    found = Inventory({f"p{at}": one for at, one in enumerate(classes)}, exclusions=[("x", "", "x.txt: is empty")])
    found.save(tmp_path / "found.json")
    with pytest.raises(InputError, match=f"^my/data: .*{cause}"):
        split_people(
            [tmp_path / "found.json"], "my/data", ["a", "b"], 3, 1, tmp_path / "splits.tsv", tmp_path / "pairs.tsv"
        )


@given(st.integers(0, 99))
def test_people_who_are_never_tested_can_be_kept_from_validating(seed):
    items, folds = blobs(), FOLDS | {"p1": 0, "p2": 0, "p4": 0}
    roles = assign_roles(items, folds, Fold("by_person", 1, 0.5, seed, validates_like_tests=True))
    assert set(items.table["subject"][roles == VALID]) == {"p5"}
