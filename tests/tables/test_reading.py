"""Tables of features, as people keep them."""

import numpy as np
import pandas as pd
import pytest

from pdbio.cohort._outcome import TABLE_LABEL
from pdbio.cohort._settings import CohortSettings
from pdbio.errors import InputError
from pdbio.formats.text._notation import UNSTATED, Notation
from pdbio.learning._duplicates import find_duplicates
from pdbio.tables._reading import table_of
from pdbio.wide._layout import Columns
from pdbio.wide._people import Reading, open_features
from support.tables import features

TABLE = features(40, records=2)
IS_CASE, PERSON = (TABLE["label"] == "pd").to_numpy(), np.arange(80) // 2
NOISE = np.random.default_rng(1).normal(size=80)
MEASURES = ["tremor", "slowness", "noise"]


def read_file(path, needed=(), participants=None, visits=None, notation=UNSTATED, **columns):
    settings = CohortSettings(TABLE_LABEL, visits=visits and str(visits), notation=notation)
    reading = Reading(path.name, Columns(**columns), settings, participants and str(participants))
    return table_of(open_features(path, reading.columns, notation), reading, needed)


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
    table.loc[0, "label"], table.loc[2:3, "label"], table.loc[4, "label"] = "pd", "unknown", ""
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


def test_dates_whose_order_is_in_doubt_are_refused_until_the_study_settles_it(tmp_path):
    def days_apart(later, **notation):
        found = read(tmp_path, TABLE.assign(date=np.where(IS_CASE, later, "01/02/2024")), notation=Notation(**notation))
        return np.ptp(found.cohort.clinic["date"])

    assert days_apart("01/13/2024") == 11
    assert days_apart("03/02/2024", dates="day_first") == 2
    with pytest.raises(InputError, match=r"column date: .* set dates to day_first or month_first"):
        days_apart("03/02/2024")


def test_spellings_of_one_id_are_one_person_and_long_ids_are_not(tmp_path):
    ids = ["007", "7", "P08", "p 8", "1000001", "1000002", "90071992547409931", "90071992547409932"]
    found = read(tmp_path, pd.DataFrame({"subject": ids, "label": ["pd"] * 4 + ["hc"] * 4, "f": NOISE[:8]}))
    assert sorted(found.found.classes) == sorted({*ids} - {"7", "p 8"})
    assert "such as 7 for 007" in found.columns["notes"][0]


def test_a_row_is_a_total_only_where_it_stands_for_the_id_and_is_then_listed(tmp_path):
    table = pd.concat([TABLE.assign(side=side) for side in ("left", "mean")])[["side", *TABLE]]
    (tmp_path / "t.csv").write_text(table.to_csv(index=False) + "Total,,,,,,1,2,3\n")
    found = read_file(tmp_path / "t.csv")
    assert len(found.rows) == 160
    assert [reason for _, _, reason in found.found.exclusions] == ["is a row of totals"]


def test_a_code_for_no_value_is_missing_in_each_column_that_cannot_hold_it(tmp_path):
    table = TABLE.assign(volume=4000 + 300 * NOISE, items=PERSON % 30)
    table.loc[[1, 5], ["volume", "items", "age"]] = -999, -99, 999
    found = read(tmp_path, table)
    assert np.isnan(found.rows.features(["volume", "items"])).sum(axis=0).tolist() == [2, 2]
    assert found.rows.table["age"].max() < 100


@pytest.mark.parametrize("names", [("measure", "value"), ("Variable", "Result"), ("region", "volume")])
def test_a_long_table_is_refused(tmp_path, names):
    long = TABLE.drop_duplicates("subject").melt(["subject", "label"], MEASURES, *names)
    with pytest.raises(InputError, match=f"is a long table, with a row for each {names[0]}"):
        read(tmp_path, long)


def test_the_summary_of_measures_is_made_wide(tmp_path):
    long = TABLE.assign(record=["a", "b"] * 40).melt(["subject", "record"], MEASURES, "measure")
    long = long.assign(segment="", site="back", day="", level="visit", unit="m", based_on_s=9)
    pooled = long.drop_duplicates(["subject", "measure"]).assign(level="person", record="", value=0)
    TABLE[["subject", "label"]].to_csv(tmp_path / "people.csv", index=False)
    rows = read(tmp_path, pd.concat([pooled, long]), participants=tmp_path / "people.csv").rows
    assert rows.feature_names == [f"back.{name}" for name in MEASURES]
    assert rows.arrays["x"] == pytest.approx(TABLE.sort_values("subject", kind="stable")[MEASURES].to_numpy(), rel=1e-6)


