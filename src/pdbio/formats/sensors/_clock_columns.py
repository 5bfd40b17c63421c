"""Which of a table's columns is its clock, going by their names and first rows."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from pdbio.formats.sensors._headers import meaning_of
from pdbio.formats.sensors._raw_table import FEW_ROWS, RawTable
from pdbio.formats.sensors._text_stamps import is_stamp, period_s
from pdbio.formats.sensors._units import KIND_OF_UNIT, unit_named
from pdbio.formats.text import as_number, is_number, plain_name

_ABSOLUTE_FROM = 1e9  # as Unix time is, in any unit


@dataclass(frozen=True)
class ClockColumn:
    """The fields are those of `Stamps`."""

    at: int
    unit: str | None
    is_text: bool = False
    period: float | None = None
    counts_samples: bool = False
    unnamed: bool = False


def clock_at(table: RawTable, at: int) -> ClockColumn:
    cells = table.first_cells(at, FEW_ROWS)
    if stamps := list(filter(is_stamp, cells)):
        return ClockColumn(at, "s", is_text=True, period=period_s(stamps[0]))
    meaning = meaning_of(table.header[at])
    unit = unit_named(table.units[at]) or meaning.unit
    return ClockColumn(
        at, unit if KIND_OF_UNIT.get(unit or "") == "time" else None, counts_samples=meaning.kind == "counter"
    )


def find_clock(table: RawTable, kind: str, taken: Collection[int]) -> ClockColumn | None:
    """The quantity's own clock, or else `time`, or else the finest, and of those one that other files may share.

    A column of any name that rises evenly comes next, and a counter last.
    """
    free = [at for at in range(len(table.header)) if at not in taken]
    if "Accelerometer X (g)" in table.header:  # the x-IMU numbers the packets of all its kinds together
        free = [at for at in free if plain_name(table.header[at]) != "packet_number"]
    if [table.header[at].lower() for at in free] == ["time"]:
        return clock_at(table, free[0])
    ranked = []
    for at in free:
        meaning, cells = meaning_of(table.header[at]), table.first_cells(at)
        if not cells or meaning.axis or meaning.of not in ("", kind if kind != "quat" else "acc"):
            continue
        clock, rising, is_even, never_falls = clock_at(table, at), *_rise(cells)
        is_readable = clock.is_text or is_number(cells[0])
        is_absolute = clock.period is None if clock.is_text else is_readable and as_number(cells[0]) > _ABSOLUTE_FROM
        counts = is_even and not clock.is_text and abs(as_number(cells[1]) - as_number(cells[0])) == 1
        if plain_name(table.header[at]) == "time" and not counts:
            order = 1
        elif meaning.kind == "time" and is_readable and not counts:
            order = (0 if meaning.of else 2) if rising else 6
        elif (clock.is_text and rising) or (is_even and not counts and meaning.kind != "counter"):
            order, clock = 3, replace(clock, unnamed=not clock.is_text)
        elif is_even and meaning.kind:
            order = 4 if meaning.kind == "time" else 5
        elif not meaning.kind and is_readable and not counts and never_falls and (is_absolute or rising > 0.9):
            order, clock = 3 if rising else 7, replace(clock, unnamed=True)
        else:
            continue
        ranked.append(((order, -round(rising, 1), not is_absolute, clock.is_text, at), clock))
    return min(ranked, key=lambda one: one[0])[1] if ranked else None


def _rise(cells: list[str]) -> tuple[float, bool, bool]:
    """The share of steps that go the column's main way, whether most are of one size, and whether none go back."""
    if is_stamp(cells[0]):
        return sum(map(str.__ne__, cells, cells[1:])) / max(len(cells) - 1, 1), False, True
    if len(cells) < 3 or not all(map(is_number, cells)):
        return 0.0, False, False
    steps = np.diff(np.clip(list(map(as_number, cells)), -1e30, 1e30))
    forward, backward = np.mean(steps > 0), np.mean(steps < 0)
    typical = np.median(steps)
    is_even = typical > 0 and backward < 0.02 and np.mean(np.abs(steps - typical) < 0.5 * typical) > 0.8
    return float(abs(forward - backward)), bool(is_even), bool(backward == 0)
