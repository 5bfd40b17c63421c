"""Minutes, hours, days and doses, on simulated days at a wrist and on planted bouts."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.errors import InputError
from pdbio.formats.text import Table
from pdbio.measures._doses import read_doses
from pdbio.measures._summary import summaries
from pdbio.measures._tables import Collector
from support.daily import resting, seconds_in, trembling, value, walk

HOUR_S, DAY_S = 3600, 86_400
MIDNIGHT_S = pd.Timestamp("2024-03-04", tz="UTC").timestamp()
KEYS = ("p", "home", "", "lower_back")


@pytest.fixture(scope="module")
def home():
    """From 22:00 to 23:00 of the next day in Berlin, where the clocks go back that night: 26 hours at 20 Hz.

    The wearer sleeps from 23:00 to 7:00, and else walks for a minute in every ten, with a tremor from 9:00 to 10:00.
    """
    steps = walk(68, "right_wrist", cadence_per_min=100)[::5, :3]

    def ten_minutes(seed, trembles):
        rest = np.vstack([resting(133, tilt_deg, seed) for tilt_deg in (20, 60, 35, 80)])
        return np.vstack([steps, (trembling(rest) if trembles else rest)[::5]])

    hour, shaky = (np.vstack([ten_minutes(seed, trembles) for seed in range(6)]) for trembles in (False, True))
    night = [resting(1800, 40 * (turn % 3), turn)[::5] for turn in range(18)]
    values = np.vstack([hour, *night, hour, hour, shaky, *[hour] * 13])
    start_s = pd.Timestamp("2024-10-26 22:00", tz="Europe/Berlin").timestamp()
    table = pd.DataFrame(values, columns=["acc_x", "acc_y", "acc_z"]).assign(time=start_s + np.arange(len(values)) / 20)
    return pdbio.measure(table, site="wrist", timezone="Europe/Berlin")


def test_days_are_the_wearers_own_and_one_has_25_hours(home):
    days = home.days.set_index("day")
    assert days["worn_h"].to_dict() == pytest.approx({"2024-10-26": 2, "2024-10-27": 24}, abs=0.01)
    assert days["valid"].tolist() == [False, True]
    assert days["steps_per_day"].tolist() == pytest.approx([600, 16 * 600], rel=0.04)
    assert (home.minutes["time"] == "2024-10-27T02:30").sum() == 2


def test_a_night_is_worn_and_asleep_and_a_seated_day_is_not(home):
    assert (seconds_in(home, "not_worn"), seconds_in(home, "asleep") / HOUR_S) == pytest.approx((0, 9), abs=0.15)


def test_the_week_rests_on_the_valid_day_and_each_table_agrees(home):
    valid, minutes = home.days.iloc[1], home.minutes.query("day == '2024-10-27'")
    for name in ("steps_per_day", "steps_per_hour", "cadence_per_min", "tremor_share", "tremor_severity", "asleep_h"):
        assert value(home, name) == pytest.approx(valid[name])
    assert (value(home, "valid_days"), minutes["steps"].sum()) == (1, valid["steps_per_day"])
    assert home.days["steps_per_day"].sum() == home.bouts["steps"].sum()
    assert minutes["tremor_share"].mean() == pytest.approx(valid["tremor_share"])


def test_the_profile_puts_the_tremor_in_its_hour(home):
    shares = home.hours.set_index("hour")["tremor_share"]
    assert (shares[9] > 0.75, shares.drop(9).max() < 0.01) == (True, True)


def test_severity_has_one_value_in_a_recording_whose_tremor_comes_and_goes():
    found = pdbio.measure(np.vstack([resting(600), trembling(resting(60), 0.4)]), site="wrist", rate_hz=100)
    for name, column in (("tremor_severity", "severity"), ("tremor_amplitude_g", "amplitude_g"), ("tremor_share",) * 2):
        assert value(found, name) == pytest.approx(found.tremor[column].iloc[0])
    assert value(found, "tremor_severity") == pytest.approx(np.log10(400 / np.sqrt(2 * 11)), abs=0.05)


def planted(worn_h, bouts, keys=KEYS, found=None, origin_s=MIDNIGHT_S):
    """`worn_h` are (start, end) rows since a midnight."""
    found = found or Collector()
    found.zone_offsets_s[keys[:3]] = np.zeros((1, 2))
    for thing in ("worn", "bouts"):
        found.add_spans("searched", keys, origin_s + HOUR_S * np.array(worn_h, float), thing=thing)
    found.add("bouts", keys, dict(bouts.assign(start_s=bouts["start_s"] + origin_s, end_s=bouts["end_s"] + origin_s)))
    return found


def random_bouts(days):
    rng = np.random.default_rng(0)
    start_s = np.add.outer(DAY_S * np.arange(days), 8 * HOUR_S + 400 * np.arange(90)).ravel()
    duration_s = rng.choice([5, 10, 20, 30, 45, 60, 200], len(start_s))
    columns = {"start_s": start_s, "end_s": start_s + duration_s, "steps": 2 * duration_s, "assumed": "a height"}
    return pd.DataFrame(columns | {"speed_m_s": rng.uniform(0.5, 1.5, len(start_s)), "duration_s": duration_s})


def test_classes_of_bouts_are_mobilise_ds_and_the_week_is_the_mean_of_valid_days():
    bouts = random_bouts(3)
    tables = summaries(planted([(6, 22), (31, 46), (55, 66.5)], bouts), {})
    days, by_day = tables["days"], bouts["start_s"] // DAY_S
    long, middle = bouts.query("duration_s > 30"), bouts.query("10 < duration_s <= 30")
    expected = {
        "bouts_10_to_30s": middle.groupby(by_day).size(),
        "bouts_over_60s": (bouts["duration_s"] > 60).groupby(by_day).sum(),
        "bouts_10_to_30s_speed_average_m_s": middle.groupby(by_day)["speed_m_s"].mean(),
        "bouts_over_30s_speed_median_m_s": long.groupby(by_day)["speed_m_s"].median(),
        "bouts_over_30s_speed_p90_m_s": long.groupby(by_day)["speed_m_s"].agg(np.percentile, 90),
        "steps_per_day": bouts.groupby(by_day)["steps"].sum(),
    }
    week = tables["summary"].query("level == 'visit'").set_index("measure")
    assert days["valid"].tolist() == [True, True, False]
    for name, daily in expected.items():
        assert days[name].tolist() == pytest.approx(daily.tolist())
        assert week.loc[name, "value"] == pytest.approx(daily[:2].mean())
    assert week.loc[["speed_m_s", "bouts_over_30s_speed_p90_m_s", "steps_per_day"], "assumed"].tolist() == [
        "a height"
    ] * 2 + [""]
    assert set(days["assumed"]) == set(tables["minutes"].dropna(subset="speed_m_s")["assumed"]) == {"a height"}


def test_files_of_one_date_make_one_day():
    bouts = random_bouts(1)
    found = planted([(7, 14)], bouts[:50], ("p", "am", "", "lower_back"))
    days = summaries(planted([(14, 21)], bouts[60:], ("p", "pm", "", "lower_back"), found), {})["days"]
    assert days[["valid", "worn_h", "bouts_all"]].to_numpy().tolist() == [[True, 14, 80]]


def test_a_week_without_a_valid_day_has_no_figure_and_says_so():
    found = planted([(8, 18.5), (32, 42.5)], random_bouts(2))
    found.add_spans("timeline", KEYS, MIDNIGHT_S + HOUR_S * np.array([[18.5, 32]]), state="not_worn")
    assert summaries(found, {})["summary"].query("level == 'person'")[["measure", "value"]].to_numpy().tolist() == [
        ["valid_days", 0]
    ]
    assert "only by day" in found.notes[0][2]


def doses(*rows, timezone=None):
    return read_doses(Table.of_rows("doses.tsv", [{"subject": "p"} | row for row in rows], "subject"), timezone)


@pytest.mark.parametrize(
    "row",
    [
        {"time": "2024-03-04 12:00"},
        {"time": "04.03.2024 12:00:00"},
        {"time": "12:00"},
        {"time": "12:00 PM", "date": "2024-03-04"},
        {"time": "2024-03-04T12:00:00+01:00"},
        {"time": "2024-03-04T11:00:00Z"},
        {"time": f"{MIDNIGHT_S + 11 * HOUR_S:.0f}"},
    ],
)
def test_the_course_about_a_dose_however_its_time_is_written(row):
    start_s = 8 * HOUR_S + 300 * np.arange(130)
    is_on = (start_s >= 12.5 * HOUR_S) & (start_s < 15 * HOUR_S)
    bouts = pd.DataFrame({"start_s": start_s, "end_s": start_s + 30, "speed_m_s": np.where(is_on, 1.2, 0.8)})
    course = summaries(planted([(7, 20)], bouts), doses(row, timezone="Europe/Berlin"))["around_doses"]
    assert set(course["dose"]) == {"2024-03-04T12:00"}
    expected = {minutes: 1.2 if 30 <= minutes < 180 else 0.8 for minutes in range(-30, 240, 15)}
    assert course.set_index("minutes_from_dose")["speed_m_s"].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("time", "cause"), [("2024-03-04", "write it as"), ("noon", "write it as"), ("2024-03-04T11:00Z", "set timezone")]
)
def test_a_dose_without_a_clear_time_is_refused(time, cause):
    with pytest.raises(InputError, match=cause):
        doses({"time": time})
