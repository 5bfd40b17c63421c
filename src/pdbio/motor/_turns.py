"""Turns of the body, from its rotation about the vertical."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import signal

from pdbio._arrays import FloatArray
from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered
from pdbio.signals import joined_runs, true_runs

TURN_COLUMNS = ("start_s", "end_s", "angle_deg", "peak_speed_deg_s")
_LEAST_ANGLE_DEG = 45.0
_LEAST_PEAK_DEG_S, _EDGE_DEG_S, _EDGE_SHARE = 15.0, 5.0, 0.1
_LONGEST_HESITATION_S = 0.5
_LULL_SHARE = 0.4  # of the lower peak beside it
_TRUNK_BELOW_HZ, _LEG_BELOW_HZ, _PEAK_BELOW_HZ = 0.6, 0.35, 1.5
_FOOT_DRIFT_DEG_S = 20.0

Runs = list[tuple[int, int]]
Splitter = Callable[[Runs, FloatArray], Runs]


def find_turns(motion: Motion, is_on_the_trunk: bool, split: Splitter | None = None) -> FloatArray:
    """A row of TURN_COLUMNS for each, after El-Gohary et al. (2014). Left is positive.

    Departure: turns are found in a smoother signal, without the sway of each stride, so that a slow turn of many
    steps stays one. `split` may cut it up again.
    """
    yaw_deg_s = np.degrees(dot(motion.turning_rad_s, motion.up))
    smooth_deg_s = filtered(yaw_deg_s, high_hz=_TRUNK_BELOW_HZ if is_on_the_trunk else _LEG_BELOW_HZ, order=2)
    quick_deg_s = filtered(yaw_deg_s, high_hz=_PEAK_BELOW_HZ, order=2) if is_on_the_trunk else smooth_deg_s
    turns = []
    for direction in (1, -1):
        speed_deg_s = direction * smooth_deg_s
        runs = _joined(_brisk_runs(speed_deg_s), speed_deg_s)
        for first, stop in split(runs, speed_deg_s) if split else runs:
            angle_deg = smooth_deg_s[first:stop].sum() / RATE_HZ
            if direction * angle_deg >= _LEAST_ANGLE_DEG:
                peak_deg_s = (direction * quick_deg_s[first:stop]).max()
                turns.append((first / RATE_HZ, stop / RATE_HZ, angle_deg, peak_deg_s))
    return np.array(sorted(turns)).reshape(-1, len(TURN_COLUMNS))


def _brisk_runs(speed_deg_s: FloatArray) -> Runs:
    runs = []
    for first, stop in true_runs(speed_deg_s > _EDGE_DEG_S).tolist():
        if (peak_deg_s := speed_deg_s[first:stop].max()) >= _LEAST_PEAK_DEG_S:
            inside = np.flatnonzero(speed_deg_s[first:stop] >= _EDGE_SHARE * peak_deg_s)
            runs.append((first + inside[0], first + inside[-1] + 1))
    return runs


def _joined(runs: Runs, speed_deg_s: FloatArray) -> Runs:
    """Across short hesitations in which the body does not turn back."""
    joined = runs[:1]
    for (_, stop), (first, last) in pairwise(runs):
        if first - stop <= _LONGEST_HESITATION_S * RATE_HZ and speed_deg_s[stop : first + 1].min() > -_EDGE_DEG_S:
            joined[-1] = (joined[-1][0], last)
        else:
            joined.append((first, last))
    return joined


def without_drift(runs: Runs, speed_deg_s: FloatArray) -> Runs:
    """A foot pitches so fast that a gyroscope's small errors pass for a slow turn, which would join two real ones."""
    return [
        (first + begun, first + ended)
        for first, stop in runs
        for begun, ended in joined_runs([true_runs(speed_deg_s[first:stop] > _FOOT_DRIFT_DEG_S)], RATE_HZ).tolist()
    ]


def between_lulls(runs: Runs, speed_deg_s: FloatArray) -> Runs:
    """A turn is two where the body all but stops turning between two brisk parts."""
    parts: Runs = []
    for first, stop in runs:
        own = speed_deg_s[first:stop]
        dips, found = signal.find_peaks(-own, prominence=0)
        lulls = dips[own[dips] < _LULL_SHARE * (own[dips] + found["prominences"])]
        parts += pairwise([first, *(first + lulls).tolist(), stop])
    return parts
