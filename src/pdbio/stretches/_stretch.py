"""A stretch: an unbroken, evenly sampled part of one recording. No window reaches beyond one."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio._store import load_arrays, save_arrays
from pdbio.signals._runs import true_runs

UNLABELLED = -1


@dataclass(frozen=True)
class Stretch:
    """`acc_g` is (samples, sites, 3), NaN where a site has nothing. `label` is a class's number or UNLABELLED."""

    subject: str
    record: str
    segment: str
    start_s: float
    rate_hz: float
    sites: list[str]
    acc_g: FloatArray
    label: IntArray

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.label) / self.rate_hz

    def intervals_s(self, *labels: int) -> FloatArray:
        """(start, end) of each run of the given labels."""
        return self.start_s + true_runs(np.isin(self.label, labels)) / self.rate_hz


def recording_name(record: str, segment: str) -> str:
    return f"{record}/{segment}" if segment else record


def save_stretches(path: Path, stretches: list[Stretch]) -> None:
    described = [{key: value for key, value in vars(one).items() if key not in ("acc_g", "label")} for one in stretches]
    arrays = {f"{key}.{at}": vars(one)[key] for at, one in enumerate(stretches) for key in ("acc_g", "label")}
    save_arrays(path, {"stretches": described}, arrays)


def load_stretches(path: Path) -> list[Stretch]:
    header, arrays = load_arrays(path)
    return [
        Stretch(**described, acc_g=arrays[f"acc_g.{at}"], label=arrays[f"label.{at}"])
        for at, described in enumerate(header["stretches"])
    ]
