"""Step: from windows to episodes, time frozen, and the timing of cues."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from pdbio._arrays import BoolArray, FloatArray
from pdbio.detectors import FREEZE, NONE, TOUCH_S, Grid, called_episodes, decision_spans_s, intersect
from pdbio.recordings import Stretch, load_stretches
from pdbio.report import wall_times
from pdbio.signals import merge_intervals, overlap
from pdbio.storage import read_tsv, write_tsv

_KEYS = ["model", "protocol", "subject"]
_EPISODE_COLUMNS = [*_KEYS, "record", "segment", "start_s", "end_s", "duration_s", "peak_p_freeze", "time"]
_TALLIES = ["scored_s", "frozen_s", "episodes"]
_LABELLED_TALLIES = [
    "labelled_s",
    "labelled_frozen_s",
    "frozen_in_labelled_s",
    "labelled_episodes",
    "episodes_caught",
    "true_alarms",
    "false_alarms",
    "false_frozen_s",
]
_CUE_COLUMNS = [*_KEYS, "latency_s", "warned", "already_on", "cue_outside_freezes_s"]
_LEAST_OVERLAP = 0.25  # of the time that an alarm and an episode cover together


def find_episodes(
    stretches: list[Path],
    predictions: Path,
    grids: dict[str, Grid],
    merge_gap_s: float,
    min_duration_s: float,
    episodes: Path,
    people: Path,
    cues: Path,
    labelled: Path,
) -> None:
    """`labelled` gets a row for each labelled episode, with its length and whether it was caught."""
    windows = read_tsv(predictions)
    found: list[dict[str, Any]] = []
    tallies: list[dict[str, Any]] = []
    timings: list[dict[str, Any]] = []
    catches: list[dict[str, Any]] = []
    recorded: list[tuple[str, float, int]] = []
    for stretch, in_stretch in _by_stretch(stretches, windows):
        recorded.append((stretch.subject, stretch.end_s - stretch.start_s, len(stretch.runs(FREEZE))))
        for (model, protocol), rows in in_stretch.groupby(["model", "protocol"], sort=False):
            keys = {"model": model, "protocol": protocol, "subject": stretch.subject}
            grid = grids[model]
            frozen_s, scored_s, peaks = called_episodes(
                rows, rows["predicted"] == "freeze", grid, merge_gap_s, min_duration_s
            )
            if grid.causal:
                cues_s = merge_intervals(decision_spans_s(rows, grid)[rows["predicted"] != "none"], TOUCH_S)
                timings += [keys | timing for timing in cue_timings(cues_s, scored_s, stretch, grid.pre_s)]
            times = wall_times(frozen_s[:, 0], stretch.zone_offsets_s)
            for (start_s, end_s), peak, time in zip(frozen_s, peaks, times, strict=True):
                values = (stretch.record, stretch.segment, start_s, end_s, end_s - start_s, peak, time)
                found.append(dict(zip(_EPISODE_COLUMNS, (*keys.values(), *values), strict=True)))
            tallies.append(keys | tally(frozen_s, scored_s, stretch))
            true_s = _scored_episodes_s(stretch, scored_s)
            for duration_s, is_caught in zip(np.ptp(true_s, axis=1), _caught(frozen_s, scored_s, stretch), strict=True):
                catches.append(keys | {"duration_s": duration_s, "caught": int(is_caught)})
    table = pd.DataFrame(found, columns=_EPISODE_COLUMNS).sort_values(_EPISODE_COLUMNS[:6])
    write_tsv(episodes, table.round(4))
    write_tsv(people, _per_person(tallies, recorded).round(4))
    write_tsv(cues, pd.DataFrame(timings, columns=_CUE_COLUMNS))
    write_tsv(labelled, pd.DataFrame(catches, columns=[*_KEYS, "duration_s", "caught"]).round(4))


def tally(frozen_s: FloatArray, scored_s: FloatArray, stretch: Stretch) -> dict[str, float]:
    """Only the labelled and scored parts of alarms and episodes are judged."""
    labelled_s = intersect(stretch.intervals_s(NONE, FREEZE), scored_s)
    true_s = _scored_episodes_s(stretch, scored_s)
    shared_s, judged_s = overlap(frozen_s, true_s), overlap(frozen_s, labelled_s).sum(axis=1)
    matches = _caught(frozen_s, scored_s, stretch).sum()
    return {
        "scored_s": np.ptp(scored_s, axis=1).sum(),
        "covered_s": np.ptp(scored_s.clip(stretch.start_s, stretch.end_s), axis=1).sum(),  # a cue outlasts the signal
        "frozen_s": np.ptp(frozen_s, axis=1).sum(),
        "episodes": len(frozen_s),
        "labelled_s": np.ptp(labelled_s, axis=1).sum(),
        "labelled_frozen_s": overlap(true_s, scored_s).sum(),
        "frozen_in_labelled_s": judged_s.sum(),
        "labelled_episodes": len(true_s),
        "episodes_caught": matches,
        "true_alarms": matches,
        "false_alarms": np.sum(judged_s > TOUCH_S) - matches,
        "false_frozen_s": max(judged_s.sum() - shared_s.sum(), 0),
    }


def _caught(frozen_s: FloatArray, scored_s: FloatArray, stretch: Stretch) -> BoolArray:
    """For each labelled episode that was scored."""
    true_s, labelled_s = _scored_episodes_s(stretch, scored_s), intersect(stretch.intervals_s(NONE, FREEZE), scored_s)
    durations_s = overlap(frozen_s, labelled_s).sum(axis=1), overlap(true_s, scored_s).sum(axis=1)
    return matched_episodes(overlap(frozen_s, true_s), *durations_s)


def mistakes_s(frozen_s: FloatArray, scored_s: FloatArray, stretch: Stretch) -> tuple[FloatArray, FloatArray]:
    """The missed episodes and the false alarms that `tally` counts."""
    true_s, labelled_s = _scored_episodes_s(stretch, scored_s), intersect(stretch.intervals_s(NONE, FREEZE), scored_s)
    judged_s = overlap(frozen_s, labelled_s).sum(axis=1)
    is_true = matched_episodes(overlap(true_s, frozen_s), overlap(true_s, scored_s).sum(axis=1), judged_s)
    return true_s[~_caught(frozen_s, scored_s, stretch)], frozen_s[(judged_s > TOUCH_S) & ~is_true]


def matched_episodes(shared_s: FloatArray, alarms_s: FloatArray, episodes_s: FloatArray) -> BoolArray:
    """Those in the most pairs of one alarm and one episode that overlap enough, by their durations and shared time."""
    fits = shared_s >= _LEAST_OVERLAP * (alarms_s[:, None] + episodes_s - shared_s) - TOUCH_S
    fits &= shared_s > TOUCH_S
    is_matched = np.array(fits.any(axis=0))
    fits = fits[np.ix_(fits.any(axis=1), is_matched)]
    alarm, episode = linear_sum_assignment(fits, maximize=True)
    is_matched[is_matched] = np.isin(np.arange(fits.shape[1]), episode[fits[alarm, episode]])
    return is_matched


def cue_timings(cues_s: FloatArray, scored_s: FloatArray, stretch: Stretch, pre_s: float) -> Iterator[dict[str, float]]:
    """The stretch's time cued in vain, then each labelled episode's timing.

    An episode's cue is the first that comes on from `pre_s` before its onset until its end. One that was on
    throughout the `pre_s` and into the episode earns neither a latency nor a warning.
    """
    yield {"cue_outside_freezes_s": overlap(cues_s, stretch.intervals_s(NONE)).sum()}
    for onset_s, end_s in _scored_episodes_s(stretch, scored_s):
        already_on = np.any((cues_s[:, 0] < onset_s - pre_s) & (cues_s[:, 1] > onset_s))
        starts_s = cues_s[(cues_s[:, 0] >= onset_s - pre_s) & (cues_s[:, 0] < end_s), 0]
        latency_s = starts_s[0] - onset_s if len(starts_s) and not already_on else np.nan
        yield {"latency_s": latency_s, "warned": float(latency_s < 0), "already_on": float(already_on)}


def _scored_episodes_s(stretch: Stretch, scored_s: FloatArray) -> FloatArray:
    true_s = stretch.intervals_s(FREEZE)
    return true_s[overlap(true_s, scored_s).sum(axis=1) > TOUCH_S]


def _by_stretch(stretches: list[Path], windows: pd.DataFrame) -> Iterator[tuple[Stretch, pd.DataFrame]]:
    recordings = windows.groupby(["subject", "record", "segment"]).indices
    middles_s = ((windows["start_s"] + windows["end_s"]) / 2).to_numpy()
    for stretch in (stretch for path in stretches for stretch in load_stretches(path)):
        rows = recordings.get((stretch.subject, stretch.record, stretch.segment), np.empty(0, int))
        own_s = middles_s[rows]
        yield stretch, windows.iloc[rows[(own_s >= stretch.start_s) & (own_s <= stretch.end_s)]]


def _per_person(tallies: list[dict[str, Any]], recorded: list[tuple[str, float, int]]) -> pd.DataFrame:
    """`recorded` has each stretch's person, its seconds and its number of labelled episodes."""
    columns = [*_TALLIES, *_LABELLED_TALLIES, "covered_s"]
    table = pd.DataFrame(tallies, columns=[*_KEYS, *columns]).groupby(_KEYS, as_index=False).sum()
    table = table.astype({name: float if name.endswith("_s") else "Int64" for name in columns})
    totals = pd.DataFrame(recorded, columns=["subject", "time_s", "episodes"]).groupby("subject").sum()
    table["unscored_s"] = (table["subject"].map(totals["time_s"]) - table.pop("covered_s")).clip(lower=0)
    table["unscored_episodes"] = table["subject"].map(totals["episodes"]) - table["labelled_episodes"]
    table.loc[table["labelled_s"] == 0, _LABELLED_TALLIES] = None
    table.insert(len(_KEYS), "percent_frozen", 100 * table["frozen_s"] / table["scored_s"])
    table.insert(len(_KEYS) + 1, "labelled_percent_frozen", 100 * table["labelled_frozen_s"] / table["labelled_s"])
    return table
