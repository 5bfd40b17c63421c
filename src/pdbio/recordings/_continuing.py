"""A device that starts a new file every half hour or so still makes one recording."""

from dataclasses import dataclass, replace
from itertools import groupby

from pdbio.formats.sensors import Offsets, Sensor
from pdbio.storage import LongArray, Spool, chunks

_MOST_OVERLAP_S = 1.0


@dataclass(frozen=True, order=True)
class _File:
    start_s: float
    end_s: float
    name: str
    first_row: int
    stop_row: int


class ContinuedSensor:
    """Takes the files in any order, and keeps their samples on disk."""

    def __init__(self, first: Sensor) -> None:
        self._first = first
        self._spools = [Spool(column[:0].dtype) for column in _columns(first)]
        self._files: list[_File] = []
        self._offsets_s: Offsets = []

    def add(self, name: str, sensor: Sensor) -> None:
        ticks_s, *_ = columns = _columns(sensor)
        first_row = self._files[-1].stop_row if self._files else 0
        self._files.append(_File(ticks_s[:1][0], ticks_s[-1:][0], name, first_row, first_row + len(ticks_s)))
        self._offsets_s += sensor.zone.offsets_s if sensor.zone else []
        for spool, column in zip(self._spools, columns, strict=True):
            for rows in chunks(len(column)):
                spool.append(column[rows])

    def joined(self, losses: list[str]) -> tuple[str, Sensor]:
        """A name for the files together, and their sensor."""
        kept: list[_File] = []
        for file in sorted(self._files):
            if kept and file.start_s < kept[-1].end_s - _MOST_OVERLAP_S:
                losses.append(f"{file.name}: covers the same time and site as {kept[-1].name}, and is left out")
            else:
                kept.append(file)
        columns = [spool.finish() for spool in self._spools]
        ticks_s, *axes = columns if kept == self._files else [_rows_of(kept, column) for column in columns]
        first = self._first
        assert first.stamps
        assert first.zone
        quantities = {
            kind: replace(quantity, axes=axes[3 * at : 3 * at + 3])
            for at, (kind, quantity) in enumerate(first.quantities.items())
        }
        offsets_s = [next(same) for _, same in groupby(sorted(self._offsets_s), lambda row: row[1])]
        stamps, zone = replace(first.stamps, ticks=ticks_s), replace(first.zone, offsets_s=offsets_s)
        name = kept[0].name if len(kept) == 1 else f"{kept[0].name} and {len(kept) - 1} more"
        return name, replace(first, quantities=quantities, stamps=stamps, zone=zone)


def _columns(sensor: Sensor) -> list[LongArray]:
    assert sensor.stamps
    return [sensor.stamps.ticks, *(axis for quantity in sensor.quantities.values() for axis in quantity.axes)]


def _rows_of(files: list[_File], column: LongArray) -> LongArray:
    spool = Spool(column[:0].dtype)
    for file in files:
        for rows in chunks(file.stop_row - file.first_row):
            spool.append(column[file.first_row + rows.start : file.first_row + rows.stop])
    return spool.finish()
