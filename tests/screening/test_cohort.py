import numpy as np
import pandas as pd
import pytest

from pdbio.cohort._outcome import Outcome
from pdbio.cohort._settings import CohortSettings, register_of_sensors
from pdbio.formats.sensors import _mpower
from pdbio.learning._split_tables import split_people
from pdbio.simulate._screening_files import write_screening_cohort
from pdbio.storage._result_tables import read_tsv
from support.data import write_table_study
from support.screening import clean


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Even people are cases, whose third record is just after medication. P001 reports some; P005 has no label."""
    folder = tmp_path_factory.mktemp("cohort")
    write_screening_cohort("mpower", 6, 4, [1], data := folder / "data", records=3)
    walks, people = (pd.read_csv(data / name, dtype=str) for name in ("walking_activity.csv", "demographics.csv"))
    walks.loc[0, "medTimepoint"] = "Another time"
    walks[::-1].to_csv(data / "walking_activity.csv", index=False)
    people.loc[4, "professional-diagnosis"] = ""
    people.assign(age=["40", "", "60", "61", "62", "57"]).to_csv(data / "demographics.csv", index=False)
    return clean(data, folder / "work")


@pytest.mark.parametrize(
    ("rules", "lost"),
    [
        ({}, set()),
        ({"drop_medicated_controls": True}, {"P001-1"}),
        ({"drop_after_medication": True}, {"P002-3", "P004-3", "P006-3"}),
        (
            {"drop_medicated_controls": True, "max_records_per_person": 2},
            {"P001-1", "P002-3", "P003-3", "P004-3", "P006-3"},
        ),
    ],
)
def test_each_rule_drops_its_records_and_says_so(study, rules, lost):
    labelled = {f"P00{person}-{visit}" for person in (1, 2, 3, 4, 6) for visit in (1, 2, 3)}
    assert set(study.cohort(**rules)["record"]) == labelled - lost
    reasons = study.reasons("cohort")
    assert all(any(record in reason and any(rule in reason for rule in rules) for reason in reasons) for record in lost)
    assert "P005 : has no label; professional-diagnosis is missing" in reasons


def test_the_young_are_trained_on_and_never_tested(study):
    assert study.cohort(min_test_age=57)["subject"].nunique() == 5
    split_people(
        [study.work / "cohort"], "data", ["control", "case"], 3, 1, study.work / "splits.tsv", study.work / "pairs.tsv"
    )
    splits = read_tsv(study.work / "splits.tsv")
    assert list(splits["subject"][splits["fold"] == 0]) == ["P001", "P002"]


def test_borrowed_models_also_score_people_without_a_label(study):
    truth = study.cohort(Outcome("Professional Diagnosis", ["yes"]), trains=False).groupby("subject")["truth"].first()
    assert truth.tolist() == [0, 1, 0, 1, -1, 1]


def gyroscope(samples, rate_hz, frequency_hz=2):
    wave = np.sin(2 * np.pi * frequency_hz * np.arange(samples) / rate_hz)
    return pd.DataFrame({"time": np.arange(samples) / rate_hz, "gyr_x": wave, "gyr_y": 0, "gyr_z": 0})


def test_tables_of_any_rate_are_resampled_without_aliasing_and_faults_are_named(tmp_path):
    tables = {
        "fast": gyroscope(4000, 400, 2).assign(gyr_y=gyroscope(4000, 400, 95)["gyr_x"]),
        "gap": gyroscope(1000, 100).drop(range(300, 400)),
        "dead": gyroscope(500, 100).assign(gyr_x=0),
        "degrees": gyroscope(500, 100).eval("gyr_x = 200 * gyr_x"),
        "attitude": gyroscope(500, 100).assign(quat_w=0, quat_x=0, quat_y=0, quat_z=0),
    }
    found = clean(write_table_study(tmp_path / "data", tables), tmp_path / "work", "table", units={"gyr": "rad/s"})
    reasons = {reason.split()[0]: reason for reason in found.reasons()}
    assert set(reasons) == {"gap", "dead", "degrees", "attitude"}
    assert "only the longest part, 6.0 s" in reasons["gap"]
    assert "dead sensor" in reasons["dead"]
    assert "units: {gyr: deg/s}" in reasons["degrees"]
    assert "not rotated" in reasons["attitude"]
    fast = next(one for one in found.every_series if one.subject == "fast").values["gyr"][50:-50]
    np.testing.assert_allclose(fast, gyroscope(1000, 100).filter(like="gyr")[50:-50], atol=5e-3)


@pytest.mark.parametrize("name", ["a_updrs.csv", "z_updrs.csv"])
def test_tables_of_people_are_joined_by_column_whatever_their_names(tmp_path, name):
    write_screening_cohort("mpower", 2, 1, [1], data := tmp_path / "data")
    (data / name).write_text("healthCode,MDS-UPDRS2.12 walking,professional-diagnosis\nP002,3,\nP002,4,\n")
    register = register_of_sensors({"": (_mpower.__name__, str(data))}, CohortSettings())
    assert [register.row(one)["professional_diagnosis"].lower() for one in ("P001", "P002")] == ["false", "true"]
    assert [cell for column, cell in register.row("P002").items() if "walking" in column] == ["3"]
