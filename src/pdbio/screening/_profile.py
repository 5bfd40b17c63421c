"""What a study's recordings are like, so that one of another task, site or length is not scored by its models."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from scipy import signal, special

from pdbio._arrays import FloatArray
from pdbio.learning import load_items
from pdbio.models import SENSORS
from pdbio.screening._series import RATE_HZ, Series, load_index

_EDGES_HZ = (0.3, 1, 2, 3.5, 7, 12, 20)
_STILLEST = {"acc": 1e-6, "gyr": 1e-5}  # power under which sensors differ more than people do
_LONGEST_SAMPLES, _MOST_SERIES = 120 * RATE_HZ, 2000
_SHORTER, _LONGER = 0.6, 2.0
_LEAST_SPREAD, _BY_CHANCE = 0.1, 1e-3


@dataclass(frozen=True)
class Usual:
    """Of one sensor's `outline`. `farthest` is the squared Mahalanobis distance beyond which a recording is unlike."""

    mean: list[float]
    precision: list[list[float]]
    farthest: float

    def distance(self, outlines: FloatArray) -> FloatArray:
        return np.einsum("...i,ij,...j", outlines - self.mean, self.precision, outlines - self.mean)


@dataclass(frozen=True)
class Task:
    """One segment at one site. `share` is of the records that have it. `sensors` are those that most of them have."""

    segment: str
    site: str
    share: float
    shortest_s: float
    longest_s: float
    sensors: dict[str, Usual]

    def why_unlike(self, series: Series) -> str:
        length_s = len(next(iter(series.values.values()))) / RATE_HZ
        if not _SHORTER * self.shortest_s <= length_s <= _LONGER * self.longest_s:
            return f"its usable length is {length_s:.0f} s, and theirs {self.shortest_s:.0f} to {self.longest_s:.0f} s"
        lacking = [sensor for sensor in self.sensors if sensor not in series.values]
        return f"it has no {'gyroscope' if lacking[0] == 'gyr' else 'accelerometer'}" if lacking else ""

    def moves_otherwise(self, series: Series) -> bool:
        return any(usual.distance(outline(series, sensor)) > usual.farthest for sensor, usual in self.sensors.items())


@dataclass(frozen=True)
class Profile:
    """`reading` has the study's keys that say how its files are read."""

    tasks: list[Task]
    reading: dict[str, Any]


def profile_recordings(signals: list[Path], records: Path, reading: dict[str, Any], profile: Path) -> None:
    """Step. The profile holds only means and spreads."""
    table = load_items(records).table
    taught, every = set(zip(table["subject"], table["record"], strict=True)), defaultdict(list)
    for path in signals:
        for one in (one for one in load_index(path) if (one.series.subject, one.series.record) in taught):
            every[one.series.segment, one.series.site].append((path, one))
    tasks = []
    for (segment, site), own in sorted(every.items()):
        outlines, shown = defaultdict(list), own[:: len(own) // _MOST_SERIES + 1]
        for series in (one.load(path) for path, one in shown):
            for sensor in series.values.keys() & SENSORS:
                outlines[sensor].append(outline(series, sensor))
        sensors = {name: _usual(np.array(outlines[name])) for name in SENSORS if 2 * len(outlines[name]) > len(shown)}
        lengths_s = np.quantile([one.samples / RATE_HZ for _, one in own], [0.02, 0.98]).round().tolist()
        tasks.append(Task(segment, site, len(own) / len(taught), lengths_s[0], lengths_s[1], sensors))
    profile.write_bytes(msgspec.json.encode(Profile(tasks, reading)))


def outline(series: Series, sensor: str) -> FloatArray:
    """The logarithm of the power in a few bands and in quiet and lively seconds, however the sensor was turned."""
    values = series.values[sensor][:_LONGEST_SAMPLES].astype(float)
    frequency_hz, power = signal.welch(values, RATE_HZ, nperseg=3 * RATE_HZ - 10, axis=0)
    bands = np.add.reduceat(power.sum(axis=1) * frequency_hz[1], frequency_hz.searchsorted(_EDGES_HZ))[:-1]
    seconds = values[: len(values) // RATE_HZ * RATE_HZ].reshape(-1, RATE_HZ, 3).var(axis=1).sum(axis=1)
    return np.log10(np.append(bands, np.quantile(seconds, [0.1, 0.5, 0.9])) + _STILLEST[sensor])


def _usual(outlines: FloatArray) -> Usual:
    """A new recording may lie as far out as chance allows among so few, or as the farthest few of these do."""
    count, size = outlines.shape
    covariance = np.cov(outlines.T, ddof=0) + _LEAST_SPREAD**2 * np.eye(size)
    usual = Usual(outlines.mean(axis=0).round(3).tolist(), np.linalg.inv(covariance).tolist(), 0)
    by_chance = size * (1 + 1 / count) * special.fdtri(size, max(count - 1, 4), 1 - _BY_CHANCE)
    return Usual(usual.mean, usual.precision, float(max(by_chance, np.quantile(usual.distance(outlines), 0.99))))
