"""From the windows that a detector calls frozen to episodes."""

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.detectors._grid import Grid
from pdbio.signals import merge_intervals, overlap

TOUCH_S = 1e-4  # times are rounded, so neighbouring spans may miss each other by this much


def called_episodes(
    windows: pd.DataFrame, is_called: pd.Series, grid: Grid, merge_gap_s: float, min_duration_s: float
) -> tuple[FloatArray, FloatArray, list[float]]:
    """The (start, end) rows of the episodes and of all scored time, and each episode's highest `p_freeze`.

    A causal model's episodes are left as they came, since merging or dropping them needs hindsight.
    """
    spans_s = decision_spans_s(windows, grid)
    scored_s, frozen_s = (merge_intervals(one, TOUCH_S) for one in (spans_s, spans_s[is_called]))
    if not grid.causal:
        frozen_s = intersect(merge_intervals(frozen_s, merge_gap_s + TOUCH_S), scored_s)
        frozen_s = frozen_s[np.ptp(frozen_s, axis=1) >= min_duration_s - TOUCH_S]
    middles_s = spans_s.mean(axis=1)
    order = np.argsort(middles_s)
    p_freeze = windows["p_freeze"].to_numpy()[order]
    return (
        frozen_s,
        scored_s,
        [p_freeze[slice(*inside)].max() for inside in np.searchsorted(middles_s[order], frozen_s)],
    )


def decision_spans_s(windows: pd.DataFrame, grid: Grid) -> FloatArray:
    """The time that each window speaks for: one step about its centre, or if causal the step after its end."""
    start_s, end_s = windows["start_s"].to_numpy(), windows["end_s"].to_numpy()
    first_s = end_s if grid.causal else (start_s + end_s - grid.step_s) / 2
    return np.column_stack([first_s, first_s + grid.step_s])


def intersect(first_s: FloatArray, second_s: FloatArray) -> FloatArray:
    one, other = np.nonzero(overlap(first_s, second_s) > TOUCH_S)
    return np.column_stack(
        [np.maximum(first_s[one, 0], second_s[other, 0]), np.minimum(first_s[one, 1], second_s[other, 1])]
    )
