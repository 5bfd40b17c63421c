"""A table of samples, whatever holds it: its names and first rows at hand, and the rest to be read in blocks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pdbio.formats.sensors._recording import Zone

HEAD_ROWS, FEW_ROWS = 300, 20
# What a column is read as: a NumPy array of either type, or an Arrow array of strings.
VALUES, TICKS, TEXT = "float32", "float64", "string"

Block = dict[int, Any]


@dataclass(frozen=True)
class RawTable:
    """`header` and `units` have a cell for each column, empty if the file says nothing. `title` stands above them.

    `head` gives so many of the first rows. `blocks` reads the columns at the given positions, and adds what it had to
    pass over to `defects`. `zones` are those of the columns that the file itself types as dates.
    """

    name: str
    header: list[str]
    units: list[str]
    head: Callable[[int], list[list[str]]]
    blocks: Callable[[Mapping[int, str]], Iterator[Block]]
    title: str = ""
    rate_hz: float | None = None
    defects: list[str] = field(default_factory=list)
    rates_hz: Mapping[int, float] = field(default_factory=dict)  # where columns state their own
    zones: Mapping[int, Zone] = field(default_factory=dict)

    def first_cells(self, at: int, rows: int = HEAD_ROWS) -> list[str]:
        """Those that are not empty."""
        return [row[at] for row in self.head(rows) if at < len(row) and row[at]]

    def called(self, at: int) -> str:
        return self.header[at] or f"column {at}"
