"""Each recording with its labelled and called activities, for the reader to zoom into."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.activity._grid import RATE_HZ, STEP_SAMPLES
from pdbio.activity._pieces import piece_starts
from pdbio.learning import load_items
from pdbio.recordings import recording_name
from pdbio.report import Piece, Score, Traces
from pdbio.signals import join_half_overlapping, merge_intervals

_KEYS = ["subject", "record", "segment"]
_STEP_S = STEP_SAMPLES / RATE_HZ


def save_traces(windows: Path, sites: list[str], scores: pd.DataFrame, classes: list[str], figures: Path) -> None:
    """`scores` are one model's predictions."""
    items = load_items(windows)
    x, starts = items.arrays["x"], np.asarray(piece_starts(items))
    traces, scored = Traces(x.size // 2), scores.groupby(_KEYS).indices
    for (subject, record, segment), rows in items.table.groupby(_KEYS).indices.items():
        pieces = []
        for part in np.split(rows, np.flatnonzero(starts[rows])[1:]):
            samples = join_half_overlapping(x[part], np.arange(len(part)) == 0)[0]
            start_s = float(items.table["start_s"].iloc[part[0]])
            pieces += [
                Piece(one, "acc", start_s, RATE_HZ, samples[:, 3 * at : 3 * at + 3]) for at, one in enumerate(sites)
            ]
        own = scores.iloc[scored.get((subject, record, segment), [])]
        time_s = ((own["start_s"] + own["end_s"]) / 2).to_numpy()
        spans_s = time_s[:, None] + np.array([-0.5, 0.5]) * _STEP_S
        events = {
            f"{title} {name}": merge_intervals(spans_s[chosen], 0.01)
            for name in classes
            for title, column in (("Labelled", "truth"), ("Called", "predicted"))
            if (chosen := (own[column] == name).to_numpy()).any()
        }
        if (is_labelled := (own["truth"] != "").to_numpy()).any():
            is_wrong = is_labelled & (own["truth"] != own["predicted"]).to_numpy()
            events["Missed"] = merge_intervals(spans_s[is_wrong], 0.01)
        best = own[[f"p_{name}" for name in classes]].max(axis=1).to_numpy(float)
        score = Score("Score of the activity that was called", time_s, best, _STEP_S)
        traces.add(subject, recording_name(record, segment), pieces, score, events)
    traces.save(figures)
