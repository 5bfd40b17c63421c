"""A recording's times as the wearer's own clock showed them. `zone_offsets_s` are those of a Stretch."""

from collections.abc import Sequence

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.recordings import DATES_S, time_label

Offsets = Sequence[Sequence[float]] | FloatArray


def wall_times(times_s: FloatArray, zone_offsets_s: Offsets) -> Array:
    """As ISO text, to the second. It is empty where the clock has no dates, and in UTC where the zone is unknown."""
    texts, is_dated = np.full(len(times_s), "", object), (times_s > DATES_S[0]) & (times_s < DATES_S[1])
    if is_dated.any():
        ahead_s = _ahead_s(times_s[is_dated], zone_offsets_s)
        stamps = (times_s[is_dated] + np.nan_to_num(ahead_s)).astype("datetime64[s]").astype(str)
        texts[is_dated] = np.strings.add(stamps, np.where(np.isnan(ahead_s), "Z", ""))
    return texts


def time_origin(start_s: float, zone_offsets_s: Offsets) -> tuple[float, str]:
    """The time from which an axis counts, and its label."""
    zero_s, label = time_label(start_s)
    if not zero_s:
        return zero_s, label
    (ahead_s,) = _ahead_s(np.array([start_s]), zone_offsets_s)
    return zero_s, f"{label} UTC" if np.isnan(ahead_s) else time_label(start_s + ahead_s)[1]


def _ahead_s(times_s: FloatArray, zone_offsets_s: Offsets) -> FloatArray:
    if not len(zone_offsets_s):
        return np.zeros(len(times_s))
    changes_s, offsets_s = np.transpose(zone_offsets_s)
    return offsets_s[np.maximum(changes_s.searchsorted(times_s, "right") - 1, 0)]
