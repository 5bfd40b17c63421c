"""A stretch: an unbroken, evenly sampled part of one recording. No window reaches beyond one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import prod
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.signals import joined_runs, true_runs
from pdbio.storage import CHUNK_SAMPLES, DiskArray, LongArray, chunks, read_index, write_index

UNLABELLED = -1
UNITS = {"acc": "g", "gyr": "rad/s"}
DATES_S = (6e8, 4e9)  # a clock in this range counts from 1970
_ENVELOPE_POINTS = 1500
_LARGEST_DRAWN = {"acc": 8.0, "gyr": 35.0}
_ARRAYS = ("acc_g", "gyr_rad_s", "label")


@dataclass(frozen=True)
class Stretch:
    """Signals are (samples, sites, 3), NaN where a site has nothing. `label` is a class's number or UNLABELLED.

    `zone_offsets_s` are rows of a time and of how far the wearer's clock is ahead from then on, through the whole
    recording. The first holds before its time too. Without any, the times are the wearer's own. NaN is unknown.

    `clipped_s` are, by site, the starts and ends of the times in which a sensor was at the limit of its range.
    """

    subject: str
    record: str
    segment: str
    start_s: float
    rate_hz: float
    sites: list[str]
    acc_g: LongArray
    label: IntArray
    gyr_rad_s: LongArray | None = None
    zone_offsets_s: list[list[float]] = field(default_factory=list)
    clipped_s: dict[str, list[list[float]]] = field(default_factory=dict)

    @property
    def signals(self) -> dict[str, LongArray]:
        """By sensor."""
        return {"acc": self.acc_g} | ({} if self.gyr_rad_s is None else {"gyr": self.gyr_rad_s})

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.label) / self.rate_hz

    def runs(self, *labels: int) -> IntArray:
        """(first, stop) samples of each run of the given labels."""
        return joined_runs(
            rows.start + true_runs(np.logical_or.reduce([self.label[rows] == one for one in labels]))
            for rows in chunks(len(self.label))
        )

    def intervals_s(self, *labels: int) -> FloatArray:
        return self.start_s + self.runs(*labels) / self.rate_hz

    def whole_runs(self, *sites: str, sensor: str = "acc") -> IntArray:
        """(first, stop) samples of each run in which all these sites have their values."""
        at = [self.sites.index(site) for site in sites]
        return joined_runs(
            rows.start + true_runs(np.isfinite(self.signals[sensor][rows][:, at, 0].sum(axis=1)))
            for rows in chunks(len(self.label))
        )

    def envelope(self, site: str, sensor: str, total_s: float) -> FloatArray:
        """For a picture of `total_s`: rows of times, least and greatest magnitudes, which end in a blank."""
        step = max(int(total_s * self.rate_hz / _ENVELOPE_POINTS), 1)
        lows, highs = [], []
        for rows in chunks(len(self.label), max(CHUNK_SAMPLES // step, 1) * step):
            values = self.signals[sensor][rows][:, self.sites.index(site)]
            magnitude = np.minimum(np.linalg.norm(values, axis=1), _LARGEST_DRAWN[sensor])
            lows.append(np.minimum.reduceat(magnitude, np.arange(0, len(magnitude), step)))
            highs.append(np.maximum.reduceat(magnitude, np.arange(0, len(magnitude), step)))
        time_s = self.start_s + np.arange(0, len(self.label), step) / self.rate_hz
        return np.column_stack([[time_s, np.concatenate(lows), np.concatenate(highs)], np.full(3, np.nan)])


def time_label(start_s: float) -> tuple[float, str]:
    """The time from which a picture's axis counts, and the axis's label."""
    if DATES_S[0] < start_s < DATES_S[1]:
        return start_s, f"Time (s) since {datetime.fromtimestamp(start_s, UTC):%Y-%m-%d %H:%M:%S}"
    return 0.0, "Time (s)"


def recording_name(record: str, segment: str) -> str:
    return f"{record}/{segment}" if segment else record


def save_stretches(path: Path, stretches: Iterable[Stretch]) -> None:
    """One chunk is held at a time."""
    index = []
    with path.open("wb") as file:
        for stretch in stretches:
            described = {key: value for key, value in vars(stretch).items() if key not in _ARRAYS}
            index.append([described | {"sensors": len(stretch.signals)}, file.tell(), len(stretch.label)])
            file.write(stretch.label.astype(np.int8, copy=False).data)
            for signal in stretch.signals.values():
                for rows in chunks(len(stretch.label)):
                    file.write(np.ascontiguousarray(signal[rows], "<f4").data)
        write_index(file, index)


def load_stretches(path: Path) -> Iterator[Stretch]:
    """Their signals stay on disk."""
    for described, offset, samples in read_index(path):
        shape, has_gyr = (samples, len(described["sites"]), 3), described.pop("sensors", 1) > 1
        acc_g, gyr_rad_s = (DiskArray(path, offset + samples + 4 * at * prod(shape), "<f4", shape) for at in (0, 1))
        label = np.fromfile(path, np.int8, samples, offset=offset)
        yield Stretch(**described, acc_g=acc_g, label=label, gyr_rad_s=gyr_rad_s if has_gyr else None)
