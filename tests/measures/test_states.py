"""What the person is doing, on simulated signals whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from pdbio.measures import _freezes, _spans
from pdbio.measures._tasks import task_named
from pdbio.simulate._freezing import simulate_walk as walk_with_freezes
from pdbio.simulate._motor import felt, simulate_tapping
from support.daily import band, changing, measure, posed, resting, ride, seconds_in, trembling, value, walk


def morning():
    """Walk, sit down at 50 s, rise at 82 s, walk, lie down at 124 s and get up at 167 s."""
    sit, rise = changing(2, 0, -20, -0.4, 25), changing(2, -20, 0, 0.4, 35)
    bed = [changing(3, 0, -90, -0.5), resting(40, -90), changing(3, -90, 0, 0.5)]
    return np.vstack([walk(50)[:, :3], sit, resting(30, -20), rise, walk(40)[:, :3], *bed, resting(10)])


def test_the_timeline_covers_the_recording_once_and_its_walking_is_the_bouts():
    found = measure(np.vstack([morning(), np.full((2000, 3), np.nan), resting(20)]), "lower_back")
    spans = found.timeline
    assert (spans["start_s"].iloc[0], spans["end_s"].iloc[-1]) == pytest.approx((0, 220), abs=0.02)
    np.testing.assert_array_equal(spans["start_s"][1:], spans["end_s"][:-1])
    walks = spans.query("state == 'walking'")
    np.testing.assert_allclose(walks[["start_s", "end_s"]], found.bouts[["start_s", "end_s"]])
    assert [seconds_in(found, state) for state in ("lying", "not_worn")] == pytest.approx([42, 20], abs=2)
    assert value(found, "walking_percent") == pytest.approx(100 * seconds_in(found, "walking") / 200, rel=1e-3)


@pytest.mark.parametrize("rate_hz", [100, 12.5])
def test_rising_sitting_and_lying_down_are_found_when_they_happen(rate_hz):
    values = Rotation.random(rng=1).apply(morning()) + np.array(
        [0.02, -0.02, 0.02]
    )  # a sensor with an error of its own
    found = measure(values[:: round(100 / rate_hz)], "lower_back", rate_hz=rate_hz).transitions
    assert found["kind"].tolist() == ["stand_to_sit", "sit_to_stand", "stand_to_lie", "lie_to_stand"]
    assert ((found["start_s"] + found["end_s"]) / 2).tolist() == pytest.approx([51, 83, 125.5, 168.5], abs=0.5)


def test_a_slower_rise_takes_longer_and_a_thigh_tells_it_too():
    def rise_s(site, seconds):
        seated_deg = 80 if site == "thigh" else -20
        values = np.vstack(
            [resting(10, seated_deg), changing(seconds, seated_deg, 0, 0.4, 0 if site == "thigh" else 35)]
        )
        return value(measure(np.vstack([values, walk(30)[:, :3]]), site), "sit_to_stand_s")

    for site in ("lower_back", "thigh"):
        assert 1.5 * rise_s(site, 1.2) < rise_s(site, 3) < 3


def test_five_rises_in_a_named_task_need_no_rest_between():
    cycle = [changing(1.2, -10, 0, 0.4, 30), changing(1.2, 0, -10, -0.4, 30)]
    found = measure(np.vstack([resting(4, -10), *cycle * 5, resting(4, -10)]), "lower_back", task="5xSTS")
    assert found.transitions["kind"].tolist() == ["sit_to_stand", "stand_to_sit"] * 5


@pytest.mark.parametrize("site", ["lower_back", "left_ankle", "wrist"])
def test_neither_noise_nor_a_ride_is_a_walk_or_a_freeze(site):
    noises = [np.random.default_rng(0).normal([0, 0, 1], size_g, (6000, 3)) for size_g in (0.05, 0.1)]
    for values in (*noises, *map(ride, range(4))):
        found = measure(values, site)
        assert (len(found.bouts), len(found.freezes), len(found.transitions)) == (0, 0, 0)


def test_trembling_legs_freeze_when_upright_and_not_in_bed():
    truth = walk_with_freezes(np.random.default_rng(0), 120, 100)
    upright = truth.acc_g["ankle"]
    found = measure(upright, "left_ankle")
    middles_s = (found.freezes["start_s"] + found.freezes["end_s"]) / 2
    assert truth.frozen[(100 * middles_s).astype(int)].tolist() == [True, True]
    assert value(found, "frozen_percent") + value(found, "walking_percent") <= 100
    across = np.cross(upright.mean(axis=0), [1, 1, 0])
    in_bed = Rotation.from_rotvec(np.pi / 2 * across / np.linalg.norm(across)).apply(upright[truth.frozen])
    later = measure(np.vstack([upright, in_bed, in_bed]), "left_ankle")
    assert later.freezes["end_s"].max() < 123


def test_freezes_do_not_depend_on_how_many_windows_are_scored_at_a_time(monkeypatch):
    values = walk_with_freezes(np.random.default_rng(0), 400, 100).acc_g["ankle"]
    whole = measure(values, "left_ankle").freezes
    monkeypatch.setattr(_freezes, "_MOST_WINDOWS", 70)
    assert len(whole) >= 2
    pd.testing.assert_frame_equal(measure(values, "left_ankle").freezes, whole, atol=1e-5)


@pytest.mark.parametrize("rise_m", [0.34, -0.34])
def test_a_foot_leaves_stairs_out_of_its_walking(rise_m):
    time_s, (forward_m, up_m, pitch_rad) = np.arange(4000) / 100, np.zeros((3, 4000))
    for stride in range(28):
        part = np.clip((time_s - 3 - 1.2 * stride) / 0.7, 0, 1)
        done, arch = part**3 * (10 - 15 * part + 6 * part**2), np.sin(np.pi * part) ** 2
        forward_m += (1.3 if stride < 14 else 0.56) * done
        up_m += (stride >= 14) * rise_m * done + 0.1 * arch**2
        pitch_rad += 0.9 * arch * np.sin(2 * np.pi * part)
    path_m = np.column_stack([forward_m, 0 * up_m, up_m])
    found = measure(felt(np.random.default_rng(0), path_m, Rotation.from_euler("Y", pitch_rad[:, None])), "right_foot")
    assert value(found, "stride_length_m") == pytest.approx(1.3, rel=0.03)
    assert seconds_in(found, "stairs") == pytest.approx(14 * 1.2, abs=2)


@pytest.mark.parametrize(("swing_deg", "rate_hz"), [(0, 100), (30, 100), (30, 12.5)])
@pytest.mark.parametrize("cadence", [80, 120])
def test_a_wrist_counts_steps_whether_or_not_the_arm_swings(cadence, swing_deg, rate_hz):
    values = walk(68, "right_wrist", cadence_per_min=cadence, arm_swing_deg=swing_deg)[:: round(100 / rate_hz), :3]
    found = measure(values, "wrist", rate_hz=rate_hz)
    assert (found.bouts["steps"].sum(), value(found, "cadence_per_min")) == pytest.approx((cadence, cadence), rel=0.05)
    assert found.bouts[["speed_m_s", "stride_time_cv_percent"]].isna().all(axis=None)
    assert found.tremor.empty == (rate_hz < 20)


def test_a_foot_at_25_hz_has_its_cadence_and_no_speed():
    found = measure(resample_poly(walk(site="left_foot"), 1, 4, padtype="line"), "left_foot", rate_hz=25)
    assert value(found, "cadence_per_min") == pytest.approx(105, rel=0.02)
    assert found.bouts["speed_m_s"].isna().all()
    assert found.steps["stride_length_m"].isna().all()
    assert "25 Hz is too low a rate for stride length" in " ".join(found.notes)


def test_a_tremor_is_one_of_rest_only_while_the_hand_stays_where_it_is():
    at_rest = np.vstack([resting(30), trembling(resting(40)), resting(30), trembling(resting(20))])
    found = measure(at_rest, "wrist")
    np.testing.assert_allclose(found.tremor_episodes[["start_s", "end_s"]], [[30, 70], [100, 120]], atol=1.5)
    assert found.minutes["tremor_share"].tolist() == pytest.approx([0.5, 0.5], abs=0.04)
    assert found.minutes["vigour_mg"].max() < 10
    brushing = trembling(posed(band(np.random.default_rng(0), 60, 0.05, 0.4, 12)), 0.3, 4.5)
    assert value(measure(brushing, "wrist"), "tremor_share") < 0.05
    assert value(measure(brushing, "wrist", task="finger to nose"), "tremor_share") > 0.9


def test_vigour_is_the_size_of_slow_movement():
    found = measure(trembling(resting(120), 0.2, 1.5), "wrist")
    assert found.minutes["vigour_mg"].tolist() == pytest.approx([200 / np.sqrt(2)] * 2, rel=0.05)


def test_a_rhythm_is_a_repeated_movement_only_in_a_named_task():
    taps = simulate_tapping(np.random.default_rng(0), 2, 40, 0, 12)
    assert [len(measure(taps, "finger", task=task).repetitions) for task in ("", "eating", "FingerTapping")] == [
        0,
        0,
        1,
    ]


def test_sway_is_that_of_the_planted_lean():
    time_s = np.arange(3000) / 100
    values = posed(1.0 * np.sin(2 * np.pi * 0.5 * time_s)) + np.outer(
        0.005 * np.cos(2 * np.pi * 0.5 * time_s), (0, 1, 0)
    )
    ((_, sway),) = measure(Rotation.random(rng=0).apply(values), "lower_back", task="standing").sway.iterrows()
    wide, narrow = 9.81 * np.array([np.radians(1), 0.005]) / np.sqrt(2)
    expected = {"rms_m_s2": np.hypot(wide, narrow), "area_m2_s4": np.pi * 5.991 * wide * narrow}
    assert sway[list(expected)].to_dict() == pytest.approx(expected, rel=0.06)
    assert sway["frequency_hz"] == pytest.approx(0.5, abs=0.08)
    assert measure(values, "lower_back").sway.empty


def test_timed_up_and_go_is_not_timed_where_nobody_moves_or_it_is_done_twice():
    assert "too little movement" in " ".join(measure(resting(20), "lower_back", task="tug").notes)
    twice = np.vstack([walk(20)[:, :3], resting(30), walk(20)[:, :3]])
    found = measure(twice, "lower_back", task="tug")
    assert (found.tug.empty, "2 spells" in " ".join(found.notes)) == (True, True)


@pytest.mark.parametrize(
    ("name", "task"),
    [("TUG_2", "tug"), ("TimedUpAndGo", "tug"), ("stuttgart", ""), ("sit_to_stand", "chair rises"), ("standard", "")],
)
def test_a_task_is_known_by_whole_words(name, task):
    assert task_named("visit 1", name) == task


@pytest.mark.parametrize("site", ["lower_back", "wrist"])
def test_the_length_of_a_block_changes_no_state_or_event(monkeypatch, site):
    whole = measure(morning(), site)
    monkeypatch.setattr(_spans, "BLOCK_S", 40)
    in_blocks = measure(morning(), site)
    for name in ("timeline", "transitions", "steps"):
        pd.testing.assert_frame_equal(getattr(in_blocks, name), getattr(whole, name), atol=0.06)
