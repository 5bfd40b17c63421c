"""The tremor, arm swing and repeated movements of one site."""

from collections.abc import Sequence

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.measures._spans import BLOCK_S, Span
from pdbio.measures._tables import Collector
from pdbio.motor import (
    FRAME_STEP_S,
    arm_swing_measures,
    repetition_measures,
    tremor_frames,
    tremor_measures,
    walks_felt_by_the_wrist,
    without_rhythm,
)
from pdbio.signals import merge_intervals, overlap, true_runs

_LEAST_SWINGING_S = 3.0
_MOST_OTHER_SHARE = 0.3  # of a span with tremor or walking, for its rhythm to count as a task


def measure_hand(
    span: Span, walks_s: FloatArray | None, is_a_task: bool, keys: Sequence[str], found: Collector
) -> FloatArray:
    """Returns its frames of tremor. `walks_s` are the bouts that other sites felt, if any could."""
    repeated = _repeated(span)
    frames, felt_s = [], []
    for block in span.blocks():
        own = tremor_frames(block.motion)
        own[:, 0] += block.origin_s
        own = own[block.holds(own[:, 0])]
        frames.append(without_rhythm(own, repeated["rate_hz"]) if repeated and is_a_task else own)
        if len(own):
            when = {"table": "tremor", "start_s": block.start_s, "end_s": block.end_s}
            found.add("searched", keys, when | tremor_measures(frames[-1]))
        if walks_s is None and block.motion.has_gravity:
            felt_s.append(np.clip(walks_felt_by_the_wrist(block.motion) + block.origin_s, block.start_s, block.end_s))
    walks_s = merge_intervals(np.concatenate([np.empty((0, 2)), *felt_s]), 0) if walks_s is None else walks_s
    every = np.concatenate(frames)
    for first, stop in true_runs(every[:, 1] > 0):
        found.add(
            "tremor_spells",
            keys,
            {"start_s": every[first, 0] - FRAME_STEP_S / 2, "end_s": every[stop - 1, 0] + FRAME_STEP_S / 2},
        )
    walked = overlap(walks_s, np.array([[span.start_s, span.end_s]])).sum() / (span.end_s - span.start_s)
    if repeated and (is_a_task or max(walked, every[:, 1].sum() / max(len(every), 1)) < _MOST_OTHER_SHARE):
        found.add("repetitions", keys, repeated)
    if "gyr" in span.signals and not is_a_task:
        _add_arm_swing(span, np.clip(walks_s, span.start_s, span.end_s), keys, found)
    return every


def add_repetitions(span: Span, keys: Sequence[str], found: Collector) -> None:
    if repeated := _repeated(span):
        found.add("repetitions", keys, repeated)


def _repeated(span: Span) -> dict[str, float] | None:
    """Only a short test is taken for one repeated movement."""
    if span.end_s - span.start_s > BLOCK_S or not (
        own := repetition_measures(span.between(span.start_s, span.end_s)[0])
    ):
        return None
    return own | {name: span.start_s + own[name] for name in ("start_s", "end_s")}


def _add_arm_swing(span: Span, walks_s: FloatArray, keys: Sequence[str], found: Collector) -> None:
    for walk_start_s, walk_end_s in walks_s.tolist():
        for start_s in np.arange(walk_start_s, walk_end_s - _LEAST_SWINGING_S, BLOCK_S).tolist():
            gyr_rad_s = span.between(start_s, end_s := min(start_s + BLOCK_S, walk_end_s))[0].gyr_rad_s
            if gyr_rad_s is not None and (swing := arm_swing_measures(gyr_rad_s)):
                found.add("arm_swing", keys, swing | {"start_s": start_s, "end_s": end_s})
