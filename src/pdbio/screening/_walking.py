"""The walking bouts and turns of a series, by the motor measures."""

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.motor import HAND, Heights, Motion, Wearing, find_bouts, strikes_of, turns_of, wearing_of
from pdbio.screening._series import Series
from pdbio.screening.gait import upright_g


def wearing_for(site: str, heights: Heights) -> Wearing:
    """A sensor at a site that cannot give a step's length counts as a phone."""
    site = "phone" if wearing_of(site).part in (None, HAND) else site
    return wearing_of(site, heights.height_m, heights.sensor_height_m)


def bouts_and_turns(series: Series, gravity_points_down: bool, heights: Heights) -> tuple[pd.DataFrame, FloatArray]:
    """A row for each bout, and one for each turn."""
    wearing = wearing_for(series.site, heights)
    values = {sensor: axes.astype(float) for sensor, axes in series.values.items()}
    if series.upright and "acc" in values and not wearing.is_on_a_leg:
        # In the world frame, the gyroscope no longer turns with the sensor.
        motion = Motion(upright_g(series, gravity_points_down) + np.array([0, 0, 1]), None)
    else:
        motion = Motion(values.get("acc"), values.get("gyr"))
    turns = turns_of(motion, wearing)
    bouts = find_bouts(strikes_of(motion, wearing), wearing, turns[:, :2])
    return pd.DataFrame(bout.measures for bout in bouts), turns


def means_by_time(bouts: pd.DataFrame) -> dict[str, float]:
    """Each measure's mean over the bouts that have it, weighed by their durations."""
    weights = bouts.notna().mul(bouts["duration_s"], axis=0)
    return {str(name): mean for name, mean in ((bouts * weights).sum() / weights.sum()).items()}
