"""From a file to its measures, without a study."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.commands._cli import main
from pdbio.errors import InputError
from pdbio.motor._wearing import site_in_name, wearing_of
from pdbio.simulate._motor import Walker, simulate_walk
from pdbio.simulate._motor_files import as_table
from pdbio.storage._result_tables import read_tsv
from support.data import real_data

WALK = simulate_walk(np.random.default_rng(0), Walker(), 30)
BACK = as_table(WALK.signals["lower_back"])


def test_read_gives_g_and_rad_s_on_the_files_clock_and_measure_takes_that(tmp_path):
    other = pd.DataFrame({"Time [ms]": 5000 + 1000 * BACK["time"]})
    other[[f"Acc {axis} [m/s2]" for axis in "XYZ"]] = 9.80665 * WALK.signals["lower_back"][:, :3]
    other[[f"Gyro {axis} [deg/s]" for axis in "XYZ"]] = np.degrees(WALK.signals["lower_back"][:, 3:])
    other.drop(index=range(500, 600)).to_csv(path := tmp_path / "p1 LowerBack.csv", index=False, sep=";")
    with pytest.warns(UserWarning, match="p1 LowerBack.csv"):
        table = pdbio.read(path)
    assert (set(table["site"]), len(table), table["time_s"].iloc[0]) == ({"lowerback"}, 2900, 5)
    np.testing.assert_allclose(table.iloc[500:, 2:], WALK.signals["lower_back"][600:], atol=1e-5)
    again, direct = pdbio.measure(table), pdbio.measure(path)
    np.testing.assert_allclose(again.steps["time_s"], direct.steps["time_s"], atol=1e-3)
    assert direct.bouts["end_s"].max() == pytest.approx(5 + WALK.strikes_s[-1], abs=1.3)


def test_the_command_prints_a_summary_and_writes_tables_and_a_picture(tmp_path, capsys):
    BACK.to_csv(tmp_path / "=walk.csv", index=False)
    assert main(["measure", str(tmp_path / "=walk.csv"), "--site", "L5", "--out", str(tmp_path / "out")]) == 0
    said = capsys.readouterr().out
    assert "Walking speed" in said
    assert "for a person of 1.7 m" in said
    assert read_tsv(tmp_path / "out/bouts.tsv")["cadence_per_min"].tolist() == pytest.approx([105], rel=0.02)
    assert "\n'=walk\t" in (tmp_path / "out/steps.tsv").read_text()
    assert (tmp_path / "out/recording.png").read_bytes().startswith(b"\x89PNG")


def test_a_taller_person_takes_longer_strides():
    short, tall = (
        pdbio.measure(BACK, site="lower_back", height_m=one, freezing=False).bouts.iloc[0] for one in (1.5, 2)
    )
    assert 1.15 < tall["stride_length_m"] / short["stride_length_m"] < 2 / 1.5
    assert "from height_m" in tall["assumed"]


def test_what_a_sensor_cannot_give_is_said_and_not_summed_up_as_zero():
    found = pdbio.measure(BACK.filter(regex="gyr|time"), site="lower_back")
    assert "lower_back: steps and turns need an accelerometer that feels gravity" in found.notes
    assert set(found.summary["measure"]) == {"frozen_percent", "freezes_per_hour"}


def test_days_are_summed_up_apart():
    midnight_s = pd.Timestamp("2024-03-02", tz="UTC").timestamp()
    fast = as_table(simulate_walk(np.random.default_rng(0), Walker(125), 30).signals["lower_back"])
    table = pd.concat(
        [BACK.assign(time=BACK["time"] + midnight_s - 100), fast.assign(time=fast["time"] + midnight_s + 100)]
    )
    found = pdbio.measure(table, site="lower_back", freezing=False, timezone="UTC")
    summary = found.summary.query("measure == 'cadence_per_min'")
    assert summary.set_index("day")["value"].to_dict() == pytest.approx(
        {"": 115, "2024-03-01": 105, "2024-03-02": 125}, abs=2
    )
    assert summary["based_on_s"].iloc[0] == pytest.approx(summary["based_on_s"].iloc[1:].sum())


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (BACK, {}, "say with site"),
        (BACK, {"site": "hat"}, "say with site"),
        (BACK, {"site": "lower_back", "height_m": 170}, "must be in metres"),
        (BACK, {"site": "lower_back", "units": {"gyr": "rpm"}}, "the choices are"),
        (BACK.drop(columns="time"), {"site": "lower_back"}, "rate_hz"),
        (BACK[:100], {"site": "lower_back"}, "too short"),
        (np.zeros((3, 500)), {"site": "wrist", "rate_hz": 100}, "must have the shape"),
        ("nowhere.csv", {}, "nowhere.csv: no such file"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(InputError, match=cause):
        pdbio.measure(data, **options)


@pytest.mark.parametrize(
    ("name", "part", "side"),
    [
        ("Test5_Trial1_walk_lower_back", "back", ""),
        ("p3-LeftFoot", "foot", "left"),
        ("wrist_left_day1", "hand", "left"),
        ("S01 right ankle 2", "shank", "right"),
        ("walk_lumbar", "back", ""),
        ("phone in hand", "hand", ""),
        ("wrist_and_ankle", None, ""),
        ("0001", None, ""),
    ],
)
def test_a_files_name_gives_its_site_only_if_it_is_plain(name, part, side):
    wearing = wearing_of(site_in_name(name))
    assert (wearing.part, wearing.side) == (part, side)


def test_real_strides_agree_with_motion_capture():
    folder = real_data("gaitmap-gait")
    true = pd.read_csv(folder / "reference_strides.csv").query("side == 'left'")
    steps = pdbio.measure(folder / "signals/1/1_walk_left_foot.csv", rate_hz=204.8, units={"gyr": "deg/s"}).steps
    pairs = pd.merge_asof(true, steps, left_on="heel_strike_s", right_on="time_s", direction="nearest")
    assert (pairs["time_s"] - pairs["heel_strike_s"]).abs().max() < 0.03
    assert (pairs["stride_length_m"] - pairs["length_m"]).abs().mean() < 0.05


def test_a_real_devices_own_file_is_read_and_measured():
    path = min(real_data("wearables").rglob("*.gt3x"), key=lambda one: one.name)
    found = pdbio.measure(path, site="left_wrist")
    assert found.tremor["duration_s"].sum() == pytest.approx(found.signals["usable_s"].sum(), rel=0.1)
    assert found.tremor["tremor_share"].max() < 0.05
