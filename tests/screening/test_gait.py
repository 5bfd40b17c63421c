from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation

from pdbio.screening._rotating import in_world_frame
from pdbio.screening._series import Series
from pdbio.screening.gait._frame import heading_by_distance, heading_by_steps
from pdbio.screening.gait._rhythm import NoWalkError, step_frequency_hz
from pdbio.screening.gait._walks import WalkOptions, frame_walk, upright_g
from pdbio.simulate._screening import simulate_person, simulate_stand, simulate_stroll
from support.data import real_data
from support.screening import clean, stroll

OPTIONS = WalkOptions("steps", True, 0.5)
TIME_S = np.arange(3000) / 100


def turned(acc_g, angle_rad):
    return Rotation.from_euler("z", angle_rad).apply(acc_g)


def test_steps_find_the_heading_where_double_integration_drifts():
    def errors_deg(bias_g):
        rows = []
        for seed, heading_rad in enumerate(np.linspace(0, 6, 20)):
            _, acc_g = stroll(seed, heading_rad=heading_rad, bias_g=bias_g)
            found = heading_by_steps(acc_g, step_frequency_hz(acc_g)), heading_by_distance(acc_g)
            rows.append([abs(np.angle(complex(*one) * np.exp(-1j * heading_rad), deg=True)) for one in found])
        return np.median(rows, axis=0)

    assert errors_deg(0).max() < 5
    by_steps, by_distance = errors_deg(0.01)
    assert by_steps < 2 < 15 < by_distance


@settings(max_examples=25)
@given(st.integers(0, 999), st.floats(1.1, 2.8), st.floats(0.4, 0.8))
def test_planted_cadence_speed_and_asymmetry_are_measured(seed, step_hz, step_length_m):
    random = np.random.default_rng(seed)
    person = replace(simulate_person(random, 1), step_hz=step_hz, step_length_m=step_length_m, asymmetry=0.1)
    _, measures = frame_walk(simulate_stroll(random, person, TIME_S, seed).acc_g, OPTIONS)
    assert measures["cadence_per_min"] == pytest.approx(60 * step_hz, rel=0.03)
    assert measures["stride_frequency_hz"] == pytest.approx(step_hz / 2, rel=0.06)
    assert measures["speed_m_s"] == pytest.approx(step_hz * step_length_m, rel=0.1)
    assert measures["step_time_asymmetry_percent"] == pytest.approx(10, abs=3.5)


@pytest.mark.parametrize("heading", ["steps", "distance"])
def test_a_turn_or_the_other_pocket_gives_the_same_walk(heading):
    options, (_, acc_g) = replace(OPTIONS, heading=heading), stroll(3, severity=1)
    walk_g, measures = frame_walk(acc_g, options)
    for other_g in (turned(acc_g, 2.2), turned(acc_g * [1, -1, 1], 4)):
        other_walk_g, other_measures = frame_walk(other_g, options)
        np.testing.assert_allclose(other_walk_g, walk_g, atol=1e-9)
        assert other_measures == pytest.approx(measures)


def test_gravity_shows_the_vertical_in_either_sign():
    _, acc_g = stroll(4)
    expected = frame_walk(acc_g, OPTIONS)[1]["cadence_per_min"]
    for sign in (1, -1):
        worn = Series("p", "r", "s", "x", {"acc": Rotation.random(rng=1).apply(sign * (acc_g + np.array([0, 0, 1])))})
        assert frame_walk(upright_g(worn, False), OPTIONS)[1]["cadence_per_min"] == pytest.approx(expected, rel=0.01)
    with pytest.raises(NoWalkError, match="vertical"):
        upright_g(Series("p", "r", "s", "x", {"acc": acc_g}), False)


def test_a_pause_is_no_step():
    person, acc_g = stroll(5)
    _, measures = frame_walk(np.vstack([acc_g, np.zeros((1000, 3)), acc_g]), OPTIONS)
    assert measures["cadence_per_min"] == pytest.approx(60 * person.step_hz, rel=0.03)
    assert measures["walking_s"] < 40


@pytest.mark.parametrize("kind", ["standing", "tremor", "noise", "fumbling", "one jolt", "zeros"])
@pytest.mark.parametrize("seconds", [5, 12, 30])
def test_what_is_no_walk_gets_no_cadence(kind, seconds):
    for seed in range(15):
        random = np.random.default_rng(seed)
        time_s = TIME_S[: 100 * seconds]
        noise = random.normal(size=(len(time_s), 3))
        acc_g = {
            "standing": simulate_stand(random, simulate_person(random, 0), time_s).acc_g,
            "tremor": 0.3 * np.sin(2 * np.pi * random.uniform(3.8, 7) * time_s)[:, None] + 0.01 * noise,
            "noise": 0.3 * noise,
            "fumbling": signal.lfilter([0.05], [1, -0.95], noise, axis=0),
            "one jolt": noise * (0.005 + (np.abs(time_s - 2) < 0.3)[:, None]),
            "zeros": 0 * noise,
        }[kind]
        with pytest.raises(NoWalkError):
            frame_walk(acc_g, OPTIONS)


def test_real_pocket_walks_get_the_cadence_of_the_thighs_swing_and_standing_none(tmp_path):
    rows = []
    for series in map(in_world_frame, clean(real_data("motionsense"), tmp_path).every_series):
        acc_g = upright_g(series, True)
        if series.segment == "rest":
            with pytest.raises(NoWalkError):
                frame_walk(acc_g, OPTIONS)
            continue
        measures = frame_walk(acc_g, OPTIONS)[1]
        assert frame_walk(turned(acc_g, len(rows)), OPTIONS)[1] == pytest.approx(measures)
        frequency_hz, power = signal.periodogram(series.values["gyr"].T, 100, "hann", 16384)
        strides = (frequency_hz > 0.5) & (frequency_hz < 1.4)
        rows.append(measures["cadence_per_min"] / (120 * frequency_hz[strides][power.sum(axis=0)[strides].argmax()]))
    ratios = pd.Series(rows)
    assert len(ratios) == 120
    assert ratios.between(0.95, 1.05).mean() >= 0.9
    assert ratios.between(0.8, 1.25).all()
