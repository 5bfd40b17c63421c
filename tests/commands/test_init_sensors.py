"""Folders that hold several devices' files, or other files beside them."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.io import savemat

from pdbio.commands._cli import main
from pdbio.formats import DataRoot
from pdbio.formats.sensors import ReadOptions, list_entries
from pdbio.storage import read_tsv
from support.data import sensor_table
from support.init import CONFIG, answer, is_blocked, offers, studies_of
from support.workflow import pdbio

pytestmark = pytest.mark.usefixtures("folder")


def write(*names):
    for seed, name in enumerate(names):
        (path := Path("data", name)).parent.mkdir(parents=True, exist_ok=True)
        table = sensor_table(seed=seed).filter(regex="time|acc")
        if name.endswith(".parquet"):
            table.to_parquet(path)
        elif name.endswith(".mat"):
            savemat(path, {"acc": table.filter(like="acc").to_numpy(), "fs": 50.0})
        else:
            table.to_csv(path, index=False)


def owners(study):
    entries = list_entries(DataRoot(Path(study["path"])), ReadOptions(files=study.get("files")))
    return {entry.file.path.name: (entry.subject, entry.site) for entry in entries}


def test_devices_that_are_named_alike_share_a_pattern():
    write("P1_wrist.csv", "P2_wrist.parquet", "P3_ankle.mat")
    (study,) = studies_of("data")
    assert (study["files"], main(["check"])) == ("{subject}_{site}.*", 0)


def test_devices_with_names_of_their_own_are_listed_and_the_study_runs(folder):
    planted = {
        "P1_left_wrist.csv": ("P1", "left_wrist"),
        "P2_left_wrist.csv": ("P2", "left_wrist"),
        "hip P2 (2024-03-01).parquet": ("P2", "hip"),
        "hip P3 (2024-03-02).parquet": ("P3", "hip"),
    }
    write(*planted)
    Path("data/participants.csv").write_text("subject,height_m\nP1,1.61\nP2,1.72\nP3,1.83\n")
    before = sorted(Path("data").iterdir())
    (study,) = studies_of("data")
    assert (owners(study), sorted(Path("data").iterdir())) == (planted, before)
    assert Path(study["path"], "participants.csv").read_text().endswith("1.83\n")
    CONFIG.rename("study.yaml")
    pdbio(folder, "run", "--cores", "1", "results/data/summary.tsv")
    summary = read_tsv(folder / "results/data/summary.tsv")
    assert set(zip(summary["subject"], summary["site"], strict=True)) == set(planted.values())


def test_a_listing_is_never_overwritten(capsys):
    write("left_wrist.csv", "right_wrist.csv")
    (study,) = studies_of("data")
    assert owners(study) == {f"{side}_wrist.csv": ("data", f"{side}_wrist") for side in ("left", "right")}
    Path("data_files/recordings.tsv").write_text("mine")
    assert main(["init", "data", "--out", "other.yaml"]) == 1
    assert Path("data_files/recordings.tsv").read_text() == "mine"


def test_two_devices_of_one_person_are_not_joined():
    write("P1.csv", "P1.parquet", "P2.csv", "P2.parquet")
    (study,) = studies_of("data")
    assert set(owners(study).values()) == {(person, device) for person in ("P1", "P2") for device in ("csv", "parquet")}
    assert (set(offers("site_names")[0]), main(["check"])) == ({"csv", "parquet"}, 1)
    assert answer(site_names={"csv": "wrist", "parquet": "hip"}) == 0


def test_a_device_that_alone_names_no_site_is_asked_about():
    write("P1_wrist.csv", "P2_wrist.csv", "P3.parquet")
    studies_of("data")
    assert (is_blocked(), list(offers("site_names")[0]), main(["check"])) == (True, ["sensor"], 1)
    assert (answer(site_names={"sensor": "wrist"}), answer(sites=["wrist"])) == (0, 0)


def test_a_folder_s_only_zip_is_looked_into():
    write("P1_wrist.csv", "P2_wrist.csv")
    shutil.make_archive("download/export", "zip", "data")
    assert (studies_of("download")[0]["path"], main(["check"])) == ("download/export.zip", 0)


def test_no_other_file_becomes_a_person(capsys):
    write("anna.csv", "ben.csv")
    pd.DataFrame({"ID": ["anna", "ben"], "weight": [60, 70]}).to_csv("data/info.csv", index=False)
    pd.DataFrame(np.arange(90).reshape(30, 3), columns=["Axis1", "Axis2", "Steps"]).to_csv(
        "data/counts.csv", index=False
    )
    Path("data/protocol.txt").write_text("Walk to the door.\nTurn round.\n")
    savemat("data/settings.mat", {"height": 170.0})
    (study,) = studies_of("data")
    assert {subject for subject, _ in owners(study).values()} == {"anna", "ben"}
    said = capsys.readouterr().out
    assert set(re.findall(r"Not read: (\S+)", said)) == {"counts.csv", "protocol.txt", "settings.mat"}
    assert "Does info.csv describe the people?" in CONFIG.read_text()


def test_a_column_of_row_numbers_or_of_the_wearer_makes_no_table_of_features():
    Path("data").mkdir()
    sensor_table().filter(regex="time|acc").to_csv("data/P1_wrist.csv", index_label="id")
    sensor_table(seed=1).filter(regex="time|acc").assign(subject="P2").to_csv("data/P2_wrist.csv", index=False)
    assert len(owners(studies_of("data")[0])) == 2


def test_one_file_of_several_people_s_samples_is_refused(capsys):
    Path("data").mkdir()
    pd.concat(sensor_table().assign(subject=person) for person in "AB").to_csv("data/all_wrist.csv", index=False)
    assert main(["init", "data"]) == 1
    assert "holds the samples of 2 people" in capsys.readouterr().err


def test_ids_that_may_be_shared_give_no_study_that_runs():
    write("PD/01_wrist.csv", "HC/01_wrist.csv", "PD/02_wrist.csv")
    studies_of("data")
    assert (is_blocked(), main(["check"])) == (True, 1)


@pytest.mark.parametrize("key", ["rate_hz", "units"])
def test_what_only_the_last_person_s_device_lacks_is_asked_and_fails_the_check(key):
    write(*(f"P{number}_wrist.csv" for number in range(8)))
    table = sensor_table().filter(regex="time|acc")
    turning = {f"gyr_{axis}": 200 * np.sin(table["time"] * rate) for rate, axis in enumerate("xyz", start=3)}
    table = table.drop(columns="time") if key == "rate_hz" else table.assign(**turning)
    table.to_parquet("data/P9_wrist.parquet")
    studies_of("data")
    assert (is_blocked(), len(offers(key)), main(["check"])) == (True, 1, 1)
    assert answer(**{key: {"rate_hz": 50, "units": {"gyr": "deg/s"}}[key]}) == 0


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        ("height_m", "1.6 1.7 1.8", []),
        ("sex", "f m", []),
        ("group", "healthy stroke", ["{case: [stroke], control: [healthy]}"]),
        (
            "group",
            "healthy ataxia stroke",
            ["{case: [ataxia, stroke], control: [healthy]}", "{kind: classes, values: [ataxia, healthy, stroke]}"],
        ),
        ("diagnosis", "msa psp", ["{kind: classes, values: [msa, psp]}"]),
        ("hoehn_yahr", "1 2 2.5", ["{kind: ordinal}"]),
        ("updrs3", "12 25 40", ["{kind: continuous}"]),
    ],
)
def test_only_an_outcome_is_offered_as_the_label(column, cells, expected):
    write(*(f"P{number}_wrist.csv" for number in range(6)))
    people = pd.DataFrame({"subject": [f"P{number}" for number in range(6)], column: (cells.split() * 3)[:6]})
    people.to_csv("data/participants.csv", index=False)
    assert studies_of("data")[0]["analysis"] == "measures"
    assert offers("label") == [{"column": column} | yaml.safe_load(label) for label in expected]
