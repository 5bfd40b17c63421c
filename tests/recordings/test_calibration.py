"""Still moments correct a sensor for the measures, where they determine its errors, and never for stored models."""

import numpy as np
import pandas as pd
import pytest

from support.data import real_data
from support.planted import ACC, GYR, planted, read_files

GAINS, OFFSETS_G = np.array([1.05, 0.96, 1.02]), np.array([0.06, -0.04, 0.1])
UNITS = {"acc": "g", "gyr": "deg/s"}


def held(directions):
    """Half a minute in each, at 25 Hz: the truth, and what a sensor with errors reads."""
    true_g = np.repeat(directions / np.linalg.norm(directions, axis=1, keepdims=True), 750, axis=0)
    true_g += np.random.default_rng(0).normal(0, 0.004, true_g.shape)
    return true_g, pd.DataFrame(true_g * GAINS + OFFSETS_G, columns=ACC)


@pytest.mark.parametrize("directions", [np.random.default_rng(1).normal(size=(20, 3)), np.r_[np.eye(3), -np.eye(3)]])
def test_postures_all_round_calibrate_the_accelerometer(tmp_path, directions):
    true_g, table = held(directions)
    read = read_files(tmp_path, "measures", table, rate_hz=25)
    np.testing.assert_allclose(read.acc_g()[0], true_g, atol=0.003)
    assert "was calibrated" in read.sensor.notes
    np.testing.assert_allclose(read_files(tmp_path, "freezing", table, rate_hz=25).acc_g()[0], table, atol=1e-6)


AROUND = np.linspace(0, 6, 20)


@pytest.mark.parametrize(
    "directions",
    [
        np.abs(np.random.default_rng(1).normal(size=(20, 3))),
        np.outer(np.cos(AROUND), [1, -1, 0]) / 2**0.5 + np.outer(np.sin(AROUND), [1, 1, -2]) / 6**0.5,
    ],
    ids=["one octant", "one circle"],
)
def test_postures_that_do_not_determine_it_change_nothing(tmp_path, directions):
    _, table = held(directions)
    np.testing.assert_allclose(read_files(tmp_path, "measures", table, rate_hz=25).acc_g()[0], table, atol=1e-6)


def standing_then_moving(still_s):
    table = planted(gyroscope=True)
    table[GYR] = np.degrees(table[GYR])
    rest = np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], [0.004] * 3 + [0.3] * 3, (100 * still_s, 6))
    table.loc[table.index[: len(rest)], ACC + GYR] = rest
    return table


@pytest.mark.parametrize("still_s", [3, 25])
@pytest.mark.parametrize("offset_deg_s", [(8, -4, 8), (1, 0, 0), (-25, 20, 3)])
def test_rest_gives_the_gyroscopes_offset(tmp_path, offset_deg_s, still_s):
    true = standing_then_moving(still_s)
    table = true.assign(**(true[GYR] + np.array(offset_deg_s)))
    read = read_files(tmp_path, "measures", table, units=UNITS)
    np.testing.assert_allclose(np.degrees(read.parts[0].gyr_rad_s[:][:, 0]), true[GYR], atol=0.1)
    assert "offset" in read.sensor.notes
    (stretch,) = read_files(tmp_path, "freezing", table, units=UNITS).parts
    np.testing.assert_allclose(np.degrees(stretch.gyr_rad_s[:][:, 0]), table[GYR], atol=1e-3)


def test_a_patients_slow_moments_are_no_offset(tmp_path):
    for name in ("SUB19/SUB19_2", "SUB21/SUB21_3"):
        table = pd.read_csv(real_data("turning-fog") / f"signals/{name}_turning_shank.csv")
        assert "offset" not in read_files(tmp_path, "measures", table, rate_hz=128, units=UNITS).sensor.notes


def test_a_steady_turn_in_movement_is_no_offset(tmp_path):
    table = planted(gyroscope=True).assign(gyr_x=0.01 * np.sin(np.arange(3000)), gyr_y=0.0, gyr_z=0.2)
    (stretch,) = read_files(tmp_path, "measures", table, units={"gyr": "rad/s"}).parts
    assert stretch.gyr_rad_s[:][:, 0, 2].mean() == pytest.approx(0.2)
