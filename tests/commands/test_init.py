import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from pdbio.commands._cli import main
from pdbio.commands._file_names import pattern_of
from pdbio.commands._init import examples
from pdbio.formats._patterns import PathPattern
from pdbio.simulate._activity import write_activity_cohort
from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.simulate._motor_files import write_motor_cohort
from pdbio.simulate._screening_files import write_screening_cohort
from support.data import sensor_table
from support.init import studies_of

pytestmark = pytest.mark.usefixtures("folder")


def study_of(path):
    (study,) = studies_of(path)
    return study


def write(names, table):
    for name in names:
        (path := Path("data", name)).parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False)


@pytest.mark.parametrize(
    ("layout", "subjects", "sites"),
    [
        ("{subject}/{record}_{site}.csv", ["007", "012"], ["left_wrist", "lower_back"]),
        ("{subject}_{record}_{segment}_{site}.csv.gz", ["P1", "P2"], ["LeftAnkle", "chest"]),
        ("{record}/{subject}/{site}.cwa", ["anna", "ben"], ["L wrist", "hip"]),
        ("export/{site}/{subject}-{segment}.txt", ["S01", "S02"], ["left_foot", "right_foot"]),
        ("{subject}/{subject}_{site}_{record}_raw.parquet", ["S01", "S02"], ["ankle", "lower_back"]),
        ("{subject}_{segment}_{site}.csv", ["PD_01", "HC_01", "PD_02"], ["wrist"]),
        ("{segment}/{subject} {site}.csv", ["S01", "S02"], ["right_upper_arm"]),
        ("{subject}_acc_{site}.csv", ["HC_1", "PD_1"], ["left_wrist", "right_wrist"]),
        ("{subject}.gt3x", ["1001", "1002"], ["wrist"]),
        ("{subject}/{record}_{site}.csv", ["S01"], ["left_wrist", "right_wrist"]),
    ],
)
def test_a_pattern_gives_back_what_the_names_were_made_of(layout, subjects, sites):
    planted = {}
    for subject in subjects:
        for record, segment, site in ((a, b, c) for a in ("v1", "v2") for b in ("walk", "rest") for c in sites):
            fields = {"subject": subject, "record": record, "segment": segment, "site": site}
            planted[layout.format(**fields)] = {key: one for key, one in fields.items() if f"{{{key}}}" in layout}
    written, is_ambiguous = pattern_of(sorted(planted))
    assert ({name: PathPattern("files", written).fields(name) for name in planted}, is_ambiguous) == (planted, False)


@pytest.mark.parametrize(
    ("layout", "subjects"),
    [
        ("walk_{trial}_{subject}.csv", ["P1", "P2", "P3"]),
        ("walk_{trial}_{subject}.csv", ["S1", "S2", "S3"]),
        ("{subject}-{trial}_foot.csv", ["1", "2", "13"]),
        ("S{trial}_{subject}.csv", ["P1", "P2", "P3"]),
        ("trial_{trial}_subject_{subject}_ankle.csv", ["1", "2", "3"]),
        ("wlk_{trial}/sub_{subject}.csv", ["1", "2", "3"]),
        ("{subject}_{trial}.txt", ["SUB04"]),
        ("202{trial}/{subject}/walk.csv", ["anna", "ben"]),
        ("{subject}/walk_{trial}.csv", ["2001", "2002"]),
        ("site{subject[0]}/{subject}/walk_{trial}.csv", ["101", "102", "201"]),
        ("20230511_1030{trial}_{subject}_wrist.csv", ["P1", "P2"]),
        ("{subject}.walk{trial}.wrist.csv", ["S1", "S2"]),
        ("{subject}_visit_{trial}_course_{side}_trial_{again}.xlsx", ["pt3", "pt5"]),
        ("6011834_{subject}_{trial}.cwa", ["0000000001", "0000000002"]),
    ],
)
def test_no_trial_year_or_clinic_is_taken_for_a_person_and_no_two_files_for_one(layout, subjects):
    planted = {
        layout.format(subject=subject, trial=trial, side=side, again=again): subject
        for subject, trial, side, again in product(subjects, "12", "01", "12")
    }
    pattern = PathPattern("files", pattern_of(sorted(planted))[0])
    assert {name: pattern.fields(name)["subject"] for name in planted} == planted
    assert len({str(pattern.fields(name)) for name in planted}) == len(planted)


def test_a_folder_per_class_is_no_person_and_ids_that_repeat_in_them_are_noticed():
    assert pattern_of(["PD/01_wrist.csv", "HC/02_wrist.csv", "PD/03_wrist.csv"]) == ("*/{subject}_{site}.csv", False)
    assert pattern_of(["PD/01_wrist.csv", "HC/01_wrist.csv", "PD/02_wrist.csv"])[1]


