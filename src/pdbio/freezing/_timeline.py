"""The picture of one recording: its signal, a model's score, and everyone's episodes."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pdbio._arrays import FloatArray
from pdbio.detectors import FREEZE, NONE
from pdbio.recordings import UNITS, Stretch, time_label
from pdbio.report import colour

_LABEL_COLOUR, _FREEZE_SHADE = "#B00020", "#F6D5DA"


def timeline(stretches: list[Stretch], windows: pd.DataFrame, episodes: pd.DataFrame, models: list[str]) -> Figure:
    """`windows` are the first model's. Time that was left out stays blank."""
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
    time_s, p_freeze = windows[["time_s", "p_freeze"]].sort_values("time_s").to_numpy(float).T
    ends = np.searchsorted(time_s, spans_s[:, 1], side="right")
    score.plot(np.insert(time_s, ends, np.nan), np.insert(p_freeze, ends, np.nan), color=colour(0), linewidth=0.8)
    for number, model in enumerate(models):
        spans_s = episodes.loc[episodes["model"] == model, ["start_s", "end_s"]].to_numpy()
        _band(events, number + is_labelled, spans_s, colour(number))
    signal.set_ylabel(f"{site[:24]}\n({UNITS[sensor]})")
    score.set(ylabel="p_freeze", ylim=(-0.03, 1.03))
    events.set(xlabel="Time (s)", xlim=(stretches[0].start_s, stretches[-1].end_s), ylim=(len(bands) - 0.5, -0.5))
    start_s, label = time_label(stretches[0].start_s)
    if start_s:
        ticks_s = np.array(MaxNLocator(8).tick_values(0, total_s))
        ticks_s = ticks_s[(ticks_s >= 0) & (ticks_s <= total_s)]
        events.set_xticks(start_s + ticks_s, [f"{one:g}" for one in ticks_s])
        events.set_xlabel(label)
    events.set_yticks(range(len(bands)), bands)
    return figure


def _band(axes: Axes, row: int, spans_s: FloatArray, fill: str) -> None:
    axes.broken_barh([(start_s, end_s - start_s) for start_s, end_s in spans_s], (row - 0.38, 0.76), color=fill, lw=0)
