"""Tables of features, as people keep them."""

import numpy as np
import pandas as pd
import pytest

from pdbio.errors import InputError
from pdbio.formats.text._features import read_cells
from pdbio.formats.text._labels import TABLE_LABEL
from pdbio.learning._duplicates import find_duplicates
from pdbio.tables._layout import Columns
from pdbio.tables._reading import Reading, table_of
from pdbio.tables._values import values_of
from support.tables import features

TABLE = features(40, records=2)
IS_CASE, PERSON = (TABLE["label"] == "pd").to_numpy(), np.arange(80) // 2
NOISE = np.random.default_rng(1).normal(size=80)
MEASURES = ["tremor", "slowness", "noise"]


def read_file(path, needed=(), participants=None, **columns):
    reading = Reading(path.name, Columns(**columns), TABLE_LABEL, [], True, participants)
    return table_of(read_cells(path, columns.get("subject")), reading, needed)


def read(folder, table, **options):
    table.to_csv(folder / "t.csv", index=False)
    return read_file(folder / "t.csv", **options)


def roles(found):
    return dict(zip(found.columns["column"], found.columns["role"], strict=True))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("t.csv", lambda path: TABLE.to_csv(path)),
        ("t.csv", lambda path: TABLE.to_csv(path, index_label=False)),
        ("t.csv", lambda path: TABLE.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig")),
        ("t.txt", lambda path: TABLE.to_csv(path, sep="\t", index=False, encoding="utf-16", lineterminator="\r\n")),
        ("t.csv", lambda path: path.write_text("Voice study\n\n" + TABLE.to_csv(index=False) + "\n\n")),
        ("t.csv.gz", lambda path: TABLE.to_csv(path, index=False)),
        ("t.xlsx", lambda path: TABLE.rename(columns={"subject": "Subject ID"}).to_excel(path, index=False)),
        ("t.parquet", TABLE.to_parquet),
    ],
)
def test_however_it_was_saved_it_gives_the_same_numbers(tmp_path, name, save):
    save(tmp_path / name)
    rows, expected = read_file(tmp_path / name).rows, TABLE.sort_values("subject", kind="stable")
    assert rows.feature_names == MEASURES
    assert rows.arrays["x"] == pytest.approx(expected[MEASURES].to_numpy(), rel=1e-6)
    assert list(rows.truth) == list(expected["label"] == "pd")
    assert list(rows.table["age"]) == list(expected["age"])


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "2", "NA", "\u22123,25"], [1.5, 2, None, -3.25]),
        (["1,234.5", "987.0", "12,000"], [1234.5, 987, 12000]),
        (["1.234,5", "987,0", "12.000"], [1234.5, 987, 12000]),
        (["1,200", "950", "3,400"], [1200, 950, 3400]),
        (["1,200", "0,950", "3,400"], [1.2, 0.95, 3.4]),
        (["<0.1", "12 %", "3", "4", "haemolysed"], [0.1, 12, 3, 4, None]),
        (["1.5", "-999", "2", "inf", "#DIV/0!"], [1.5, None, 2, None, None]),
        (["(1.5)", "2-", "3"], [-1.5, -2, 3]),
        (["900", "999", "1100"], [900, 999, 1100]),
    ],
)
def test_numbers_as_laboratories_write_them(cells, numbers):
    assert values_of(pd.Series(cells, dtype=object)).cells.to_numpy() == pytest.approx(
        np.array(numbers, float), nan_ok=True
    )


def test_other_columns_show_that_a_point_groups_thousands_and_a_row_of_units_is_skipped(tmp_path):
    (tmp_path / "t.csv").write_text("subject;label;level;count\n;;mg/l;per ml\na;pd;0,5;1.200\nb;hc;1,25;950\n")
    assert read_file(tmp_path / "t.csv").rows.arrays["x"].tolist() == [[0.5, 1200], [1.25, 950]]


def test_words_become_columns_and_empty_cells_stay_missing(tmp_path):
    found = read(
        tmp_path, TABLE.assign(hand=np.resize(["Left", "right ", ""], 80), noise=TABLE["noise"].mask(NOISE > 1))
    )
    x = pd.DataFrame(found.rows.arrays["x"], columns=found.rows.feature_names)
    assert (x["hand=left"].sum(), x["hand=right"].sum(), x["hand=left"].isna().sum()) == (27, 27, 26)
    assert x["noise"].isna().sum() == np.sum(NOISE > 1) > 0


@pytest.mark.parametrize(
    "values",
    [np.arange(80), 1000 * IS_CASE + PERSON, [f"rec_{one}.wav" for one in range(80)], np.arange(80) ** 2],
)
def test_an_id_is_left_out_whatever_its_name(tmp_path, values):
    found = read(tmp_path, TABLE.assign(code=values))
    assert (roles(found)["code"], found.rows.feature_names) == ("id", MEASURES)
    if not isinstance(values, list):
        assert (
            roles(read(tmp_path, TABLE.assign(code=values), features=["code"], trusted=["code"]))["code"] == "feature"
        )


