"""What was found in one sensor: a row of signals.tsv."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pdbio.recordings._clock import Clock
    from pdbio.recordings._track import Track


@dataclass
class Findings:
    """None is what reading did not get to. Of a site's several tracks, the first one's rows are counted."""

    subject: str
    record: str
    segment: str
    site: str
    file: str
    sensors: str = ""
    samples: int | None = None
    rate_hz: float | None = None
    start_s: float | None = None
    duration_s: float | None = None
    usable_s: float = 0.0
    gaps: int | None = None
    bridged_s: float | None = None
    masked_s: float | None = None
    unworn_s: float | None = None
    clipped_share: float | None = None
    gravity: bool | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    gyr_rate_hz: float | None = None
    columns: str = ""
    notes: str = ""
    left_out: str = ""

    def add_clock(self, track: "Track", clock: "Clock") -> None:
        if "gyr" in track.axes:
            self.gyr_rate_hz = clock.rate_hz
        if self.samples is None:
            first_s, last_s = clock.at_s(np.array([0, len(track) - 1])).tolist()
            self.samples, self.rate_hz = len(track), clock.rate_hz
            self.start_s, self.duration_s = clock.origin_s + first_s, last_s - first_s + 1 / clock.rate_hz

    def add_holes(self, gaps: int, bridged_s: float, masked_s: float, unworn_s: float, usable_s: float) -> None:
        if self.gaps is None:
            self.gaps, self.bridged_s, self.masked_s, self.unworn_s = gaps, bridged_s, masked_s, unworn_s
            self.usable_s, self.clipped_share = usable_s, self.clipped_share or 0.0


def save_findings(path: Path, every: Iterable[Findings]) -> None:
    path.write_text(json.dumps([vars(one) for one in every]))


def load_findings(path: Path) -> list[Findings]:
    return [Findings(**one) for one in json.loads(path.read_text())]
