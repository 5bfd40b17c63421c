"""CPU seconds per training row of the thesis's networks at their published sizes, for sizing a cluster run.

OMP_NUM_THREADS=1 python benchmarks/paper_epochs.py
"""

import time
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.freezing.thesis import _bilstm, _cnn
from pdbio.learning._items import Items
from pdbio.learning._model import Run
from pdbio.workflow.configuration._config import resolve

ROWS = 96

if __name__ == "__main__":
    study = {"analysis": "freezing", "format": "daphnet", "preset": "paper"}
    thesis = resolve({"studies": {"s": study}}, Path(__file__).parents[1] / "config").studies["s"]["thesis"]
    table = pd.DataFrame({"truth": np.arange(ROWS) % 3})
    networks = [("warm-up", _bilstm, "bilstm", (4,)), ("m1 to m4, each", _cnn, "cnn", (128, 128, 1))]
    networks += [("m5 at 3 s", _bilstm, "bilstm", (192, 1)), ("m6", _bilstm, "bilstm", (28,))]
    for name, learner, kind, shape in networks:
        rows = Items(table, {"x": np.random.default_rng(1).random((ROWS, *shape), dtype=np.float32)})
        settings = thesis[kind] | {"training": thesis[kind]["training"] | {"max_epochs": 1}}
        started = time.process_time()
        learner.fit(rows, rows.take([0, 1, 2]), settings, Run(3, 1))
        print(f"{name}: {1000 * (time.process_time() - started) / ROWS:.1f} ms per row and epoch")