@pytest.mark.parametrize(
    ("simulator", "format_name", "analysis"),
    [
        (write_freezing_cohort, "daphnet", "freezing"),
        (write_freezing_cohort, "apdm", "measures"),
        (write_freezing_cohort, "table", "freezing"),
        (write_motor_cohort, "table", "measures"),
        (write_screening_cohort, "mpower", "screening"),
        (write_screening_cohort, "table", "screening"),
        (write_activity_cohort, "uci_har", "activity"),
        (write_activity_cohort, "table", "activity"),
    ],
)
def test_each_kind_of_folder_gets_a_study_that_passes_the_check(simulator, format_name, analysis):
    simulator(format_name, 6, 60 if simulator is write_activity_cohort else 20, [1], Path("my data"))
    study = study_of("my data")
    assert (study["format"], study["analysis"]) == (format_name, analysis)
    assert "to answer before" not in Path("pdbio.yaml").read_text()
    assert main(["check"]) == 0


def test_what_the_files_do_not_say_is_asked_and_the_offered_answers_work(capsys):
    write(["a1.csv", "b2.csv"], sensor_table().filter(like="acc"))
    assert not {"rate_hz", "site_names"} & set(study_of("data"))
    assert capsys.readouterr().out.count("To answer before the run") == 2
    assert main(["check"]) == 1
    config = Path("pdbio.yaml")
    config.write_text(re.sub(r"# (?=rate_hz: |site_names: )", "", config.read_text()))
    assert main(["check"]) == 0


def test_the_shipped_model_asks_where_an_unnamed_sensor_was_worn(capsys):
    write(["SUB04_1.csv", "SUB04_2.csv"], sensor_table().assign(label=lambda table: 1 * (table.index % 400 > 200)))
    assert study_of("data")["model_from"] == "pretrained"
    said = capsys.readouterr().out
    assert "holds 1 person" in said
    assert "the ids are SUB04." in said
    assert "such as ankle" in said
    config = Path("pdbio.yaml")
    config.write_text(config.read_text().replace("# site_names: ", "site_names: "))
    assert main(["check"]) == 0


def test_mpower_without_diagnoses_is_asked_for_a_label():
    write_screening_cohort("mpower", 4, 12, [1], Path("data"))
    table = Path("data/demographics.csv")
    pd.read_csv(table).drop(columns="professional-diagnosis").to_csv(table, index=False)
    study_of("data")
    assert "No diagnoses of both cases and controls" in Path("pdbio.yaml").read_text()


def test_the_label_is_found_in_the_table_of_people_and_other_diagnoses_are_asked_about():
    write([f"{number}/wrist.csv" for number in range(1, 8)], sensor_table().drop(columns="label", errors="ignore"))
    people = {"subject": range(1, 8), "sex": list("0101010"), "Dx": ["PD", "Healthy"] * 3 + ["ET\nseed: 2"]}
    pd.DataFrame(people).to_csv("data/participants.csv", index=False)
    assert study_of("data")["label"] == {"column": "dx", "case": ["PD"], "control": ["Healthy"]}
    assert "People whose dx is ET seed: 2 are left out" in Path("pdbio.yaml").read_text()


def test_a_listing_further_down_is_found_and_another_table_of_people_is_asked_about():
    write_motor_cohort("table", 2, 20, [1], Path("project/raw"))
    Path("project/raw/Subjects.csv").write_text("id,group\nS01,PD\n")
    assert study_of("project")["path"] == "project/raw"
    assert "Does Subjects.csv describe the people?" in Path("pdbio.yaml").read_text()


def test_a_table_of_features_is_told_from_one_device_s_file(capsys):
    table = pd.DataFrame({"Patient": range(20), "status": [0, 1] * 10, "jitter": np.linspace(0, 1, 20)})
    table.to_csv("voice.csv", index=False)
    study = study_of("voice.csv")
    assert (study["format"], study["label"]["case"], main(["check"])) == ("features", ["1"], 0)
    sensor_table().to_csv("walk.csv", index=False)
    assert main(["init", "walk.csv", "--out", "other.yaml"]) == 1
    assert "use pdbio measure" in capsys.readouterr().err


def test_nothing_is_overwritten_or_written_for_a_wrong_path(folder, capsys):
    write(["a1_wrist.csv"], sensor_table())
    Path("empty").mkdir()
    assert [main(["init", *words]) for words in (["data/typo"], ["empty"], ["--example", "daphne"])] == [1, 1, 1]
    assert "choose from demo, " in capsys.readouterr().err
    assert sorted(path.name for path in folder.rglob("*")) == ["a1_wrist.csv", "data", "empty"]
    Path("pdbio.yaml").write_text("mine")
    assert (main(["init", "data"]), main(["init", "--example", "daphnet"])) == (1, 1)
    assert Path("pdbio.yaml").read_text() == "mine"


@pytest.mark.parametrize("name", examples())
def test_an_example_says_where_its_data_comes_from(name, capsys):
    assert main(["init", "--example", name]) == 0
    said = capsys.readouterr().out
    for study in yaml.safe_load(Path("pdbio.yaml").read_text("utf-8"))["studies"].values():
        assert ("imulated" if "simulate" in study else "downloads" if "download" in study else "") in said
        assert "https://" in said or {"simulate", "download"} & set(study) or study["format"] == "apdm"


def test_the_only_task_keeps_its_name():
    names = [f"P{person}_v{visit}_tapping_finger.csv" for person in range(3) for visit in range(2)]
    assert pattern_of(names) == ("{subject}_{record}_{segment}_{site}.csv", False)
