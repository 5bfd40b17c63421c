"""A stated unit is held against the signal, and nothing is guessed."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.formats.sensors._recording import DEFAULT, STUDY, Stated
from pdbio.learning import FORMAT_VERSION
from pdbio.recordings._gyr_units import Motion, _doubt
from support.data import real_data
from support.planted import ACC, ANALYSES, GYR, G, assert_gyroscope, assert_refused, assert_whole, planted, read_files
from support.workflow import ROOT

STORED = ROOT / "tests/stored/format_1"
TABLE, BOTH = planted(), planted(gyroscope=True)
IN_DEGREES = BOTH.assign(**np.degrees(BOTH[GYR]))
FREE = TABLE.assign(**(TABLE[ACC] - TABLE[ACC].mean()))


def scaled(table, factor):
    return table.assign(**(table[ACC] * factor))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_unit_comes_from_the_listing_the_header_a_row_the_study_or_gravity(tmp_path, analysis):
    in_mg = scaled(TABLE, 1000)
    with_row = "time,acc_x,acc_y,acc_z\ns,mg,mg,mg\n" + in_mg.to_csv(index=False, header=False)
    in_header = in_mg.rename(columns={name: f"{name} [mg]" for name in ACC})
    for file in ({"content": in_mg, "acc_unit": "mg"}, in_header, with_row):
        read = read_files(tmp_path, analysis, file, units={"acc": "m/s2"})
        assert_whole(read)
        assert (read.sensor.acc_unit, read.sensor.gravity, read.losses) == ("mg", True, [])
    assert_whole(read_files(tmp_path, analysis, in_mg, units={"acc": "mg"}))
    read = read_files(tmp_path, analysis, scaled(TABLE, G))
    assert_whole(read)
    assert "in m/s2, as the size of gravity" in read.said


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize(
    ("factor", "declared", "words"),
    [
        (1, "m/s2", "units: {acc: g}"),
        (G, "g", "units: {acc: m/s2}"),
        (G, "mg", "units: {acc: m/s2}"),
        (1000, "m/s2", "units: {acc: mg}"),
        (1024, None, "units: {acc: mg}"),
        (16384, None, "raw counts"),
        (256, "m/s2", "raw counts"),
    ],
)
def test_a_unit_that_gravity_contradicts_is_refused_with_its_key(tmp_path, analysis, factor, declared, words):
    assert_refused(read_files(tmp_path, analysis, scaled(TABLE, factor), units={"acc": declared}), words)


def test_a_wrong_header_gives_way_to_a_right_study(tmp_path):
    wrong = scaled(TABLE, G).rename(columns={name: f"{name} (g)" for name in ACC})
    read = read_files(tmp_path, "screening", wrong, units={"acc": "m/s2"})
    assert_whole(read)
    assert "though the file says g" in read.losses[0]


def test_without_gravity_the_unit_must_be_stated(tmp_path):
    vendors = FREE.rename(columns={name: name.replace("acc", "LinearAccel") for name in ACC})
    assert_refused(read_files(tmp_path, "screening", vendors), "no gravity", "units: {acc:")
    assert_refused(read_files(tmp_path, "screening", scaled(FREE, G)), "no gravity", "units: {acc:")
    assert_refused(read_files(tmp_path, "screening", FREE), "no gravity", "units: {acc:")
    read = read_files(tmp_path, "screening", scaled(FREE, G), units={"acc": "m/s2"})
    np.testing.assert_allclose(read.acc_g()[0], FREE[ACC], atol=1e-6)
    assert (read.sensor.gravity, read.losses) == (False, [])
    assert_refused(read_files(tmp_path, "freezing", FREE), "must include gravity")


@pytest.mark.parametrize("analysis", ["screening", "freezing", "measures"])
def test_an_accelerometer_of_unknown_unit_does_not_cost_the_gyroscope(tmp_path, analysis):
    read = read_files(tmp_path, analysis, BOTH.assign(**FREE[ACC]), units={"gyr": "rad/s"})
    assert (read.sensor.sensors, read.sensor.left_out) == ("gyr", "acc")


def test_what_read_returns_keeps_its_units_without_gravity():
    signal = pdbio.read(scaled(FREE, G), site="wrist", units={"acc": "m/s2"})
    np.testing.assert_allclose(pdbio.read(signal)[ACC], FREE[ACC], atol=1e-5)


def test_only_models_of_an_earlier_format_get_units_without_proof(tmp_path):
    models = shutil.copytree(STORED / "screening/models", tmp_path / "models")
    resting = at_rest(0.25)
    file = {"content": resting.assign(**(resting[ACC] - resting[ACC].mean())), "site": "left_wrist"}
    read = read_files(tmp_path / "earlier", "screening", file, model_from=str(models))
    assert (read.sensor.acc_unit, read.sensor.gyr_unit) == ("g", "rad/s")
    index = json.loads((models / "index.json").read_text())
    (models / "index.json").write_text(json.dumps(index | {"format_version": FORMAT_VERSION}))
    read = read_files(tmp_path / "current", "screening", file, model_from=str(models))
    assert_refused(read, "units: {acc:", "units: {gyr:")


@pytest.mark.parametrize("slower", [1, 0.1])
def test_degrees_taken_for_radians_cost_only_the_gyroscope(tmp_path, slower):
    """Slow turns could be radians by their size. Only the accelerometer shows that they are not."""
    table = IN_DEGREES.assign(**(IN_DEGREES[GYR] * slower), acc_y=BOTH["acc_y"] * slower)
    read = read_files(tmp_path, "screening", table)
    assert list(read.parts[0].values) == ["acc"]
    assert "units: {gyr: deg/s}" in read.losses[0]


def test_a_gyroscope_is_right_once_declared_and_checked_both_ways(tmp_path):
    assert_gyroscope(read_files(tmp_path, "screening", IN_DEGREES, units={"gyr": "deg/s"}))
    assert_gyroscope(read_files(tmp_path, "screening", {"content": IN_DEGREES, "gyr_unit": "°/s"}))
    assert "units: {gyr: rad/s}" in read_files(tmp_path, "screening", BOTH, units={"gyr": "deg/s"}).losses[0]
    assert_refused(read_files(tmp_path, "screening", IN_DEGREES.drop(columns=ACC)), "units: {gyr: deg/s}")


def test_a_gyroscope_in_a_file_of_its_own_is_checked_against_the_accelerometers(tmp_path):
    slow = IN_DEGREES[["time", *GYR]].assign(**(IN_DEGREES[GYR] * 0.1))
    read = read_files(
        tmp_path, "screening", {"content": slow, "path": "gyro.csv"}, TABLE.assign(acc_y=TABLE["acc_y"] * 0.1)
    )
    assert "units: {gyr: deg/s}" in read.losses[0]


def test_freezing_does_not_mind_a_gyroscope_that_it_does_not_use(tmp_path):
    assert read_files(tmp_path / "a", "freezing", IN_DEGREES, sensors=["acc"]).losses == []
    both = read_files(tmp_path / "b", "freezing", IN_DEGREES)
    assert len(both.parts) == 1
    assert "units: {gyr: deg/s}" in both.losses[0]


@pytest.mark.parametrize(("name", "rate_hz"), [("turning-fog", 128), ("mobilised-gait", 100), ("stanford-fog-6", 128)])
def test_real_gyroscopes_pass_in_their_own_unit_and_in_no_other(name, rate_hz):
    for path in sorted(real_data(name).glob("signals/*/*.csv")):
        table = pd.read_csv(path, nrows=12 * rate_hz)
        windows = len(table) // (2 * rate_hz)
        acc_g, deg_s = (table[own].to_numpy()[: windows * 2 * rate_hz].T.reshape(3, windows, -1) for own in (ACC, GYR))
        claims = Stated("rad/s", DEFAULT), Stated("deg/s", STUDY)
        right = [_doubt(np.radians(deg_s), claim, Motion(acc_g, True), rate_hz) for claim in claims]
        assert right == ["", ""], path
        assert _doubt(deg_s, claims[0], Motion(acc_g, True), rate_hz), path


def at_rest(gyr_noise):
    values = np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], [0.003] * 3 + [gyr_noise] * 3, (3000, 6))
    return BOTH.assign(**dict(zip(ACC + GYR, values.T, strict=True)))


@pytest.mark.parametrize("analysis", [*ANALYSES, "measures"])
@pytest.mark.parametrize("gyr_noise", [0.004, 0.25])
def test_an_unstated_unit_that_nothing_proves_is_not_guessed(tmp_path, analysis, gyr_noise):
    read = read_files(tmp_path, analysis, at_rest(gyr_noise))
    assert (read.sensor.sensors, "units: {gyr: deg/s}" in read.losses[0]) == ("acc", True)
    assert read_files(tmp_path, analysis, at_rest(gyr_noise), units={"gyr": "deg/s"}).sensor.sensors == "acc, gyr"
    assert_refused(read_files(tmp_path, analysis, BOTH.drop(columns=ACC)), "nothing states its unit")


@pytest.mark.parametrize("name", ["voisard-gait", "turning-fog", "mobilised-gait"])
def test_real_accelerometers_prove_radians_and_never_take_degrees_for_them(tmp_path, name):
    for path in sorted(real_data(name).glob("signals/*/*.csv"))[::7]:
        table = pd.read_csv(path, nrows=6000)[ACC + GYR]
        found = [
            read_files(tmp_path, "screening", one, rate_hz=128 if name == "turning-fog" else 100).sensor.sensors
            for one in (table.assign(**np.radians(table[GYR])), table)
        ]
        assert found == ["acc, gyr", "acc"], path


def test_a_tapping_fingers_peak_is_believed_in_a_declared_unit(tmp_path):
    taps = BOTH[["time", *GYR]].assign(gyr_x=83 * np.sin(2 * np.pi * 3.1 * BOTH["time"]) ** 9)
    read = read_files(tmp_path, "screening", taps, units={"gyr": "rad/s"})
    assert read.parts[0].values["gyr"].max() == pytest.approx(83, abs=0.1)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_gyroscope_can_be_left_out(tmp_path, analysis):
    read = read_files(tmp_path, analysis, IN_DEGREES, columns={"gyr": False})
    assert_whole(read)
    assert (read.sensor.sensors, read.losses) == ("acc", [])


def test_a_unit_that_changes_within_a_file_is_refused(tmp_path):
    table = scaled(TABLE, np.where(TABLE[["time"]] > 20, G, 1))
    assert_refused(read_files(tmp_path, "screening", table, units={"acc": "g"}), "in g and in m/s2")


def test_a_gyroscopes_raw_counts_are_not_taken_for_degrees(tmp_path):
    read = read_files(tmp_path, "screening", BOTH.assign(**(IN_DEGREES[GYR] * 16.4).round()), units={"gyr": "deg/s"})
    assert (list(read.parts[0].values), "raw counts" in read.losses[0]) == (["acc"], True)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_someone_who_jumps_feels_gravity_on_average(tmp_path, analysis):
    push = np.clip(np.sin(2 * np.pi * 2 * TABLE["time"]), 0, None)
    jumping = FREE.assign(**(FREE[ACC] / 10)).assign(acc_z=lambda rows: rows["acc_z"] + push / push.mean())
    assert np.median(np.linalg.norm(jumping[ACC], axis=1)) < 0.5
    sensor = read_files(tmp_path, analysis, jumping).sensor
    assert (sensor.acc_unit, sensor.gravity) == ("g", True)
