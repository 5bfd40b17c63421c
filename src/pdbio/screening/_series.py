"""A shard's signals on disk. Any one series can be read without the others, so that training can stream."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.storage import read_index, write_index

RATE_HZ = 100  # mPower's nominal rate
_WIDTH = {"acc": 3, "gyr": 3, "quat": 4}


@dataclass(frozen=True)
class Series:
    """One site during one segment of a record, at RATE_HZ.

    `values` has (samples, axes) for those present of `acc` in g, `gyr` in rad/s and `quat` (w, x, y, z).
    `pedometer` holds finished features. `upright` says that z is the vertical.
    """

    subject: str
    record: str
    segment: str
    site: str
    values: dict[str, FloatArray] = field(default_factory=dict)
    pedometer: dict[str, float] = field(default_factory=dict)
    upright: bool = False


@dataclass(frozen=True)
class Stored:
    """A series without its values, the byte at which each begins, and their checksum."""

    series: Series
    samples: int
    offsets: dict[str, int]
    crc32: int

    def load(self, path: Path) -> Series:
        values = {name: read_values(path, offset, self.samples, _WIDTH[name]) for name, offset in self.offsets.items()}
        return replace(self.series, values=values)


def save_series(path: Path, every: Iterable[Series]) -> None:
    """As little-endian float32 blocks. One series is held at a time."""
    index = []
    with path.open("wb") as file:
        for series in every:
            offsets, crc32 = {}, 0
            for name, values in series.values.items():
                offsets[name] = file.tell()
                file.write(block := values.astype("<f4").tobytes())
                crc32 = zlib.crc32(block, crc32)
            index.append([vars(replace(series, values={})), len(values), offsets, crc32])
        write_index(file, index)


def load_index(path: Path) -> list[Stored]:
    return [Stored(Series(**series), *rest) for series, *rest in read_index(path)]


def load_series(path: Path) -> Iterator[Series]:
    return (stored.load(path) for stored in load_index(path))


def read_values(path: Path | str, offset: int, samples: int, width: int = 3) -> FloatArray:
    return np.fromfile(path, "<f4", samples * width, offset=offset).reshape(samples, width)
