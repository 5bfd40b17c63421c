"""An untidy table gives the tidy one's figures, or a refusal that names the key."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.endpoints._hand_over import portable_names
from pdbio.errors import InputError
from pdbio.workflow._code import code_digests
from support.endpoints import followed, row_of, said

KEYS = {"anchors": "updrs3", "time": "month", "arm": "arm", "state": "medication"}
FIGURES = ("reliability", "validity", "contrasts", "change", "sample_size", "selection")


@pytest.fixture(scope="module")
def table():
    table = followed(24, walks=4, missed=0.1).round(4)
    is_on = (table["record"].str[-1].astype(int) > 2) == (table["age"] % 2 == 0)
    return table.assign(medication=np.where(is_on, "on", "off"), speed=(table["speed"] + 0.05 * is_on).round(4))


@pytest.fixture(scope="module")
def tidy(table):
    return pdbio.endpoints(table, **KEYS)


def assert_same_figures(found, tidy):
    for name in FIGURES:
        numbers = (getattr(one, name).select_dtypes(float) for one in (found, tidy))
        pd.testing.assert_frame_equal(*numbers, rtol=1e-4)


def test_a_spreadsheets_export_gives_the_same_figures(table, tidy, tmp_path):
    untidy = pd.concat([table, table[:3].assign(record="v9w9")])  # entered twice
    untidy["subject"] = [one.replace("P", "p-0") if row % 3 else one for row, one in enumerate(untidy["subject"])]
    untidy["arm"] = untidy["arm"].str.title().where(untidy["month"] == 0)
    untidy["medication"] = [one.upper() if row % 2 else f" {one}" for row, one in enumerate(untidy["medication"])]
    untidy = pd.concat([untidy[: len(table)].sample(frac=1, random_state=0), untidy[len(table) :]])
    untidy.assign(notes="seen", row=range(len(untidy))).rename(columns={"month": "Month "}).to_csv(
        tmp_path / "export.csv", sep=";", decimal=",", index=False, encoding="utf-16"
    )
    found = pdbio.endpoints(
        tmp_path / "export.csv", **KEYS | {"state": {"column": "Medication", "levels": [False, True]}}
    )
    assert_same_figures(found, tidy)
    assert list(found.exclusions["reason"].str.startswith("has the same measures")) == [True] * 3
    assert set(found.change["group"]) == {"Placebo", "Drug", "Drug - Placebo"}


def test_dates_count_as_years_since_each_persons_first(table, tidy):
    days = table["age"] * 40 + table["month"] * 30
    dated = table.drop(columns="month").assign(seen=(pd.Timestamp("2015-01-01") + pd.to_timedelta(days, "D")))
    for written in (dated, dated.assign(seen=dated["seen"].dt.strftime("%d/%m/%Y"))):
        found = pdbio.endpoints(written, **KEYS | {"time": "seen"})
        assert list(found.change["slope"]) == pytest.approx(list(tidy.change["slope"] * 365.25 / 30), rel=1e-4)
        assert list(found.reliability["icc"]) == pytest.approx(list(tidy.reliability["icc"]))
    assert found.wide["seen"][0] == str(dated["seen"][0].date())


def test_the_unit_and_the_origin_change_nothing_else(table, tidy):
    found = pdbio.endpoints(table.assign(speed=table["speed"] * 1e-6 + 1e-3, month=table["month"] + 2000), **KEYS)
    for name, column in (("reliability", "icc"), ("change", "p_value"), ("sample_size", "people_per_arm")):
        assert list(getattr(found, name)[column]) == pytest.approx(
            list(getattr(tidy, name)[column]), rel=1e-3, nan_ok=True
        )


def test_a_code_for_a_missing_value_is_no_value(table):
    gaps = np.arange(len(table)) % 9 == 4
    coded, empty = (
        table.assign(speed=table["speed"].mask(gaps, one), updrs3=table["updrs3"].mask(gaps, one))
        for one in (-999, np.nan)
    )
    assert_same_figures(pdbio.endpoints(coded, **KEYS), pdbio.endpoints(empty, **KEYS))


def test_the_column_that_names_records_can_be_the_time_or_the_state(table):
    visits = table.groupby(["subject", "month"], as_index=False)["speed"].mean()
    slopes = [
        pdbio.endpoints(visits.rename(columns={"month": name}), time=name).change["slope"][0]
        for name in ("month", "visit")
    ]
    assert slopes[0] == slopes[1] < 0
    states = (
        table.groupby(["subject", "medication"], as_index=False)["speed"]
        .mean()
        .rename(columns={"medication": "record"})
    )
    found = pdbio.endpoints(states, state="record")
    assert row_of(found.contrasts, "speed").difference == pytest.approx(0.05, abs=0.01)
    assert "The order of the states is not known" in said(found.verdict)


def test_only_keeps_the_patients(table, tidy):
    controls = table.assign(subject="C" + table["subject"], speed=table["speed"] + 1, diagnosis="control")
    both = pd.concat([table.assign(diagnosis="PD"), controls])
    assert "different values of diagnosis are pooled" in said(pdbio.endpoints(both, **KEYS).verdict)
    assert_same_figures(pdbio.endpoints(both, **KEYS, only={"diagnosis": "pd"}), tidy)


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        ({}, {"anchors": "updrs"}, "anchors: unknown column 'updrs'; the nearest is 'updrs3'"),
        ({}, {"anchors": "sex"}, "anchors: sex holds words.*use known_groups"),
        ({}, {"time": "record"}, "time: record holds 'v0w1'"),
        ({"month": lambda own: own["month"].astype(object).replace(0, "baseline")}, {}, "time: month holds 'baseline'"),
        ({"month": "01/02/2024"}, {}, "set dates to day_first or month_first"),
        ({}, {"state": "sex"}, "state: sex holds female, male; say with levels"),
        ({}, {"state": {"column": "medication", "levels": ["off", "onn"]}}, "state.levels: .*unknown value 'onn'"),
        ({}, {"arm": "sex"}, "arm: sex holds female, male; say with control"),
        ({"arm": lambda own: own["arm"].mask(own["month"] > 6, "drug")}, {}, "P0 is in two arms; for a crossover"),
        ({}, {"anchors": "month"}, "anchors: month is also named under time"),
        ({}, {"important_change": {"moca": 2}}, "important_change: moca is not among the anchors"),
        ({}, {"slowing": 30}, "slowing: 30 is greater than the maximum of 1"),
        ({}, {"ignore": ["speed", "cadence", "noise"]}, "no column of numbers is left"),
    ],
)
def test_what_is_in_doubt_is_refused(table, columns, keys, message):
    with pytest.raises(InputError, match=message):
        pdbio.endpoints(table.assign(**columns), **KEYS | keys)


def test_awkward_measures_get_a_reason_and_stop_nothing(table):
    awkward = {
        "constant": 1.0,
        "empty": np.nan,
        "lone": np.where(table["subject"] == "P0", table["noise"], np.nan),
        "exact": table["month"] * 0.1 + table["age"] / 7,
        "spike": np.arange(len(table)) == 5,
        "treated": table["noise"].where(table["arm"] == "drug"),
        "when_on": table["noise"].where(table["medication"] == "on"),
        "at_start": table["noise"].where(table["month"] == 0),
    }
    found = pdbio.endpoints(table.assign(**awkward).astype({"spike": float}), **KEYS, important_change={"updrs3": 3})
    assert set(found.measures["measure"][found.measures["verdict"] == "cannot"]) >= set(awkward)
    for name, figure in zip(FIGURES, ("icc", "rho", "difference", "slope", "people_per_arm"), strict=False):
        rows = getattr(found, name)
        assert (rows[figure].notna() | (rows["withheld"] != "")).all()


def test_names_suit_r_and_spss():
    names = ["Jitter(%)", "a b", "A_B", "2nd", "=cmd()", "with", "größe", "步速", "x" * 99 + "1", "walks.back.speed."]
    expected = [
        "Jitter_percent",
        "a_b",
        "A_B_2",
        "x2nd",
        "cmd",
        "xwith",
        "groe",
        "x",
        "x" * 59 + "1",
        "walks.back.speed",
    ]
    assert portable_names(names) == expected


@pytest.mark.parametrize("first", ["import pdbio.endpoints._plan", "import pdbio"])
def test_the_function_is_not_hidden_by_its_package(first):
    code = f"{first}; import inspect, pdbio; from pdbio import endpoints; print(inspect.isfunction(pdbio.endpoints))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "True\n"


def test_a_change_of_this_analysis_reruns_no_job_of_another():
    assert not [module for module in code_digests(("pdbio.report.record_provenance",)) if "endpoints" in module]
