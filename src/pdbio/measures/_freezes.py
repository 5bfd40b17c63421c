"""The freezes of one stretch, by the pretrained model."""

from collections.abc import Collection

import numpy as np

from pdbio.detectors import FREEZE, Detector, Grid, called_episodes, condense, described_parts, predict, sensor_series
from pdbio.formats.sensors import place_of
from pdbio.learning import join_rows
from pdbio.measures._spans import BLOCK_S
from pdbio.measures._tables import Collector
from pdbio.recordings import Stretch

_GRID = Grid(pre_s=0)
_MERGE_GAP_S = _MIN_DURATION_S = 1.0  # the defaults of a freezing study


def add_freezes(stretch: Stretch, usable: Collection[tuple[str, str]], detector: Detector, found: Collector) -> None:
    """The `usable` sites and sensors decide together, and the rows bear all their sites' names."""
    usable = [(site, sensor) for site, sensor in usable if place_of(site) in detector.places]
    if not usable:
        return
    every = (one for one in sensor_series(stretch, _GRID, sensors=stretch.signals) if (one.site, one.sensor) in usable)
    parts = (items for number, series in enumerate(every) for _, items in described_parts(series, number, False))
    if not len(rows := join_rows(list(condense(detector, parts)))):
        return
    scores = predict(detector, rows)
    windows = scores.table.assign(p_freeze=scores.arrays["x"][:, FREEZE])
    frozen_s, scored_s, peaks = called_episodes(
        windows, windows["predicted"] == FREEZE, _GRID, _MERGE_GAP_S, _MIN_DURATION_S
    )
    keys = stretch.subject, stretch.record, stretch.segment, "+".join(sorted({site for site, _ in usable}))
    for (start_s, end_s), peak in zip(frozen_s, peaks, strict=True):
        found.add("freezes", keys, {"start_s": start_s, "end_s": end_s, "peak_p_freeze": peak})
    for first_s, last_s in scored_s:
        for start_s in np.arange(first_s, last_s, BLOCK_S):
            found.add(
                "searched", keys, {"table": "freezes", "start_s": start_s, "end_s": min(start_s + BLOCK_S, last_s)}
            )
