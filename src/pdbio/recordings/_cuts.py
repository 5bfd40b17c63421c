"""Where a track is bridged and where it is cut."""

from dataclasses import replace

import numpy as np

from pdbio._arrays import IntArray
from pdbio.errors import InputError
from pdbio.formats.sensors import Sensor
from pdbio.recordings._clock import Clock
from pdbio.recordings._defects import CODED, DEAD, MISSING, STUCK, UNWORN
from pdbio.recordings._findings import Findings
from pdbio.recordings._pieces import Piece, Signal
from pdbio.recordings._track import Notes
from pdbio.signals import joined_runs

OUTSIDE = "outside"
_CAUSES = {
    OUTSIDE: "outside the experiment (annotation 0)",
    MISSING: "of missing values",
    CODED: "of a sentinel for lost values ({code:g})",
    DEAD: "from a dead sensor (zero or constant)",
    STUCK: "from a stuck sensor (one constant value)",
    UNWORN: "without any movement, taken as not worn",
}


def cut(
    sensor: Sensor,
    signal: Signal,
    clock: Clock,
    runs: dict[str, IntArray],
    code: float | None,
    max_gap_s: float,
    shortest_s: float,
    found: Findings,
    notes: Notes,
) -> list[Piece]:
    """`runs` are the (first, stop) rows that cannot be used, by cause. `code` is a sentinel that was met."""
    length, step_s = len(signal.track), 1 / clock.rate_hz
    max_gap_s = max(max_gap_s, 1.5 * step_s)
    masked, seconds = _masked(runs, step_s)
    if _rows_in(masked) == length:
        causes = (f"{lost_s:.2f} s {_CAUSES[cause].format(code=code)}" for cause, lost_s in seconds.items())
        raise InputError(f"nothing is usable; {', '.join(causes)}")
    # A hole runs from the last good row before it to the first after it.
    set_backs = np.array(signal.track.set_backs, int)
    jumps = np.union1d(clock.gaps, set_backs)
    holes = joined_runs([masked - np.array([1, 0]), np.column_stack([jumps, jumps + 1])], max_gap=-1)
    is_inner = (holes[:, 0] >= 0) & (holes[:, 1] < length)
    holes_s = np.diff(clock.at_s(np.clip(holes, 0, length - 1).ravel()))[::2]
    is_cut = ~is_inner | (holes_s > max_gap_s)
    is_cut[np.searchsorted(holes[:, 0], np.r_[runs[OUTSIDE][:, 0] - 1, set_backs], side="right") - 1] = True
    for cause, lost_s in seconds.items():
        short = np.any(~is_cut[np.searchsorted(holes[:, 0], runs[cause][:, 0] - 1, side="right") - 1])
        fate = f"; spans under {max_gap_s:.3g} s are bridged" * bool(short)
        notes.losses.append(f"{lost_s:.2f} s {_CAUSES[cause].format(code=code)}{fate}")
    if len(gaps := np.setdiff1d(clock.gaps, set_backs)) and not sensor.gaps_are_expected:
        bridged = np.sum(~is_cut[np.searchsorted(holes[:, 0], gaps, side="right") - 1])
        first_s = np.ptp(clock.at_s(np.array([0, gaps[0]])))
        notes.losses.append(
            f"{len(gaps)} gap(s) in time, the first {first_s:.2f} s into the recording; {bridged} bridged, and "
            f"{len(gaps) - bridged} longer than {max_gap_s:.3g} s"
        )
    bounds = np.r_[0, holes[is_cut].ravel(), length - 1].reshape(-1, 2)
    bounds = bounds[bounds[:, 0] <= bounds[:, 1]]
    durations_s = np.diff(clock.at_s(bounds.ravel()))[::2] + step_s
    is_long = durations_s + step_s / 2 >= shortest_s
    found.add_holes(
        gaps=int(is_inner.sum()),
        bridged_s=float(np.sum(holes_s[~is_cut] - step_s)),
        masked_s=sum(seconds.get(cause, 0) for cause in (MISSING, CODED, DEAD, STUCK)),
        unworn_s=seconds.get(UNWORN, 0),
        usable_s=float(durations_s[is_long].sum()),
    )
    if not is_long.any():
        raise InputError(f"too short; no {shortest_s:g} s pass without a gap of over {max_gap_s:.3g} s")
    if not is_long.all():
        notes.losses.append(f"{durations_s[~is_long].sum():.2f} s in pieces shorter than {shortest_s:g} s")
    signal = replace(signal, masked=masked)
    return [
        Piece(sensor.site, signal, clock.between(first, last), first, last, clock.origin_s)
        for first, last in bounds[is_long].tolist()
    ]


def _rows_in(runs: IntArray) -> int:
    return int(np.sum(runs[:, 1] - runs[:, 0]))


def _masked(runs: dict[str, IntArray], step_s: float) -> tuple[IntArray, dict[str, float]]:
    """All runs together, and the seconds that each cause adds to those before it."""
    masked, seconds = np.empty((0, 2), int), {}
    for cause, own in runs.items():
        if len(own) and (added := _rows_in(more := joined_runs([masked, own])) - _rows_in(masked)):
            masked, seconds[cause] = more, added * step_s
    return masked, seconds
