"""How well two runs of opposite phase encoding agree after each kind of correction.

python benchmarks/distortion.py SCAN

SCAN is a processed visit with two such runs, such as the folder under results/xa30/scans that imaging_real.py leaves.
The correction is fitted to the b0s, so the weighted volumes and FA are the fairer test.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from pdbio.imaging._volume import correlation, load_volume
from pdbio.imaging.diffusion._correcting import correct_diffusion
from pdbio.imaging.diffusion._gradients import load_diffusion
from pdbio.imaging.diffusion._series import Diffusion
from pdbio.imaging.diffusion._tensors import fit

scan = Path(sys.argv[1])
brain = load_volume(scan / "anatomy_builtin/brain.nii.gz")
grid = brain.grid_around(2, 4)
inside = brain.like(brain.data > 0).onto(grid).data > 0.5


def corrected(iterations: list[int], without: str = "nothing") -> Diffusion:
    with tempfile.TemporaryDirectory() as name:
        raw, folder = Path(name, "raw"), Path(name, "corrected")
        shutil.copytree(scan / "raw", raw, ignore=shutil.ignore_patterns(f"{without}.*"))
        correct_diffusion(raw=raw, anatomy=scan / "anatomy_builtin", iterations=iterations, version=2, folder=folder)
        return load_diffusion(folder)


def halves(both: Diffusion) -> list[Diffusion]:
    parts = np.array_split(np.arange(len(both.b_values)), 2)
    return [
        Diffusion(both.volume.like(both.volume.data[..., at]), both.b_values[at], both.directions[at]) for at in parts
    ]


def pictures(series: Diffusion) -> list[np.ndarray]:
    b0 = series.mean_b0()
    values = b0.data, series.volume.data[..., ~series.is_b0].mean(axis=3), fit(series, b0.data > 0).fa
    return [b0.like(one).onto(grid).data[inside] for one in values]


print("correlation of b0, mean weighted volume and FA")
for title, pair in {
    "motion only": [corrected([0, 0], run) for run in ("dwi-01", "dwi-02")],
    "each by the T1": [corrected([30, 20], run) for run in ("dwi-01", "dwi-02")],
    "by each other": halves(corrected([30, 20])),
}.items():
    print(title, *(f"{correlation(a, b):.2f}" for a, b in zip(*map(pictures, pair), strict=True)))
