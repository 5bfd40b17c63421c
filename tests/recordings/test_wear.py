"""Rest and sleep are worn time. A device on a table and a broken sensor are not."""

import numpy as np
import pandas as pd
import pytest

from support.data import real_data
from support.planted import ACC, assert_refused, planted, read_files

RATE_HZ = 25
MOVING = planted(60, RATE_HZ)[ACC]
TILTED_G = (0.5, -0.3, 0.812)


def resting(minutes, posture_g=TILTED_G, noise_g=0.004, breath_g=0.0):
    time_s = np.arange(round(60 * minutes * RATE_HZ)) / RATE_HZ
    values = np.random.default_rng(1).normal(posture_g, noise_g, (len(time_s), 3))
    values[:, 0] += breath_g * np.sin(2 * np.pi * 0.25 * time_s)
    return pd.DataFrame(values.round(3), columns=ACC)


def read(tmp_path, *parts, rate_hz=RATE_HZ):
    return read_files(tmp_path, "measures", pd.concat(parts), rate_hz=rate_hz, units={"acc": "g"})


def coarse(table):
    return (table * 32).round() / 32


WORN = {
    "an hour in one posture": resting(60),
    "hours of breathing, flat on the back": resting(180, (0, 0, 1), breath_g=0.003),
    "a night with a turn each hour": pd.concat([resting(60, np.roll(TILTED_G, at)) for at in range(3)]),
    "a device that saves power": pd.concat([resting(1 / 6, (0, 0, 1)), resting(45, (0, 0, 1), noise_g=0)]),
    "a device that saves power briefly": pd.concat([resting(1 / 6), resting(1 / 12, noise_g=0), resting(1 / 6)]),
}
UNWORN = {
    "on its side for hours": resting(120),
    "flat on a table": resting(35, (0.02, -0.03, -1)),
    "a coarse sensor that flickers": coarse(resting(120, (0.515, -0.3, 0.812))),
    "asleep in a drawer": pd.concat([resting(1 / 6), resting(120, noise_g=0)]),
    "knocked once": pd.concat([resting(60), resting(1 / 60, noise_g=0.2), resting(60)]),
}


@pytest.mark.parametrize("rest", WORN)
def test_rest_is_kept(tmp_path, rest):
    found = read(tmp_path, MOVING, WORN[rest], MOVING)
    assert (len(found.parts), found.losses) == (1, [])
    assert found.sensor.usable_s == 120 + len(WORN[rest]) / RATE_HZ


@pytest.mark.parametrize("rest", UNWORN)
def test_a_device_that_was_taken_off_is_cut_out(tmp_path, rest):
    found = read(tmp_path, MOVING, UNWORN[rest], MOVING)
    assert found.sensor.unworn_s == pytest.approx(len(UNWORN[rest]) / RATE_HZ, abs=21)
    assert (len(found.parts), found.sensor.duration_s) == (2, 120 + len(UNWORN[rest]) / RATE_HZ)


@pytest.mark.parametrize("held_g", [TILTED_G, (0, 0, 0), (2, 2, -2)])
def test_a_sensor_that_dies_in_movement_is_cut_out(tmp_path, held_g):
    found = read(tmp_path, MOVING, resting(5, held_g, noise_g=0), MOVING)
    assert (found.sensor.masked_s, found.sensor.usable_s) == (300, 120)


@pytest.mark.parametrize("subject", ["p005", "p033", "p040"])
def test_a_real_night_is_kept_and_calibrated(tmp_path, subject):
    folder = real_data("ichi14-sleep")
    found = read(tmp_path, pd.read_csv(folder / f"signals/{subject}/night_lab_wrist.csv"))
    stages = pd.read_csv(folder / "reference_activities.csv").query("subject == @subject")
    start_s, end_s = stages["start_s"].min(), stages["end_s"].max()
    kept_s = sum(max(min(end_s, one.end_s) - max(start_s, one.start_s), 0) for one in found.parts)
    assert kept_s > 0.999 * (end_s - start_s)
    assert np.median(np.abs(np.linalg.norm(found.longest()[0], axis=1) - 1)) < 0.02


def real_hand(record):
    return pd.read_csv(next(real_data("unm-rest").glob(f"signals/*/{record}_rest_hand.csv")))


@pytest.mark.parametrize("record", ["s801-2", "s802-1"])
def test_real_sitting_is_worn_however_long(tmp_path, record):
    assert read(tmp_path, real_hand(record), rate_hz=100).sensor.notes == ""
    quiet = real_hand(record)[-12_000:]
    assert read(tmp_path, *[quiet, quiet[::-1]] * 10, rate_hz=100).sensor.usable_s == 2400


@pytest.mark.parametrize(("record", "fault"), [("s818-1", "not connected"), ("s907-1", "rail"), ("s8010-1", "rail")])
def test_real_faults_are_named(tmp_path, record, fault):
    assert_refused(read(tmp_path, real_hand(record), rate_hz=100), fault)


def test_the_slowest_rate_is_read(tmp_path):
    for table, settings in ((planted(60, 12.5), {}), (planted(60, 12.5)[ACC], {"rate_hz": 12.5})):
        found = read_files(tmp_path, "measures", table, **settings)
        assert (found.sensor.rate_hz, found.sensor.usable_s, found.losses) == (12.5, 60, [])


def test_a_stretch_lists_its_clipped_times(tmp_path):
    table = planted()
    table.loc[1000:1499, "acc_z"] = (8 * table["acc_z"] - 7).clip(-2, 2)
    (stretch,) = read_files(tmp_path, "measures", table).parts
    np.testing.assert_allclose(stretch.clipped_s["ankle"], [[10, 15]], atol=0.22)
