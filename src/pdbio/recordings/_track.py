"""A track: the columns of one sensor that share their rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pdbio._arrays import Array, IntArray
from pdbio.storage import LongArray, Spool, stacked

_PROBES, _PROBE_S = 100, 2.0


@dataclass
class Notes:
    """`losses` go to exclusions.tsv and signals.tsv. `remarks` cost the signal nothing, and go only to signals.tsv."""

    losses: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Track:
    """`axes` are by kind of quantity, in the file's units. `set_backs` are the rows after which its clock went back."""

    axes: dict[str, Sequence[LongArray]]
    ticks: LongArray | None = None
    labels: LongArray | None = None
    outside: LongArray | None = None
    set_backs: Sequence[int] = ()

    @cached_property
    def columns(self) -> list[LongArray]:
        return [axis for own in self.axes.values() for axis in own]

    def __len__(self) -> int:
        return len(self.columns[0])

    def only(self, kinds: Sequence[str]) -> "Track":
        return replace(self, axes={kind: own for kind, own in self.axes.items() if kind in kinds})

    def rearranged(self, blocks: Sequence[slice], choose: Callable[[slice], Array | slice]) -> "Track":
        """These blocks one after the other, each with the rows that `choose` picks from it."""
        every = [*self.columns, self.ticks, self.labels, self.outside]
        spools = {id(column): (column, Spool(column[:0].dtype)) for column in every if column is not None}
        for block in blocks:
            chosen = choose(block)
            for column, spool in spools.values():
                spool.append(column[block][chosen])
        new = {key: spool.finish() for key, (_, spool) in spools.items()}
        axes: dict[str, Sequence[LongArray]] = {kind: [new[id(one)] for one in own] for kind, own in self.axes.items()}
        return Track(axes, new.get(id(self.ticks)), new.get(id(self.labels)), new.get(id(self.outside)))

    def probe_windows(self, rate_hz: float) -> tuple[IntArray, int]:
        """The first rows and the length of windows of 2 s from all over the track."""
        length = min(round(_PROBE_S * rate_hz), len(self))
        if (count := len(self) // length) <= _PROBES:
            return np.arange(count) * length, length
        return np.linspace(0, len(self) - length, _PROBES).astype(int), length

    def probe(self, kind: str, rate_hz: float) -> Array:
        """Those windows of one quantity, as (axes, windows, samples)."""
        firsts, length = self.probe_windows(rate_hz)
        if firsts[-1] == (len(firsts) - 1) * length:
            return stacked(self.axes[kind], slice(len(firsts) * length)).reshape(3, -1, length).astype(float)
        return np.stack([stacked(self.axes[kind], slice(first, first + length)) for first in firsts], 1, dtype=float)
