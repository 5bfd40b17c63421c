"""Programs' exports, rebuilt from their headers around a planted signal."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import pdbio
from pdbio.formats.sensors._sites import is_selected, other_side, site_name
from pdbio.simulate._motor import Walker, simulate_walk
from support.planted import (
    ACC,
    ANALYSES,
    GYR,
    UNIX_S,
    G,
    assert_gyroscope,
    assert_refused,
    assert_whole,
    planted,
    read_files,
    text_stamps,
)

TABLE = planted(gyroscope=True)
TIME_S = TABLE["time"].to_numpy()
DEG = 180 / np.pi
OTHER = np.random.default_rng(0).normal(size=(len(TABLE), 3)).round(3)


def axes(form, columns=ACC, scale=1.0, names="xyz"):
    values = OTHER if columns is None else (TABLE[columns].to_numpy() * scale).round(6)
    return {form.format(x=name, X=name.upper()): values[:, at] for at, name in enumerate(names)}


def export(*groups, above="", units=None, sep=","):
    table = pd.DataFrame({name: values for group in groups for name, values in group.items()})
    header, _, body = table.to_csv(index=False, sep=sep).partition("\n")
    return above + header + "\n" + (sep.join(units) + "\n" if units else "") + body


ACTILIFE = (
    "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 date format M/d/yyyy at {} Filter Normal ---\n"
    "Serial Number: TAS0\nStart Time 09:00:00\nStart Date 8/26/2013\nEpoch Period (hh:mm:ss) {}\n" + "-" * 50 + "\n"
)
UNIX_MS = UNIX_S * 1000 + np.round(TIME_S * 1000).astype(int)
EXPORTS = {
    "ActiLife": export(axes("Accelerometer {X}"), above=ACTILIFE.format("100 Hz", "00:00:00")),
    "ActiLife with stamps": export(
        {"Timestamp": text_stamps(TIME_S, "%m/%d/%Y %H:%M:%S.%f")}, axes("Accelerometer {X}")
    ),
    "Axivity": export(
        {"Time": text_stamps(TIME_S, "%Y-%m-%d %H:%M:%S.%f")}, axes(" Accel-{X} (g)"), axes(" Gyro-{X} (d/s)", GYR, DEG)
    ),
    "phyphox": export(
        {"Time (s)": TIME_S}, axes("Acceleration {x} (m/s^2)", ACC, G), {"Absolute acceleration (m/s^2)": 9.8}
    ),
    "phyphox in German": export({"Zeit (s)": TIME_S}, axes("Beschleunigung {x} (m/s²)", ACC, G), sep=";"),
    "Sensor Logger": export(
        {"time": UNIX_MS * 10**6, "seconds_elapsed": TIME_S}, dict(reversed(axes("{x}", ACC, G).items()))
    ),
    "Shimmer": export(
        {"Shimmer_0A1B_Timestamp_Unix_CAL": UNIX_MS},
        axes("Shimmer_0A1B_Accel_LN_{X}_CAL", ACC, G),
        axes("Shimmer_0A1B_Gyro_{X}_CAL", GYR, DEG),
        {"": ""},
        above='"sep=\t"\n',
        units=["ms", *["m/(s^2)"] * 3, *["deg/s"] * 3, ""],
        sep="\t",
    ),
    "Xsens": export(
        {"PacketCounter": (np.arange(3000) + 64_000) % 2**16, "SampleTimeFine": 5e6 + np.round(TIME_S * 1e4)},
        axes("FreeAcc_{X}", None),
        axes("Acc_{X}", ACC, G),
        axes("Gyr_{X}", GYR),
        axes("Mag_{X}", None),
        above="// Start Time: Unknown\n// Update Rate: 100.0Hz\n",
        sep="\t",
    ),
    "MetaWear": export(
        {"epoc (ms)": UNIX_MS, "timestamp (-0700)": text_stamps(TIME_S), "elapsed (s)": TIME_S}, axes("{x}-axis (g)")
    ),
    "Physics Toolbox": export(
        {"time": TIME_S}, axes("gF{x}"), axes("a{x}", None), axes("w{x}", GYR), axes("B{x}", None)
    ),
    "WitMotion": export(
        {"time": text_stamps(TIME_S), "DeviceName": "WT901"},
        axes("Acc{X}(g)"),
        axes("As{X}(°/s)", GYR, DEG),
        axes("Angle{X}(°)", None),
    ),
    "SensorLog": export(
        {
            "loggingTime(txt)": text_stamps(TIME_S.round(1)),
            "locationTimestamp_since1970(s)": UNIX_S + TIME_S.astype(int),
        },
        {"accelerometerTimestamp_sinceReboot(s)": 6e4 + TIME_S},
        axes("accelerometerAcceleration{X}(G)"),
        {"gyroTimestamp_sinceReboot(s)": 6e4 + TIME_S},
        axes("gyroRotation{X}(rad/s)", GYR),
        axes("motionUserAcceleration{X}(G)", None),
        axes("motionRotationRate{X}(rad/s)", None),
        axes("motionGravity{X}(G)", None),
    ),
    "x-io": export(
        {"Timestamp (us)": np.round(TIME_S * 1e6)},
        axes("Gyroscope {X} (deg/s)", GYR, DEG),
        axes("Accelerometer {X} (g)"),
    ),
    "ROS": export(
        {"%time": UNIX_MS * 10**6},
        axes("field.angular_velocity.{x}", GYR),
        axes("field.linear_acceleration.{x}", ACC, G),
    ),
    "body axes": export(
        {"Frame #": np.arange(3000) + 1, "Time [s]": TIME_S},
        axes("ACC {X} [g]", names=["ml", "ap", "si"]),
        axes("GYR {X} [deg/s]", GYR, DEG, names=["ml", "ap", "si"]),
    ),
    "the freezing contest": export(
        {"Time": np.arange(3000)}, axes("Acc{X}", ACC, G, ["ml", "ap", "v"]), {"Turn": 0}, above="# fs = 100\n"
    ),
    "units in the names": export(
        {"timeMs": np.round(TIME_S * 1e3)}, axes("{x}_acc_mg", ACC, 1000), axes("gyro_{x}_dps", GYR, DEG)
    ),
    "several sensors": export(
        {"t": TIME_S},
        axes("imu_ankle_r_a{x}", None),
        axes("imu_ankle_l_a{x}", ACC, G),
        axes("imu_ankle_r_g{x}", None),
        axes("imu_ankle_l_g{x}", GYR),
    ),
    "two header rows": "sensor,right_ankle,,,left_ankle,,\ntime,acc_x,acc_y,acc_z,acc_x,acc_y,acc_z\n"
    + pd.DataFrame(np.c_[TIME_S, OTHER, TABLE[ACC]]).to_csv(index=False, header=False),
    "a row per sensor": pd.concat(
        [
            pd.DataFrame({"timestamp": UNIX_MS, "type": kind} | axes("{x}", own))
            for kind, own in (("ACC", ACC), ("GYRO", GYR), ("MAG", None))
        ]
    )
    .sort_values("timestamp", kind="stable")
    .to_csv(index=False),
}
WITH_GYROSCOPE = {
    "Axivity",
    "Shimmer",
    "Xsens",
    "Physics Toolbox",
    "WitMotion",
    "SensorLog",
    "x-io",
    "ROS",
    "body axes",
}
WITH_GYROSCOPE |= {"units in the names", "several sensors", "a row per sensor"}


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_with_nothing_declared(tmp_path, name, analysis):
    read = read_files(tmp_path, analysis, {"content": EXPORTS[name], "site": "left_ankle"})
    assert_whole(read)
    assert read.losses == []
    if analysis == "screening" and name in WITH_GYROSCOPE:
        assert_gyroscope(read)


def test_an_iphones_columns_give_the_same_feet_and_turns():
    values = simulate_walk(np.random.default_rng(0), Walker(), 40).signals["lower_back"]
    own = pd.DataFrame(values, columns=ACC + GYR)
    apples = own.assign(**-own[ACC]).rename(columns=lambda name: name.replace("acc_", "accelerometerAcceleration."))
    right, found = (
        pdbio.measure(table, site="lower_back", rate_hz=100, units={"gyr": "rad/s"}, freezing=False)
        for table in (own, apples)
    )
    assert set(right.steps["side"]) >= {"left", "right"}
    assert len(right.turns)
    assert found.steps["side"].tolist() == right.steps["side"].tolist()
    np.testing.assert_allclose(found.turns["angle_deg"], right.turns["angle_deg"], atol=0.1)


def test_how_each_column_was_read_is_said(tmp_path):
    assert read_files(tmp_path, "screening", EXPORTS["phyphox"]).sensor.columns == (
        "time: Time (s); acc: Acceleration x (m/s^2), Acceleration y (m/s^2), Acceleration z (m/s^2); "
        "not used: Absolute acceleration (m/s^2)"
    )


def test_a_file_for_each_sensor_makes_one_site(tmp_path):
    files = [
        {"content": export({"time": UNIX_MS}, axes("{x}", own, scale)), "path": path}
        for path, own, scale in (("Gyroscope.csv", GYR, 1), ("TotalAcceleration.csv", ACC, G), ("Gravity.csv", ACC, G))
    ]
    read = read_files(tmp_path, "screening", *files, units={"gyr": "rad/s"})
    assert_whole(read)
    assert_gyroscope(read)
    assert read.sensor.sensors == "acc, gyr"
    assert [loss.partition(":")[0] for loss in read.losses] == ["Gravity.csv"]


def test_columns_settle_the_rest(tmp_path):
    bare = "Device,ours\n" * 99 + TABLE.to_csv(index=False, header=False)
    assert_refused(read_files(tmp_path, "screening", bare), "no header", "columns")
    read = read_files(tmp_path, "screening", bare, columns={"time": 0, "acc": [1, 2, 3], "gyr": [4, 5, 6]})
    assert_whole(read)
    assert_gyroscope(read)
    assert_refused(read_files(tmp_path, "screening", bare, columns={"gyr": [5, 6, 7]}), "positions count from 0")
    named = export(axes("R{X}", None), axes("L{X}"), {"When": TIME_S})
    by_site = {"time": "when", "sites": {"LeftFoot": {"acc": ["LX", "LY", "LZ"]}}}
    assert_whole(read_files(tmp_path, "screening", {"content": named, "site": "left_foot"}, columns=by_site))
    assert_refused(read_files(tmp_path, "screening", named, columns={"acc": ["LX", "LY", "Lzz"]}), "no column 'Lzz'")
    assert_refused(
        read_files(tmp_path, "screening", {"content": EXPORTS["several sensors"], "site": "wrist"}), "columns"
    )


def saved(save, *arguments):
    save(buffer := io.BytesIO(), *arguments)
    return buffer.getvalue()


TRIAL = {"Acc": TABLE[ACC].to_numpy(), "Gyr": TABLE[GYR].to_numpy(), "Timestamp": UNIX_S + TIME_S}
CONTAINERS = {
    "gzip": gzip.compress(TABLE.to_csv(index=False).encode()),
    "CR": TABLE.to_csv(index=False, lineterminator="\r"),
    "aligned with spaces": TABLE.to_string(index=False),
    "Parquet": TABLE.to_parquet(),
    "Parquet with an index of dates": TABLE.set_index(pd.to_datetime(UNIX_MS, unit="ms", utc=True))
    .drop(columns="time")
    .to_parquet(),
    "NumPy": saved(np.save, TABLE.to_records(index=False)),
    "MATLAB": saved(savemat, {"data": {"rest": {"Ankle": TRIAL}, "walk": {"Ankle": TRIAL | {"Acc": OTHER}}}}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_any_container(tmp_path, name):
    read = read_files(tmp_path, "screening", CONTAINERS[name])
    assert_whole(read)
    assert_gyroscope(read)


@pytest.mark.parametrize("name", ["gzip", "Parquet", "NumPy", "MATLAB"])
def test_a_container_that_is_cut_off_is_named(tmp_path, name):
    assert_refused(read_files(tmp_path, "screening", CONTAINERS[name][:20_000]), "0.csv")


@pytest.mark.parametrize(
    "content",
    [
        ACTILIFE.format("", "00:00:15") + "0,12,0,1\n" * 900,
        export({"TimeStamp": text_stamps(np.arange(3000.0))}, {"axis1": 44, "axis2": 9, "axis3": 0, "steps": 0}),
    ],
    ids=["by its title", "by its columns"],
)
def test_activity_counts_are_named_as_such(tmp_path, content):
    assert_refused(read_files(tmp_path, "screening", content, rate_hz=30), "activity counts")


@pytest.mark.parametrize(
    "written", ["LeftWrist", "L wrist", "LWrist", "wrist_L", "leftwrist", "Left-Wrist", "WristLeft"]
)
def test_sites_become_a_pair(written):
    assert (site_name(written, {}), other_side(site_name(written, {}))) == ("left_wrist", "right_wrist")
    assert all(is_selected("left_wrist", [wanted]) for wanted in (written, "wrist"))
    assert site_name(written, {written.lower(): "watch"}) == "watch"


def test_other_sites_keep_their_names():
    names = ["l5", "lumbar", "lowerback", "leg", "wrist_left", "rib", "xi_0042"]
    assert [site_name(name, {}) for name in names] == names
