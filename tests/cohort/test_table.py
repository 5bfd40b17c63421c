"""The cohort table, from what a clinic writes down."""

import numpy as np
import pandas as pd
import pytest

from pdbio.cohort._inventory import Inventory
from pdbio.cohort._near_copies import find_near_copies
from pdbio.cohort._outcome import TABLE_LABEL, Outcome
from pdbio.cohort._register import refuse_respelt
from pdbio.cohort._relatives import relatives_among
from pdbio.cohort._settings import CohortSettings
from pdbio.cohort._table import build_cohort, load_cohort
from pdbio.errors import InputError
from support.tables import cohort_of, register_of

PEOPLE = pd.DataFrame({"subject": list("abcdefgh"), "label": ["pd", "hc"] * 4})


def test_a_visit_goes_before_the_person_and_ids_match_in_any_spelling(tmp_path):
    people = pd.DataFrame({"subject": ["7", "p8", "9"], "label": ["pd", "hc", "hc"], "Age": [60, 70, 50], "sex": "F"})
    visits = pd.DataFrame({"subject": ["07", "07"], "visit": ["V2", "V3"], "age": [61, 62], "updrs": ["31,5", "?"]})
    register, found = register_of(people, visits), Inventory()
    keys = [("007", "v1"), ("007", "v02"), ("P08", "v1"), ("new", "v1")]
    build_cohort(pd.DataFrame(keys, columns=["subject", "record"]), register, CohortSettings(TABLE_LABEL), found).save(
        tmp_path / "cohort"
    )
    cohort = load_cohort(tmp_path / "cohort")
    assert cohort.records[["truth", "age", "sex"]].to_numpy().tolist() == [
        [1, 60, "female"],
        [1, 61, "female"],
        [0, 70, "female"],
    ]
    assert cohort.clinic["updrs"].tolist() == pytest.approx([np.nan, 31.5, np.nan], nan_ok=True)
    assert found.unlabelled == ["new"]
    assert [loss[:2] for loss in register.without_data(keys, "recording")] == [("9", ""), ("07", "V3")]


def test_two_spellings_of_an_id_may_not_disagree_nor_name_two_folders():
    with pytest.raises(InputError, match="two different rows for 007 and 7"):
        register_of(pd.DataFrame({"subject": ["007", "7"], "label": ["pd", "hc"]}))
    with pytest.raises(InputError, match="the ids P07 and p7 differ only"):
        refuse_respelt("data", ["P07", "P08", "p7"])
    refuse_respelt("data", ["7", "other.7", "1.1", "1.01"])


@pytest.mark.parametrize(
    ("written", "ages"),
    [
        (["61", "90+", ">89", "72,5"], [61, 90, 89, 72.5]),
        (["60-69", "70 to 79", "80+", "unknown"], [64.5, 74.5, 80, np.nan]),
        (["under 65", "65 or more"] * 2, [64.35, 65] * 2),
        (["<65", ">=65"] * 2, [64.35, 65] * 2),
        (["067Y", "071Y", "-999", "058Y"], [67, 71, np.nan, 58]),
    ],
)
def test_an_age_stays_a_number(written, ages):
    assert cohort_of(PEOPLE[:4].assign(age=written)).records["age"].tolist() == pytest.approx(ages, nan_ok=True)


def test_a_site_has_one_spelling_and_a_batch_is_a_category_however_it_is_written():
    cohort = cohort_of(PEOPLE.assign(site=["north", "North", "north", "south"] * 2, batch=[1, "1.0", "02", 2] * 2))
    assert set(cohort.records["source"]) == {"north", "south"}
    assert not pd.api.types.is_numeric_dtype(cohort.clinic["batch"])
    assert cohort.clinic["batch"].nunique() == 2


@pytest.mark.parametrize(
    ("label", "values"),
    [
        (TABLE_LABEL, ["0", "1", "2", "3"]),
        (TABLE_LABEL, ["pd", "et", "control"]),
        (Outcome("dx", ["pd"]), ["pd", "et", "hc"]),
    ],
)
def test_a_label_with_a_third_value_needs_case_and_control(label, values):
    with pytest.raises(InputError, match="under case and control"):
        label.check(values, trains=True)
    Outcome("dx", values[:1], values[1:2]).check(values, trains=True)


def test_a_cell_without_a_value_is_no_control():
    label, values = Outcome("dx", ["pd"]), ["PD", "healthy", "?", "-", "unknown", "#VALUE!", ""]
    label.check(values, trains=True)
    assert list(map(label.class_of, values)) == [1, 0, -1, -1, -1, -1, -1]


def test_relatives_are_found_by_themselves_or_named():
    table = PEOPLE.assign(family_id=["F1", "f01", "F2", "F3", "F4", "0", "0", "0"], street=list("xyxyzuvw"))
    subjects, register = table["subject"], register_of(table)
    assert relatives_among(register, subjects, None) == [("a", "b")]
    assert relatives_among(register, subjects, "street") == [("a", "c"), ("b", "d")]
    assert relatives_among(register, subjects, False) == []
    with pytest.raises(InputError, match="group: unknown column 'stret'; the nearest is 'street'"):
        relatives_among(register, subjects, "stret")


@pytest.mark.parametrize("columns", [30, 300])
def test_people_who_came_back_under_a_new_id_are_found_and_strangers_are_not(columns):
    random, who = np.random.default_rng(columns), np.r_[np.arange(120), np.arange(30)]
    ids = pd.Series([f"{at:03}" for at in range(150)])
    x = 3 * random.normal(size=(120, columns))[who] + random.normal(size=(150, columns))
    found, planted = set(find_near_copies(x, ids)), set(zip(ids[:30], ids[120:], strict=True))
    assert found <= planted
    assert len(found) >= 29
    mixing = random.normal(size=(columns, columns)) * np.geomspace(1, 0.01, columns)[:, None]
    assert sum(bool(find_near_copies(random.normal(size=(150, columns)) @ mixing, ids)) for _ in range(20)) <= 1
