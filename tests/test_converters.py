"""The scripts of benchmarks/convert, on made-up files in the published layouts and on a few published ones."""

import json
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pdbio.detectors._classes import FREEZE
from pdbio.formats.sensors import _mpower_json
from support.data import real_data
from support.planted import ACC, GYR, planted
from support.reading import read_study
from support.workflow import ROOT

SCRIPTS = ROOT / "benchmarks/convert"
IMU = {"rate_hz": 128, "units": {"acc": "g", "gyr": "deg/s"}}
WALK = "pt3_visit_12.1_tbc_walklr_0_trial_1"


@pytest.fixture
def download(tmp_path):
    (tmp_path / "download").mkdir()
    return tmp_path / "download"


@pytest.fixture
def convert(tmp_path, download, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)

    def run(name, *switches, source=download):
        monkeypatch.setattr(sys, "argv", [name, str(source), str(tmp_path / "out"), *switches])
        runpy.run_path(str(SCRIPTS / f"{name}.py"), run_name="__main__")
        return tmp_path / "out"

    return run


def walking(seconds, rate_hz):
    """In g and rad/s. A freeze fills the third second."""
    table = planted(seconds, rate_hz=rate_hz, gyroscope=True)
    return table[ACC].to_numpy(), table[GYR].to_numpy(), (np.arange(len(table)) // rate_hz == 2).astype(int)


def write_stanford(download):
    acc_g, gyr_rad_s, label = walking(5, 128)
    walk = {"subject_ID": 3, "time": 180 + np.arange(len(label)) / 128}
    for at, site in enumerate(("chest", "lumbar", "ankle_l", "ankle_r", "foot_l", "foot_r")):
        values = np.roll(np.hstack([9.80665 * acc_g, gyr_rad_s]), at, axis=0).T
        walk |= dict(zip((f"imu_{site}_{kind}{axis}" for kind in "ag" for axis in "xyz"), values, strict=True))
    (folder := download / "data/raw/imus6_subjects7").mkdir(parents=True)
    pd.DataFrame(walk | {"freeze_label": label}).to_excel(folder / f"{WALK}.xlsx", index=False)
    return folder / f"{WALK}.xlsx"


def write_turning(download):
    acc_g, gyr_rad_s, label = walking(5, 128)
    names = [
        f"{kind} {axis} [{unit}]" for kind, unit in (("ACC", "g"), ("GYR", "deg/s")) for axis in ("ML", "AP", "SI")
    ]
    table = pd.DataFrame(np.hstack([acc_g, np.degrees(gyr_rad_s)]), columns=names)
    table.insert(0, "Time [s]", (table.index + 1) / 128)
    table.insert(0, "Frame #", table.index + 1)
    table.to_csv(download / "SUB01_standing.txt", sep="\t", index=False)
    table.assign(**{"Freezing event [flag]": label}).to_csv(download / "SUB01_1.txt", sep="\t", index=False)
    return download / "SUB01_1.txt"


def write_motionsense(download):
    """Returns one of the files. Their gravity follows Core Motion's angles."""
    (download / "data_subjects_info.csv").write_text("\ufeffcode,weight,height,age,gender\n1,60,170,30,0\n", "utf-8")
    acc_g, gyr_rad_s, _ = walking(60, 50)
    roll, pitch, yaw = 0.4, -1.1, 2.0
    gravity = np.cos(pitch) * np.sin(roll), -np.sin(pitch), -np.cos(pitch) * np.cos(roll)
    columns = {"attitude.roll": roll, "attitude.pitch": pitch, "attitude.yaw": yaw}
    for name, values in (("gravity", gravity), ("rotationRate", gyr_rad_s.T), ("userAcceleration", acc_g.T / 4)):
        columns |= {f"{name}.{axis}": own for axis, own in zip("xyz", values, strict=True)}
    for trial in ("wlk_7", "wlk_8", "wlk_15", "std_6", "std_14"):
        (folder := download / "A_DeviceMotion_data" / trial).mkdir(parents=True)
        pd.DataFrame(columns).to_csv(folder / "sub_1.csv")
    return folder / "sub_1.csv"


def write_pads(download):
    acc_g, gyr_rad_s, _ = walking(20.48, 100)
    table = pd.DataFrame(np.column_stack([np.arange(len(acc_g)) / 100, acc_g, gyr_rad_s]))
    for name in ("patients", "movement/timeseries"):
        (download / name).mkdir(parents=True)
    for subject, condition in (("001", "Healthy"), ("002", "Essential Tremor"), ("003", "Parkinson's")):
        person = {"id": subject, "condition": condition, "age": 60, "gender": "male"}
        (download / f"patients/patient_{subject}.json").write_text(json.dumps(person))
        for task in ("Relaxed", "RelaxedTask", "StretchHold", "LiftHold", "DrinkGlas", "CrossArms", "TouchNose"):
            for wrist in ("LeftWrist", "RightWrist"):
                path = download / f"movement/timeseries/{subject}_{task}_{wrist}.txt"
                table[: 2048 if "Relaxed" in task else 1024].to_csv(path, header=False, index=False)
    return path


def write_truong(download):
    acc_g, gyr_rad_s, _ = walking(5, 100)
    values = np.hstack([acc_g - acc_g.mean(axis=0), np.degrees(gyr_rad_s)] * 2)
    table = pd.DataFrame(values, columns=[foot + kind + axis for foot in "LR" for kind in "AR" for axis in "XYZ"])
    about = {"Age": 70, "Gender": "F", "Height": 1.6, "Weight": 60, "Sensor": "XSens", "PathologyGroup": "Healthy"}
    about |= {"LeftFootActivity": [[100, 150]], "RightFootActivity": [[160, 210]]}
    for trial in (10, 2, 1):
        table.assign(LAV=0.0, RAV=0.0).to_csv(download / f"7-{trial}.csv", index=False)
        (download / f"7-{trial}.json").write_text(json.dumps(about))
    return download / "7-1.csv"


WRITERS = {
    "stanford": write_stanford,
    "turning": write_turning,
    "motionsense": write_motionsense,
    "pads": write_pads,
    "truong": write_truong,
}


def listed(folder, name="recordings.tsv"):
    return pd.read_csv(folder / name, sep="\t" if name.endswith(".tsv") else ",", dtype={"subject": str})


def frozen_s(stretch):
    return np.ptp(stretch.intervals_s(FREEZE), axis=1).sum()


def test_stanford(convert, download):
    write_stanford(download)
    out = convert("stanford", "--all-walks")
    read = read_study(out, "freezing", **IMU)
    assert sorted(read.signals["site"]) == ["chest", "left_ankle", "lumbar", "right_ankle", "right_foot"]
    assert set(read.signals["sensors"]) == {"acc, gyr"}
    assert [(one.subject, one.record, frozen_s(one)) for one in read.parts] == [("pt3", WALK, pytest.approx(1, 0.05))]
    acc_g, gyr_rad_s, _ = (np.roll(one, 3, axis=0) for one in walking(5, 128))
    ankle = pd.read_csv(out / f"signals/pt3/{WALK}_walk_right_ankle.csv")
    np.testing.assert_allclose(ankle[ACC], acc_g, atol=0.001)
    np.testing.assert_allclose(ankle[GYR], np.degrees(gyr_rad_s), atol=0.1)


def test_stanford_for_the_example_study(convert, download):
    folder = write_stanford(download).parent
    read = read_study(
        convert("stanford", "--all-walks", "--two-sites", source=folder), "freezing", units={"acc": "m/s2"}
    )
    assert sorted(read.signals["site"]) == ["ankle", "trunk"]
    assert read.signals["rate_hz"].tolist() == pytest.approx([128, 128])


def test_stanford_needs_all_of_the_manuals_walks(convert, download):
    write_stanford(download)
    with pytest.raises(SystemExit, match=r"pt3_visit_12\.1_tbc_walklr_0_trial_3\.xlsx: no such file"):
        convert("stanford")


def test_turning_leaves_out_standing(convert, download):
    write_turning(download)
    read = read_study(convert("turning"), "freezing", **IMU)
    assert (read.sensor.record, read.sensor.site, read.sensor.sensors) == ("SUB01_1", "shank", "acc, gyr")
    assert frozen_s(read.parts[0]) == pytest.approx(1, 0.05)


def test_motionsense(convert, download):
    published = pd.read_csv(write_motionsense(download))
    out = convert("motionsense")
    read = read_study(out, "measures", format="mpower", freezing=False)
    usable = read.signals[read.signals["usable_s"] > 0]
    assert usable.groupby("segment")["samples"].agg(list).to_dict() == {
        "outbound": [1000] * 3,
        "rest": [1500] * 3,
        "return": [1000] * 2,
    }
    assert listed(out, "demographics.csv").to_numpy().tolist() == [["sub_01", 30, "Female"]]
    handle = listed(out, "walking_activity.csv")["deviceMotion_walking_outbound.json.items"].iloc[-1]
    sensor = _mpower_json.read_device_motion("", next(out.glob(f"files/*/{handle}/*")).read_bytes())
    np.testing.assert_allclose(sensor.quantities["gyr"].axes[0], published["rotationRate.x"][1500:2500])
    w, x, y, z = (axis[0] for axis in sensor.quantities["quat"].axes)
    down = -np.array([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
    np.testing.assert_allclose(down, published.filter(like="gravity").iloc[0], atol=1e-5)


def test_pads(convert, download):
    write_pads(download)
    out = convert("pads")
    read = read_study(out, "measures", rate_hz=100, units={"gyr": "rad/s"}, freezing=False)
    assert len(read.signals) == 2 * 6 * 2
    assert (set(read.signals["samples"]), set(read.signals["sensors"])) == ({976}, {"gyr"})
    assert listed(out, "participants.tsv")["diagnosis"].tolist() == ["control", "pd"]
    relaxed = pd.read_csv(out / listed(out)["path"][0])
    np.testing.assert_allclose(relaxed, walking(20.48, 100)[1][48:1024], atol=1e-4)


def test_truong_takes_the_first_two_trials(convert, download):
    write_truong(download)
    out = convert("truong")
    read = read_study(out, "measures", **IMU | {"rate_hz": 100}, freezing=False)
    assert sorted(read.signals["record"]) == ["7-1", "7-1", "7-2", "7-2"]
    assert read.signals["usable_s"].min() > 4
    assert listed(out, "reference_steps.csv").iloc[1].tolist() == ["007", "7-1", "right_foot", 1.6, 2.1]


@pytest.mark.parametrize("content", ["", "a,b\n1,2\n"])
@pytest.mark.parametrize("name", WRITERS)
def test_a_broken_file_is_named_and_nothing_is_left(convert, download, name, content):
    (broken := WRITERS[name](download)).write_text(content)
    with pytest.raises(SystemExit) as stopped:
        convert(name, *["--all-walks"] * (name == "stanford"))
    assert str(stopped.value).startswith(f"{broken}: not as published")
    assert list(download.parent.iterdir()) == [download]


@pytest.mark.parametrize("name", WRITERS)
def test_an_empty_download_is_named(convert, name):
    with pytest.raises(SystemExit, match="download: holds no "):
        convert(name)


def test_two_copies_of_a_file_are_refused(convert, download):
    (download / "again").mkdir()
    shutil.copy(write_turning(download), download / "again")
    with pytest.raises(SystemExit, match=r"SUB01_1\.txt: is also at"):
        convert("turning")


def test_as_a_command_it_writes_over_nothing(download, tmp_path):
    write_turning(download)
    command = [sys.executable, SCRIPTS / "turning.py", download, tmp_path / "data/out"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=False) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 1)
    assert "out: is already there" in second.stderr


@pytest.mark.parametrize(
    ("name", "data_set", "tables"),
    [("turning", "turning-fog", []), ("truong", "truong-gait", ["reference_steps.csv"])],
)
def test_published_files_become_the_copy_behind_the_figures(convert, name, data_set, tables):
    copy = real_data(data_set)
    out = convert(name, source=real_data(f"{data_set}/as-published"))
    for table in ("recordings.tsv", "participants.tsv", *tables):
        ours, theirs = listed(out, table), listed(copy, table)
        key = "record" if "record" in ours else "subject"
        theirs = theirs[theirs[key].isin(ours[key])].reset_index(drop=True)
        pd.testing.assert_frame_equal(ours.astype(str), theirs.astype(str))
    for path in listed(out)["path"]:
        pd.testing.assert_frame_equal(pd.read_csv(out / path), pd.read_csv(copy / path), rtol=0, atol=1.001e-3)


def test_stanfords_walks_and_sites_are_those_of_the_copy(monkeypatch):
    copy = listed(real_data("stanford-fog-6"))
    monkeypatch.syspath_prepend(SCRIPTS)
    script = runpy.run_path(str(SCRIPTS / "stanford.py"))
    assert (script["WALKS"], list(script["SITES"])) == (list(copy["record"].unique()), list(copy["site"].unique()))
