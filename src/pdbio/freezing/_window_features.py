"""Step: the features of one shard's windows, with augmented copies to train on."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pdbio.detectors import Grid, copies_of, described_parts, features, sensor_series
from pdbio.learning import Items, save_batches
from pdbio.recordings import load_stretches
from pdbio.stored import first_features


def describe_windows(
    stretches: Path,
    pre_s: float,
    causal: bool,
    copies: int,
    seed: int,
    rows: Path,
    source: str = "",
    for_first_release: bool = False,
    copy_stride: int = 3,
) -> None:
    """A row for each window of each sensor. `source` is the name of a data set of `more_data`.

    Neighbouring windows share seven eighths of their samples, so a copy loses little by its `copy_stride`.
    """
    describer = first_features if for_first_release else features
    grid = Grid(pre_s, causal=causal)

    def batches() -> Iterator[Items]:
        every = (
            (at, copy, series)
            for stretch in load_stretches(stretches)
            for at, copy in enumerate([None, *copies_of(stretch, copies, seed)])
            for series in sensor_series(stretch, grid, copy.speed if copy else 1.0, describer.SENSORS)
        )
        for number, (at, copy, series) in enumerate(every):
            for part, items in described_parts(series, number, causal, describer, copy, source):
                yield items.take(np.array(part.windows) % copy_stride == at % copy_stride) if copy else items

    save_batches(rows, batches())
