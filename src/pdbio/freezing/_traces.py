"""Each recording with its score, threshold and episodes, for the reader to zoom into."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from pdbio.detectors import FREEZE, NONE, TOUCH_S, Grid, decision_spans_s
from pdbio.freezing._episodes import mistakes_s
from pdbio.learning import load_model
from pdbio.recordings import Stretch, recording_name
from pdbio.report import Score, Traces, colour, pieces_of
from pdbio.signals import merge_intervals


@dataclass(frozen=True)
class Shown:
    """The model whose score is drawn. `thresholds` are by fold."""

    model: str
    grid: Grid
    thresholds: dict[int, float | None]


def threshold_of(detector: Path) -> float | None:
    """The `p_freeze` from which it calls a freeze. The published networks call the likeliest class instead."""
    values = load_model(detector).values
    if "threshold" in values:
        return float(expit(values["threshold"]))
    return 0.5 if "thresholds" in values else None  # the freeze index is scaled to a half at each of its own


def add_recording(
    traces: Traces,
    stretches: list[Stretch],
    windows: pd.DataFrame,
    episodes: pd.DataFrame,
    models: list[str],
    shown: Shown,
) -> None:
    """`windows` are those of the model that is `shown`."""
    events = {}
    if any(len(one.intervals_s(NONE, FREEZE)) for one in stretches):
        events["Labelled"] = np.concatenate([one.intervals_s(FREEZE) for one in stretches])
    for model in models:
        events[f"Called by {model}"] = episodes.loc[episodes["model"] == model, ["start_s", "end_s"]].to_numpy(float)
    if "Labelled" in events and len(windows):
        scored_s = merge_intervals(decision_spans_s(windows, shown.grid), TOUCH_S)
        mistakes = [mistakes_s(events[f"Called by {shown.model}"], scored_s, one) for one in stretches]
        events["Missed"], events["False alarms"] = map(np.concatenate, zip(*mistakes, strict=True))
    threshold = shown.thresholds.get(int(windows["fold"].iloc[0])) if len(windows) else None
    time_s, p_freeze = decision_spans_s(windows, shown.grid).mean(axis=1), windows["p_freeze"].to_numpy(float)
    score = Score(f"Score of {shown.model}", time_s, p_freeze, shown.grid.step_s, threshold)
    first, colours = stretches[0], {f"Called by {model}": colour(number) for number, model in enumerate(models)}
    traces.add(first.subject, recording_name(first.record, first.segment), pieces_of(stretches), score, events, colours)