@pytest.mark.parametrize(
    "values",
    [
        1 - IS_CASE,
        IS_CASE ^ (PERSON == 3),
        IS_CASE + 0.05 * NOISE,
        np.where(IS_CASE, np.array(["levodopa", "agonist"])[PERSON // 2 % 2], "none"),
        np.where(IS_CASE, NOISE, np.nan),
        np.where(IS_CASE, NOISE, 0),
        IS_CASE * (1 + PERSON % 3),
    ],
)
def test_the_label_in_disguise_is_named(tmp_path, values):
    assert roles(read(tmp_path, TABLE.assign(extra=values)))["extra"] == "label in disguise"
    assert roles(read(tmp_path, TABLE.assign(extra=values), trusted=["ext*"]))["extra"] == "feature"


@pytest.mark.parametrize("people", [8, 14, 100])
def test_among_many_honest_columns_none_is_suspected(tmp_path, people):
    random, table = np.random.default_rng(people), features(people, effect=2)
    more = np.hstack([random.normal(size=(people, 100)), random.integers(0, [2, 4, 30, 5000] * 25, (people, 100))])
    found = read(tmp_path, table.join(pd.DataFrame(more).add_prefix("m")))
    assert set(found.columns["role"]) == {"subject", "label", "confound", "feature"}


def test_people_without_one_label_and_empty_records_are_listed(tmp_path):
    table = TABLE.copy()
    table.loc[0, "label"], table.loc[2:3, "label"], table.loc[4, "label"] = "pd", "msa", ""
    table.loc[6, MEASURES] = np.nan
    found = read(tmp_path, table)
    reasons = {subject: reason for subject, _, reason in found.found.exclusions}
    assert [reasons[table["subject"][at]][:13] for at in (0, 2, 6)] == [
        "has rows with",
        "has no label;",
        "has no featur",
    ]
    assert (len(reasons), len(found.found.classes), len(found.rows)) == (3, 38, 75)


def test_a_row_under_two_people_is_a_duplicate_and_equal_answers_are_not(tmp_path):
    table = TABLE.copy()
    table.loc[10, MEASURES] = table.loc[0, MEASURES]
    pairs = find_duplicates(read(tmp_path, table).found)
    assert {*pairs["subject"], *pairs["other_subject"]} == set(table["subject"][[0, 10]])
    table[MEASURES] = table[MEASURES].round()
    assert find_duplicates(read(tmp_path, table).found).empty


def test_labels_may_lie_in_a_table_of_people(tmp_path):
    about = TABLE.drop_duplicates("subject").drop(columns=MEASURES).rename(columns={"subject": "participant_id"})
    about.assign(updrs=7).to_csv(tmp_path / "people.tsv", sep="\t", index=False)
    apart = read(tmp_path, TABLE[["subject", *MEASURES]], participants=tmp_path / "people.tsv").rows
    assert (apart.table.equals(read(tmp_path, TABLE).rows.table), apart.feature_names) == (True, MEASURES)


def test_a_table_must_have_most_of_what_a_lent_model_needs(tmp_path):
    found = read(tmp_path, TABLE.assign(hand="left"), needed=[*MEASURES, "hand=right", "jitter"])
    assert not found.rows.features(["hand=right"]).any()
    assert "lacks 1 of the 5 features" in found.found.exclusions[0][2]
    with pytest.raises(InputError, match="lacks 2 of the 3 features"):
        read(tmp_path, TABLE, needed=["noise", "jitter", "shimmer"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,a,b\nx,1,2\n", "columns.subject"),
        ("subject,a,a\nx,1,2\n", "more than one column named a"),
        ("subject,a\n", "has no rows"),
        ("subject,a,b\nx,1,2\n,3,4\n", "line 3: subject is empty"),
        ("subject,a,b\nx,1,2\ny,3", "line 3: the file is cut off"),
        ("subject,a,b\nx,1,2\ny,3,4,5\n", "line 3: has more cells"),
        ("subject,label,age\nx,pd,2\n", "no column is left as a feature"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_by_name(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=rf"t\.csv.*{words}"):
        read_file(tmp_path / "t.csv")


@pytest.mark.parametrize(("later", "days_apart", "is_noted"), [("03/02/2024", 2, True), ("01/13/2024", 11, False)])
def test_dates_whose_order_is_in_doubt_are_noted(tmp_path, later, days_apart, is_noted):
    found = read(tmp_path, TABLE.assign(date=np.where(IS_CASE, later, "01/02/2024")))
    assert np.ptp(found.recorded["date:0"]) == days_apart
    assert ("the day was taken" in found.columns.set_index("column").loc["date", "notes"]) == is_noted
