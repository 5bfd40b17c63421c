"""Public recordings with a label for each sample, at the rate of the motor measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from healthy_walkers import AXES, motionsense

from pdbio.motor import RATE_HZ
from pdbio.signals import resampled

# None where the files' own clock counts.
RATES_HZ = {"hapt": 50, "dsads": 25, "turning-fog": 128, "stanford-fog-6": 128, "mobilised-gait": 100}
RATES_HZ |= {"truong-gait": 100, "tug-watch": None, "voisard-gait": None}
_DSADS_PIECE_S = 10


@dataclass(frozen=True)
class Labelled:
    """`values` are three axes in g, and perhaps three in rad/s. A label is empty where the data set gives none."""

    data_set: str
    subject: str
    site: str
    values: np.ndarray
    labels: np.ndarray


def recordings(data: Path, name: str) -> Iterator[Labelled]:
    if name == "daphnet":
        yield from _daphnet(data / name)
    elif name == "motionsense":
        for stem, values in motionsense(data / name):
            values = _at_the_rate(values, 50)
            yield Labelled(name, stem.split("/")[0], "pocket", values, np.full(len(values), ""))
    else:
        yield from _listed(data / name)


def _at_the_rate(values: np.ndarray, rate_hz: float) -> np.ndarray:
    return np.asarray(resampled(values.astype(float), rate_hz, RATE_HZ)[:])


def _listed(folder: Path) -> Iterator[Labelled]:
    reference = folder / "reference_activities.csv"
    activities = dict(list(pd.read_csv(reference).groupby(["subject", "record"]))) if reference.exists() else {}
    rate_hz = RATES_HZ[folder.name]
    for row in pd.read_csv(folder / "recordings.tsv", sep="\t", dtype=str).itertuples():
        table = pd.read_csv(folder / row.path).interpolate(limit_direction="both")
        in_pieces = rate_hz and "time" in table
        for _, part in table.groupby(table["time"] // _DSADS_PIECE_S) if in_pieces else [(0, table)]:
            values = part[AXES].to_numpy() * np.repeat([1, np.pi / 180], 3)
            start_s = part["time"].iloc[0] if "time" in part else 0
            if rate_hz:
                values = _at_the_rate(values, rate_hz)
            else:
                even_s = np.arange(start_s, part["time"].iloc[-1], 1 / RATE_HZ)
                values = np.column_stack([np.interp(even_s, part["time"], axis) for axis in values.T])
            time_s, labels = start_s + np.arange(len(values)) / RATE_HZ, np.full(len(values), "", object)
            if (row.subject, row.record) in activities:
                for span in activities[row.subject, row.record].itertuples():
                    labels[(time_s >= span.start_s) & (time_s < span.end_s)] = span.activity
            yield Labelled(folder.name, row.subject, row.site, values, labels)


def _daphnet(folder: Path) -> Iterator[Labelled]:
    for path in sorted(folder.rglob("S*.txt")):
        table = pd.read_csv(path, sep=" ", header=None)
        table = table[table[10] > 0]
        for _, part in table.groupby((table[0].diff() > 100).cumsum()):
            for at, site in enumerate(("ankle", "thigh", "trunk")):
                if (values := part.iloc[:, 1 + 3 * at : 4 + 3 * at].to_numpy()).any():
                    values = _at_the_rate(values / 1000, 64)
                    yield Labelled("daphnet", path.stem[:3], site, values, np.full(len(values), ""))
