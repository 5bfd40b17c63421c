"""Daily life on real people. benchmarks/daily_life.py has the whole data sets, and these are their first few."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.signals import overlap
from support.daily import seconds_in, value
from support.data import real_data

UNITS = {"acc": "g", "gyr": "deg/s"}
SPAN = ["start_s", "end_s"]
pytestmark = pytest.mark.filterwarnings("ignore")


def measured(name, rows, **options):
    """Each recording's marked activities, with its measures."""
    data = real_data(name)
    marked = pd.read_csv(data / "reference_activities.csv")
    for row in pd.read_csv(data / "recordings.tsv", sep="\t")[rows].itertuples():
        found = pdbio.measure(data / row.path, site=row.site, task=row.segment, **{"units": UNITS} | options)
        yield marked.query("subject == @row.subject and record == @row.record"), found


def covered_s(true, found):
    return overlap(true[SPAN].to_numpy(), found[SPAN].to_numpy()).sum(axis=1)


def test_strangers_at_the_waist_walk_climb_lie_and_rise_as_marked():
    parts, freezes, rises = [], 0, 0
    for true, found in measured("hapt", slice(0, 24, 2), rate_hz=50):
        lying, chairs = found.timeline.query("state == 'lying'"), found.transitions.query("kind == 'sit_to_stand'")
        inside = {
            name: covered_s(true, own) for name, own in (("bout", found.bouts), ("lying", lying), ("rise", chairs))
        }
        parts.append(true.assign(time_s=true["end_s"] - true["start_s"], **inside))
        freezes, rises = freezes + len(found.freezes), rises + len(chairs)
    spans = pd.concat(parts)
    sums = spans.groupby(spans["activity"].str.replace("stairs_.*", "stairs", regex=True))[
        ["time_s", "bout", "lying"]
    ].sum()
    shares = sums.div(sums["time_s"], axis=0)
    assert (shares.loc["walking", "bout"] > 0.95, shares.loc["stairs", "bout"] < 0.25) == (True, True)
    assert (shares.loc["lying", "lying"] > 0.95, shares.loc["sitting", "lying"] < 0.1) == (True, True)
    marked = spans.query("activity == 'sit_to_stand'")
    assert 2 * (marked["rise"] > 0).sum() / (len(marked) + rises) > 0.85
    assert freezes <= 1  # in 1.2 h


@pytest.mark.parametrize(("activity", "state"), [("cycling_upright", "cycling"), ("running", "running")])
@pytest.mark.parametrize("site", ["chest", "right_thigh", "right_wrist"])
def test_sport_is_no_walk(activity, state, site):
    """The models were fitted on these people, so this guards only the way from a file to them."""
    found = pdbio.measure(real_data("dsads") / f"signals/p1/{activity}_task_{site}.csv", rate_hz=25, units=UNITS)
    assert (
        seconds_in(found, state) > (25 if "wrist" in site else 80),
        value(found, "walking_percent") < 10,
        len(found.freezes),
    ) == (True, True, 0)


def test_timed_up_and_go_from_a_wrist_and_a_pocket():
    errors_s = []
    for true, found in measured("tug-watch", slice(None, None, 11)):
        moving = true.query("activity != 'sitting'")
        errors_s.append(value(found, "tug_s") - (moving["end_s"].max() - moving["start_s"].min()))
        phases_s = found.tug.iloc[0].filter(regex="rise|walk|turn|sit_down")
        assert phases_s.isna().any() or phases_s.sum() == pytest.approx(value(found, "tug_s"))
        assert found.transitions["kind"].tolist() == ["sit_to_stand", "stand_to_sit"]
    assert np.abs(errors_s).mean() < 0.6


def test_nights_are_worn_and_hold_more_sleep_than_the_waking_between():
    found_s, marked_s = np.zeros((2, 2))
    for true, found in measured("ichi14-sleep", slice(0, 4), rate_hz=25, units={"acc": "g"}):
        is_sleep = true["activity"] != "awake"
        found_s += np.bincount(is_sleep, covered_s(true, found.timeline.query("state == 'asleep'")))
        marked_s += np.bincount(is_sleep, true["end_s"] - true["start_s"])
        assert covered_s(true, found.timeline.query("state == 'not_worn'")).sum() < 60
    waking, sleep = found_s / marked_s
    assert (sleep + 1 - waking) / 2 > 0.6


