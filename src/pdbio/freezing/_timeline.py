"""The picture of one recording: its signal, a model's score, and everyone's episodes."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdbio._arrays import FloatArray
from pdbio.detectors import FREEZE, NONE, TOUCH_S, Grid, decision_spans_s
from pdbio.recordings import UNITS, Stretch
from pdbio.report import colour, set_time_axis
from pdbio.signals import merge_intervals

_LABEL_COLOUR, _FREEZE_SHADE, _UNSCORED_SHADE = "#B00020", "#F6D5DA", "0.85"


def timeline(
    stretches: list[Stretch], windows: pd.DataFrame, grid: Grid, episodes: pd.DataFrame, models: list[str]
) -> Figure:
    """`windows` and `grid` are the first model's. Time that was left out stays blank."""
    is_labelled = any(len(stretch.intervals_s(NONE, FREEZE)) for stretch in stretches)
    bands = ["labels"] * is_labelled + models
    heights = [1.0, 0.8, 0.17 * len(bands) + 0.1]
    figure = Figure(figsize=(9.5, sum(heights) + 0.9))
    signal, score, events = figure.subplots(3, 1, sharex=True, height_ratios=heights)
    sensor, site = min(
        (sensor, site)
        for stretch in stretches
        for sensor, site in product(stretch.signals, stretch.sites)
        if len(stretch.whole_runs(site, sensor=sensor))
    )
    total_s = stretches[-1].end_s - stretches[0].start_s
    spans_s = np.array([(stretch.start_s, stretch.end_s) for stretch in stretches])
    freezes_s = np.concatenate([stretch.intervals_s(FREEZE) for stretch in stretches])
    # Each is drawn at once, since a device that sleeps when it is still leaves thousands of stretches.
    envelopes = [
        one.envelope(site, sensor, total_s) for one in stretches if site in one.sites and sensor in one.signals
    ]
    signal.fill_between(*np.hstack(envelopes), color="0.3", linewidth=0.4)
    for axes in (signal, score):
        shaded = [(start_s, end_s - start_s) for start_s, end_s in freezes_s]
        axes.broken_barh(shaded, (0, 1), transform=axes.get_xaxis_transform(), color=_FREEZE_SHADE, lw=0, zorder=0)
    for at, name in enumerate(bands):
        _band(events, at, spans_s, "0.93")
        if name == "labels":
            _band(events, at, freezes_s, _LABEL_COLOUR)
    windows = windows.sort_values("start_s")
    decided_s = decision_spans_s(windows, grid)
    _mark_unscored(score, np.r_[spans_s[0, 0], merge_intervals(decided_s, TOUCH_S).ravel(), spans_s[-1, 1]])
    time_s, p_freeze = decided_s.mean(axis=1), windows["p_freeze"].to_numpy(float)
    ends = np.searchsorted(time_s, spans_s[:, 1], side="right")
    score.plot(np.insert(time_s, ends, np.nan), np.insert(p_freeze, ends, np.nan), color=colour(0), linewidth=0.8)
    for number, model in enumerate(models):
        spans_s = episodes.loc[episodes["model"] == model, ["start_s", "end_s"]].to_numpy()
        _band(events, number + is_labelled, spans_s, colour(number))
    signal.set_ylabel(f"{site[:24]}\n({UNITS[sensor]})")
    score.set(ylabel="Score\n(grey: none)", ylim=(-0.03, 1.03))
    set_time_axis(events, stretches[0].start_s, stretches[-1].end_s, stretches[0].zone_offsets_s)
    events.set_yticks(range(len(bands)), bands)
    events.set_ylim(len(bands) - 0.5, -0.5)
    return figure


def _mark_unscored(axes: Axes, bounds_s: FloatArray) -> None:
    """`bounds_s` are the starts and ends of the unscored spans, in turn."""
    spans_s = [(start_s, end_s - start_s) for start_s, end_s in bounds_s.reshape(-1, 2) if end_s > start_s]
    axes.broken_barh(spans_s, (0, 1), transform=axes.get_xaxis_transform(), color=_UNSCORED_SHADE, lw=0, zorder=0)


def _band(axes: Axes, row: int, spans_s: FloatArray, fill: str) -> None:
    axes.broken_barh([(start_s, end_s - start_s) for start_s, end_s in spans_s], (row - 0.38, 0.76), color=fill, lw=0)
