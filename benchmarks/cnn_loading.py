"""The share of a CNN's epoch that goes to reading and augmenting, at the paper's size of 3 x 4000 in batches of 16.

OMP_NUM_THREADS=1 python benchmarks/cnn_loading.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import torch

from pdbio._arrays import IntArray
from pdbio.learning._model import Run
from pdbio.learning._training import Schedule, train_network
from pdbio.screening._series import Series, load_index, save_series
from pdbio.screening.models._architectures import Architecture, Cnn
from pdbio.screening.models._batches import Augmentation, Preparation, SeriesBatches

SERIES = 640


class Timed(SeriesBatches):
    seconds = 0.0

    def inputs(self, rows: IntArray, training: bool) -> torch.Tensor:
        started = time.perf_counter()
        batch = super().inputs(rows, training)
        self.seconds += time.perf_counter() - started
        return batch


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path, random = Path(folder, "signals"), np.random.default_rng(1)
        save_series(path, (Series("", "", "", "", {"gyr": random.normal(size=(3000, 3))}) for _ in range(SERIES)))
        offsets = [stored.offsets["gyr"] for stored in load_index(path)]
        table = pd.DataFrame({"truth": np.arange(SERIES) % 2, "path": str(path), "samples": 3000, "gyr": offsets})
        network = Cnn(Architecture("eight_blocks", True, "max", 0, False), 1, 3, 4000)
        for _ in range(2):  # the first epoch warms up
            batches = Timed(table, Preparation(["gyr"], 4000, True, False), Augmentation(0.2, 0.2, "any"))
            started = time.perf_counter()
            train_network(network, batches, batches, Schedule("adam", 5e-4, 16, 1, 1, "loss", True), Run(2, 1))
            epoch_s = time.perf_counter() - started
        print(f"{1000 * epoch_s / SERIES:.1f} ms per series trained on and one validated on")
        print(f"reading and augmenting: {batches.seconds / epoch_s:.1%} of the epoch")
