"""A reader sees the wearer's own clock, and hours as hours."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pdbio
from pdbio.report import set_time_axis, wall_times
from pdbio.simulate._motor import Walker, simulate_walk
from pdbio.simulate._motor_files import as_table

NOON_S = pd.Timestamp("2024-03-04T12:00Z").timestamp()


@pytest.mark.parametrize(
    ("start_s", "length_s", "label", "tick"),
    [
        (0, 60, "Time (s)", (40, "40")),
        (750, 9000, "Time (h:min:s)", (5400, "1:30:00")),
        (NOON_S, 60, "Time (s) since 2024-03-04 13:00:00", (NOON_S + 40, "40")),
        (NOON_S, 8 * 86_400, "Time (h:min:s) since 2024-03-04 13:00:00", (NOON_S + 86_400, "24:00:00")),
    ],
)
def test_an_axis_of_time(start_s, length_s, label, tick):
    set_time_axis(axes := Figure().subplots(), start_s, start_s + length_s, [[NOON_S, 3600]])
    assert (axes.get_xlabel(), axes.get_xlim()) == (label, (start_s, start_s + length_s))
    assert tick in zip(axes.get_xticks(), [text.get_text() for text in axes.get_xticklabels()], strict=True)


def test_wall_times_follow_a_change_of_the_clocks_and_need_dates():
    times = wall_times(np.array([5, NOON_S - 1, NOON_S]), [[NOON_S - 9, 3600], [NOON_S, 7200]])
    assert list(times) == ["", "2024-03-04T12:59:59", "2024-03-04T14:00:00"]
    assert list(wall_times(np.array([NOON_S]), [[NOON_S, np.nan]])) == ["2024-03-04T12:00:00Z"]


def test_an_event_has_its_local_time_beside_its_unix_time():
    walk = as_table(simulate_walk(np.random.default_rng(0), Walker(), 20).signals["lower_back"])
    steps = pdbio.measure(walk.assign(time=walk["time"] + NOON_S), site="lower_back", timezone="Europe/Berlin").steps
    local = pd.to_datetime(steps["time_s"], unit="s", utc=True).dt.tz_convert("Europe/Berlin")
    assert (len(steps) > 10, list(steps["time"])) == (True, list(local.dt.strftime("%Y-%m-%dT%H:%M:%S")))
