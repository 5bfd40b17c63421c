"""Step: the thesis's windows."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from pdbio.detectors import FREEZE, NONE, PRE, Grid, sensor_series
from pdbio.formats.sensors import is_selected
from pdbio.learning import Items, join_rows
from pdbio.recordings import Stretch, load_stretches


def cut_magnitude_windows(
    stretches: Path, site: str, window_s: float, rows: Path, aligned: bool = False, min_max: bool = False
) -> None:
    """Windows of the acceleration's magnitude that do not overlap. The one before an onset is pre.

    Departure: windows are tiled from the start of a stretch and labelled by their centre. `aligned` to the labels, as
    the thesis describes them, they tell a model where the test episodes begin. With `min_max`, each stretch of each
    sensor runs from 0 to 1.
    """
    grid = Grid(pre_s=window_s, window_s=window_s, step_s=window_s)
    parts = []
    for stretch in load_stretches(stretches):
        own: dict[str, list[Items]] = {}
        for piece, is_pre in _pieces(stretch, grid) if aligned else [(stretch, False)]:
            for series in (one for one in sensor_series(piece, grid) if is_selected(one.site, [site])):
                magnitude_g = np.concatenate([np.linalg.norm(batch, axis=1) for batch in series.batches()])
                table = series.table
                if is_pre:
                    table = table.assign(truth=np.where(table["end_s"] > piece.end_s - window_s / 2, PRE, NONE))
                own.setdefault(series.site, []).append(Items(table, {"x": magnitude_g.astype(np.float32)}))
        for sensor in map(join_rows, own.values()):
            x = sensor.arrays["x"]
            parts.append(replace(sensor, arrays={"x": (x - x.min()) / max(np.ptp(x), 1e-9)}) if min_max else sensor)
    join_rows(parts).save(rows)


def _pieces(stretch: Stretch, grid: Grid) -> Iterator[tuple[Stretch, bool]]:
    """Each run of one label, and whether a freeze follows it. Such a run is cut so that its last window ends there."""
    length, onsets = grid.length(stretch.rate_hz), stretch.runs(FREEZE)[:, 0]
    for first, stop in sorted([*stretch.runs(NONE).tolist(), *stretch.runs(FREEZE).tolist()]):
        if stop - first >= length:
            rows = slice(first + (stop - first) % length if stop in onsets else first, stop)
            start_s = stretch.start_s + rows.start / stretch.rate_hz
            piece = replace(
                stretch, start_s=start_s, acc_g=stretch.acc_g[rows], label=stretch.label[rows], gyr_rad_s=None
            )
            yield piece, stop in onsets
