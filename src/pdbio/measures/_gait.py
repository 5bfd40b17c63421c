"""The bouts, heel strikes and turns of one site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.measures._spans import Span
from pdbio.measures._tables import Collector
from pdbio.motor import TURN_COLUMNS, Strikes, Wearing, feels_turns, find_bouts, strikes_of, turns_of, what_is_lacking


@dataclass(frozen=True)
class Events:
    """Of one span, on the file's own clock. `lacking` says what its sensors cannot give."""

    strikes: Strikes
    turns: FloatArray
    lacking: set[str]


def find_events(span: Span, wearing: Wearing, keys: Sequence[str], found: Collector) -> Events:
    strikes, turns, lacking = [], [], set()
    for block in span.blocks():
        own = strikes_of(block.motion, wearing)
        own = replace(own, time_s=own.time_s + block.origin_s)
        strikes.append(own.take(block.holds(own.time_s)))
        turned = turns_of(block.motion, wearing) + block.origin_s * np.array([1, 1, 0, 0])
        turns.append(turned[block.holds(turned[:, 0])])
        lacking.add(what_is_lacking(block.motion, wearing))
        searched = {"bouts": wearing.is_on_a_leg or block.motion.has_gravity, "turns": feels_turns(block.motion)}
        for table in filter(searched.get, searched):
            found.add("searched", keys, {"table": table, "start_s": block.start_s, "end_s": block.end_s})
    return Events(Strikes.joined(strikes), np.concatenate(turns), lacking - {""})


def add_gait(
    events: Events,
    wearing: Wearing,
    other_leg_s: FloatArray | None,
    first_bout: int,
    keys: Sequence[str],
    found: Collector,
) -> list[tuple[float, float]]:
    """Returns each bout's start and end. A heel strike is listed if it lies in a bout or a turn."""
    times_s, turns_s, bouts_s = events.strikes.time_s, events.turns[:, :2], []
    is_alone = turns_s.ravel().searchsorted(times_s) % 2 == 1
    for number, bout in enumerate(find_bouts(events.strikes, wearing, turns_s, other_leg_s), first_bout):
        assumed = wearing.assumed if np.isfinite(bout.measures["speed_m_s"]) else ""
        found.add("bouts", keys, bout.measures | {"bout": number, "assumed": assumed})
        for time_s, side, length_m in zip(bout.times_s, bout.sides, bout.stride_lengths_m, strict=True):
            found.add("steps", keys, {"time_s": time_s, "side": side, "bout": number, "stride_length_m": length_m})
        is_alone[times_s.searchsorted(bout.times_s)] = False
        bouts_s.append((bout.times_s[0], bout.times_s[-1]))
    for time_s in times_s[is_alone]:
        found.add("steps", keys, {"time_s": time_s, "side": wearing.side * wearing.is_on_a_leg})
    for turn in events.turns:
        steps = np.ptp(times_s.searchsorted(turn[:2]))
        if wearing.is_on_a_leg:
            steps += steps if other_leg_s is None else np.ptp(other_leg_s.searchsorted(turn[:2]))
        found.add("turns", keys, dict(zip(TURN_COLUMNS, turn, strict=True)) | {"steps": steps})
    return bouts_s
