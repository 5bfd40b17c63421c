"""CPU time to describe and score an hour of simulated walks of 30 s, beside that of pdbio 0.1's detector.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/detector_speed.py [MODELS]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from pdbio.detectors._shipped import PRETRAINED_MODELS
from pdbio.freezing._window_features import describe_windows
from pdbio.learning._fitting import apply_model
from pdbio.recordings._stretch import Stretch, save_stretches
from pdbio.simulate._freezing import simulate_walk

WALKS, WALK_S, RATE_HZ = 120, 30, 128
FIRST_MODELS = Path(__file__).parents[1] / "tests/stored/format_1/freezing/models"


def walk(number: int, has_gyroscope: bool) -> Stretch:
    acc_g = simulate_walk(np.random.default_rng(number), WALK_S, RATE_HZ).acc_g["ankle"][:, None]
    gyr_rad_s = 4 * (acc_g - acc_g.mean(axis=0)) if has_gyroscope else None
    return Stretch("p", str(number), "", 0.0, RATE_HZ, ["ankle"], acc_g, np.zeros(len(acc_g), int), gyr_rad_s)


def cpu_s(folder: Path, models: Path, has_gyroscope: bool) -> float:
    is_first = models == FIRST_MODELS
    learner = "pdbio.detectors." + ("first._blend" if is_first else "_detector")
    save_stretches(folder / "stretches", (walk(number, has_gyroscope) for number in range(WALKS)))
    started = time.process_time()
    describe_windows(folder / "stretches", 2, False, 0, 0, folder / "rows", for_first_release=is_first)
    apply_model(learner, models / "recommended.npz", folder / "scores", [folder / "rows"])
    return time.process_time() - started


if __name__ == "__main__":
    models = Path(sys.argv[1]) if sys.argv[1:] else PRETRAINED_MODELS
    cases = {"0.1": (FIRST_MODELS, False), "accelerometer": (models, False), "both sensors": (models, True)}
    with tempfile.TemporaryDirectory() as folder:
        for name, case in cases.items():
            print(f"{name}: {min(cpu_s(Path(folder), *case) for _ in range(3)):.2f} CPU-seconds per hour")
