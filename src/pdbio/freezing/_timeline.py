"""The picture of one recording: its signal, a model's score, and everyone's episodes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdbio._arrays import FloatArray
from pdbio.freezing._classes import FREEZE, NONE
from pdbio.freezing._grid import RANGE_G
from pdbio.report._figures import colour
from pdbio.stretches._stretch import Stretch

_ENVELOPE_POINTS = 1500
_LABEL_COLOUR, _FREEZE_SHADE = "#B00020", "#F6D5DA"


def timeline(stretches: list[Stretch], windows: pd.DataFrame, episodes: pd.DataFrame, models: list[str]) -> Figure:
    """`windows` are the first model's. Time that was left out stays blank."""
    is_labelled = any(len(stretch.intervals_s(NONE, FREEZE)) for stretch in stretches)
    bands = ["labels"] * is_labelled + models
    heights = [1.0, 0.8, 0.17 * len(bands) + 0.1]
    figure = Figure(figsize=(9.5, sum(heights) + 0.9))
    signal, score, events = figure.subplots(3, 1, sharex=True, height_ratios=heights)
    site = min(site for stretch in stretches for site in stretch.sites)
    total_s = stretches[-1].end_s - stretches[0].start_s
    for stretch in stretches:
        if site in stretch.sites:
            _envelope(signal, stretch, site, total_s)
        for axes in (signal, score):
            for start_s, end_s in stretch.intervals_s(FREEZE):
                axes.axvspan(start_s, end_s, color=_FREEZE_SHADE, linewidth=0, zorder=0)
        for at, name in enumerate(bands):
            _band(events, at, np.array([[stretch.start_s, stretch.end_s]]), "0.93")
            if name == "labels":
                _band(events, at, stretch.intervals_s(FREEZE), _LABEL_COLOUR)
        inside = windows[windows["time_s"].between(stretch.start_s, stretch.end_s)].sort_values("time_s")
        score.plot(inside["time_s"], inside["p_freeze"], color=colour(0), linewidth=0.8)
    for number, model in enumerate(models):
        spans_s = episodes.loc[episodes["model"] == model, ["start_s", "end_s"]].to_numpy()
        _band(events, number + is_labelled, spans_s, colour(number))
    signal.set_ylabel(f"{site[:24]}\n(g)")
    score.set(ylabel="p_freeze", ylim=(-0.03, 1.03))
    events.set(xlabel="Time (s)", xlim=(stretches[0].start_s, stretches[-1].end_s), ylim=(len(bands) - 0.5, -0.5))
    events.set_yticks(range(len(bands)), bands)
    return figure


def _envelope(axes: Axes, stretch: Stretch, site: str, total_s: float) -> None:
    magnitude_g = np.minimum(np.linalg.norm(stretch.acc_g[:, stretch.sites.index(site)], axis=1), RANGE_G)
    starts = np.arange(0, len(magnitude_g), max(int(total_s * stretch.rate_hz / _ENVELOPE_POINTS), 1))
    low_g, high_g = np.minimum.reduceat(magnitude_g, starts), np.maximum.reduceat(magnitude_g, starts)
    axes.fill_between(stretch.start_s + starts / stretch.rate_hz, low_g, high_g, color="0.3", linewidth=0.4)


def _band(axes: Axes, row: int, spans_s: FloatArray, fill: str) -> None:
    axes.broken_barh([(start_s, end_s - start_s) for start_s, end_s in spans_s], (row - 0.38, 0.76), color=fill, lw=0)
