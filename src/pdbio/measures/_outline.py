"""The little of a recording's signals that its picture needs. It outlasts the files that they lie in."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.recordings import Stretch

LONGEST_TRACE_S = 12 * 3600  # a longer recording is drawn as days
_MOST_SITES = 8


@dataclass(frozen=True)
class Outline:
    """By site: the sensor that is shown, and the rows of its `Stretch.envelope`."""

    start_s: float
    end_s: float
    envelopes: dict[str, tuple[str, FloatArray]]
    zone_offsets_s: list[list[float]]


def outline_of(stretches: list[Stretch]) -> Outline:
    start_s, end_s, envelopes = stretches[0].start_s, stretches[-1].end_s, {}
    for site in sorted({site for stretch in stretches for site in stretch.sites})[:_MOST_SITES]:
        worn = [stretch for stretch in stretches if site in stretch.sites]
        sensor = "acc" if any(len(stretch.whole_runs(site)) for stretch in worn) else "gyr"
        parts = [stretch.envelope(site, sensor, end_s - start_s) for stretch in worn if sensor in stretch.signals]
        envelopes[site] = sensor, np.hstack(parts)
    return Outline(start_s, end_s, envelopes, stretches[0].zone_offsets_s)
