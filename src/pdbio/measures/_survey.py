"""One pass over a span's samples. What it keeps is small enough to hold for a week, and all else is decided from it."""

from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.measures._spans import Block, Span
from pdbio.motor import (
    BACK,
    CHEST,
    HAND,
    IDLE,
    POCKET,
    STAIRS,
    TURN_COLUMNS,
    WALKING,
    Lift,
    Seconds,
    Strikes,
    Tilt,
    Wearing,
    decided_kinds,
    find_lifts,
    find_tilts,
    kind_chances,
    seconds_of,
    stepping_chance,
    strikes_of,
    tremor_frames,
    turns_of,
)
from pdbio.signals import within

Move = TypeVar("Move", Lift, Tilt)


@dataclass
class Survey:
    """Times are on the file's own clock. `seconds` and `kinds` have a row for each second from the span's start."""

    span: Span
    seconds: Seconds
    kinds: IntArray
    stepping_chance: FloatArray
    strikes: Strikes
    turns: FloatArray
    tremor_frames: FloatArray
    lifts: list[Lift] = field(default_factory=list)
    tilts: list[Tilt] = field(default_factory=list)

    def second_of(self, time_s: FloatArray | float) -> IntArray:
        return np.clip(np.floor(np.subtract(time_s, self.span.start_s)).astype(int), 0, len(self.kinds) - 1)

    def during(self, spans_s: FloatArray) -> BoolArray:
        """Which seconds lie mostly in these (start, end) rows."""
        return within(spans_s - self.span.start_s, len(self.kinds))

    def spans_s(self, runs: IntArray) -> FloatArray:
        """(first, stop) rows of seconds, on the file's clock."""
        return np.minimum(self.span.start_s + runs, self.span.end_s)


def surveyed(span: Span, wearing: Wearing, looks_for_tremor: bool) -> Survey:
    assert wearing.part
    seconds, chances, strikes, lifts, tilts = [], [], [], [], []
    turns: list[FloatArray] = [np.empty((0, len(TURN_COLUMNS)))]
    frames = []
    for block in span.blocks():
        motion, shift_s = block.motion, block.origin_s
        seconds.append((own_seconds := seconds_of(motion)).take(block.own_seconds))
        chances.append((own_chances := kind_chances(motion, wearing.part))[block.own_seconds])
        if looks_for_tremor:
            frames.append(_held(block, tremor_frames(motion), 1))
        if (own_chances[:, IDLE] == 1).all() and own_seconds.is_still.all():
            continue
        if wearing.part != HAND or own_chances[:, [WALKING, STAIRS]].sum(axis=1).max() > 0.3:
            found = strikes_of(motion, wearing)
            strikes.append(replace(found, time_s=found.time_s + shift_s).take(block.holds(found.time_s + shift_s)))
        if wearing.part != HAND:
            turns.append(_held(block, turns_of(motion, wearing, split=True), 2))
        if motion.has_gravity and wearing.part in (BACK, CHEST):
            lifts += _begun_in(block, find_lifts(motion))
        if motion.has_gravity and wearing.part in (BACK, CHEST, POCKET):
            tilts += _begun_in(block, find_tilts(motion))
    every = np.concatenate(chances)
    tremor = np.concatenate(frames) if frames else np.empty((0, 0))
    found_all = Seconds.joined(seconds), decided_kinds(every), stepping_chance(every), Strikes.joined(strikes)
    return Survey(span, *found_all, np.concatenate(turns), tremor, lifts, tilts)


def _held(block: Block, rows: FloatArray, time_columns: int) -> FloatArray:
    rows[:, :time_columns] += block.origin_s
    return rows[block.holds(rows[:, 0])]


def _begun_in(block: Block, moves: list[Move]) -> list[Move]:
    shifted = (replace(one, start_s=one.start_s + block.origin_s, end_s=one.end_s + block.origin_s) for one in moves)
    return [one for one in shifted if block.start_s <= one.start_s < block.end_s]