def test_a_table_of_visits_describes_each_record(tmp_path):
    table = TABLE.assign(visit=["V1", "V2"] * 40, age=TABLE["age"] + [0, 1] * 40)
    visits = table[["subject", "visit", "label", "age", "site"]].replace({"V1": "v01", "V2": "v02"})
    visits.to_csv(tmp_path / "visits.csv", index=False)
    apart = read(tmp_path, table.drop(columns=["label", "age", "site"]), visits=tmp_path / "visits.csv")
    pd.testing.assert_frame_equal(apart.rows.table, read(tmp_path, table).rows.table)
    with pytest.raises(InputError, match=r"columns\.record"):
        read(tmp_path, TABLE, visits=tmp_path / "visits.csv")


def respelt(random, cell, kind, style):
    """One cell as some program, locale or typist might leave it."""
    if kind == "id":
        return random.choice([cell, cell.lower(), f" {cell} ", cell.replace("P00", "P").replace("P0", "P")])
    if kind == "word":
        return random.choice([cell, cell.upper(), cell.title(), f"{cell} "])
    if np.isnan(cell):
        return style["missing"]
    text = format(cell, ",.3f" if style["groups"] else ".3f")
    text = text if style["pads"] else text.rstrip("0").rstrip(".")
    return text.translate({ord(","): style["groups"], ord("."): style["mark"], ord("-"): style["minus"]})


@pytest.mark.parametrize("seed", range(60))
def test_one_cohort_in_random_spellings_comes_back_or_is_refused(tmp_path, seed):
    random, people = np.random.default_rng(seed), 12
    table = pd.DataFrame({"subject": [f"P{at:03}" for at in range(1, people + 1)] * 2, "label": ["pd", "hc"] * people})
    table = table.assign(
        site=["north"] * 6 + ["south"] * 12 + ["north"] * 6, age=np.tile(random.integers(50, 80, people), 2)
    )
    numbers = {
        "count": random.integers(300, 4000, 24),
        "ratio": random.normal(0, 1, 24),
        "mm3": random.uniform(1e3, 9e3, 24),
    }
    chosen = list(random.permutation(list(numbers))[: random.integers(1, 4)])
    table = table.assign(**{name: numbers[name].round(3).astype(float) for name in chosen})
    table.loc[3, chosen[1:]] = np.nan
    mark = random.choice([".", ","])
    style = {"mark": mark, "groups": random.choice(["", {".": ",", ",": "."}[mark], "\u00a0", "'"])}
    style |= {"pads": random.random() < 0.3, "minus": random.choice(["-", "\u2212"])}
    style["missing"] = random.choice(["", "NA", "#N/A", "?", "-", "unknown", "#DIV/0!", "-9999"])
    kinds = {"subject": "id", "label": "word", "site": "word"}
    written = table.apply(lambda own: own.map(lambda cell: respelt(random, cell, kinds.get(own.name), style)))
    written = written.rename(columns={"age": random.choice(["Age", "PatientAge", "age (yr)", "AGE_AT_VISIT"])})
    text = random.choice(["", "Subject list\n\n"]) + written.to_csv(index=False, sep=random.choice([",", ";", "\t"]))
    (tmp_path / "t.csv").write_text(text, random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    try:
        rows = read_file(tmp_path / "t.csv", features=chosen).rows
    except InputError as error:
        assert "set decimal" in str(error)  # noqa: PT017
        rows = read_file(
            tmp_path / "t.csv", features=chosen, notation=Notation("point" if mark == "." else "comma")
        ).rows
    order = np.argsort(rows.table["subject"].str.extract(r"(\d+)")[0].astype(int), kind="stable")
    rows, expected = rows.take(order), table.sort_values("subject", kind="stable")
    assert rows.table["subject"].nunique() == people
    assert rows.features(chosen) == pytest.approx(expected[chosen].to_numpy(), rel=1e-6, nan_ok=True)
    assert list(rows.truth) == list(expected["label"] == "pd")
    assert list(rows.table["age"]) == list(expected["age"])
    assert list(rows.table["source"].str.lower()) == list(expected["site"])
    assert rows.table["source"].nunique() == 2