def test_patients_shuffles_stay_walking_and_turning_in_place_is_none():
    data = real_data("stanford-fog-6")
    for path in sorted(data.glob("signals/*/*lumbar.csv"))[::4]:
        assert value(pdbio.measure(path, rate_hz=128, units=UNITS, freezing=False), "walking_percent") > 75
    path = real_data("turning-fog") / "signals/SUB04/SUB04_1_turning_shank.csv"
    found = pdbio.measure(path, rate_hz=128, units=UNITS)
    assert (value(found, "walking_percent") < 5, (found.turns["steps"] == 0).any()) == (True, False)


def test_a_foot_without_gravity_has_no_speed_and_no_turn():
    found = pdbio.measure(real_data("truong-gait") / "signals/003/3-1_walk_left_foot.csv", rate_hz=100, units=UNITS)
    assert (found.bouts["speed_m_s"].isna().all(), len(found.bouts) > 0, len(found.turns)) == (True, True, 0)


@pytest.mark.parametrize("name", ["ax3_testfile.cwa", "ax6_testfile.cwa"])
def test_a_handled_device_has_no_tremor_and_repeats_nothing(name):
    found = pdbio.measure(real_data("wearables") / name, site="wrist")
    assert (value(found, "tremor_share"), len(found.repetitions)) == (0, 0)


def test_swing_is_that_of_motion_capture():
    data = real_data("gaitmap-gait")
    files = pd.read_csv(data / "recordings.tsv", sep="\t")
    feet = pd.concat(
        pdbio.read(data / row.path, site=row.site, rate_hz=204.8, units=UNITS) for row in files.itertuples()
    )
    true = pd.read_csv(data / "reference_strides.csv")
    swing = 100 * np.median((true["heel_strike_s"] - true["toe_off_s"]) / (true["end_s"] - true["start_s"]))
    bouts = pdbio.measure(feet, freezing=False).bouts.dropna(subset="swing_percent")
    assert bouts["swing_percent"].tolist() == pytest.approx([swing] * 2, abs=2)
    assert bouts["double_support_percent"].tolist() == pytest.approx([100 - 2 * swing] * 2, abs=4)


def test_a_thigh_gives_about_the_speed_that_the_chest_gives():
    def speed_m_s(site):
        paths = sorted(real_data("dsads").glob(f"signals/*/walking_task_{site}.csv"))
        return np.mean(
            [value(pdbio.measure(one, rate_hz=25, units=UNITS, freezing=False), "speed_m_s") for one in paths]
        )

    assert speed_m_s("right_thigh") == pytest.approx(
        speed_m_s("chest"), rel=0.2
    )  # off the treadmill that set the scale


@pytest.mark.parametrize("columns", [None, {"gyr": False}], ids=["with a gyroscope", "without"])
@pytest.mark.parametrize("worn", ["right_thigh", "chest"])
def test_a_phone_has_a_speed_only_where_a_gyroscope_shows_a_thigh(worn, columns):
    path = min(real_data("dsads").glob(f"signals/*/walking_task_{worn}.csv"))
    options = {"rate_hz": 25, "units": UNITS, "freezing": False, "columns": columns}
    phone, pocket = (pdbio.measure(path, site=site, **options) for site in ("phone", "phone_in_pocket"))
    assert value(phone, "cadence_per_min") == value(pocket, "cadence_per_min")
    if worn == "right_thigh" and not columns:
        assert value(phone, "speed_m_s") == value(pocket, "speed_m_s")
    else:
        assert phone.bouts[["speed_m_s", "stride_length_m"]].isna().all(axis=None)
        assert phone.steps["stride_length_m"].isna().all()
        assert any("call the site pocket, waist or chest" in note for note in phone.notes)
