"""Our tracker against MRtrix's tckgen, and our counting against DIPY's `target`, on one thread.

python benchmarks/tracking_speed.py FOLDER    # with dwi.nii.gz, dwi.bval and dwi.bvec
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

import nibabel as nib
import numpy as np
from dipy.tracking.utils import target

from pdbio.imaging._template import atlas
from pdbio.imaging.diffusion._corrected import rough_mask
from pdbio.imaging.diffusion._counting import connectome
from pdbio.imaging.diffusion._gradients import load_diffusion
from pdbio.imaging.diffusion._tensors import fit
from pdbio.imaging.diffusion._tracking import Tracking, streamlines
from pdbio.imaging.diffusion._trk import write_trk

OPTIONS = Tracking(
    step_mm=0.5, max_angle_deg=35, seed_fa=0.2, stop_fa=0.1, seeds_per_voxel=1, min_length_mm=10, spacing_mm=0.5
)
SHARED = "-seed_grid_per_voxel seeds.nii 1 -select 0 -step 0.5 -angle 35 -cutoff 0.1 -minlength 10 -maxlength 250"


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def length_mm(name: str) -> float:
    return sum(
        float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum()) for line in nib.streamlines.load(name).streamlines
    )


def compare_tracking(ours: str, theirs: str) -> None:
    """Both write every step to a file. Ours has its tensors fitted; Tensor_Det fits them at each step."""
    words = f"tckgen {theirs} theirs.tck {SHARED} -mask mask.nii -nthreads 0 -force -quiet".split()
    their_s = seconds_of(lambda: subprocess.run(words, check=True))
    our_s = seconds_of(lambda: write_trk(Path("ours.trk"), grid, streamlines(tensors, ours, OPTIONS)))
    speeds = length_mm("ours.trk") / our_s / 1e6, length_mm("theirs.tck") / their_s / 1e6
    print(
        f"{ours}: {speeds[0]:.2f} against {speeds[1]:.2f} million mm/s, {speeds[0] / speeds[1]:.1f} times", flush=True
    )


series = load_diffusion(Path(sys.argv[1]))
mask = rough_mask(series)
tensors = fit(series, mask)
grid = tensors.components
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    series.save(Path())
    series.volume.save(Path("dwi.nii"))
    for name, data in (
        ("mask", mask),
        ("seeds", tensors.fa > 0.2),
        ("peaks", tensors.principal * tensors.fa[..., None]),
    ):
        grid.like(data).save(Path(f"{name}.nii"))
    write_trk(Path("few.trk"), grid, [next(streamlines(tensors, "fact", OPTIONS))])  # compiles
    compare_tracking("rk2", "-algorithm Tensor_Det -fslgrad dwi.bvec dwi.bval dwi.nii")
    compare_tracking("fact", "-algorithm FACT peaks.nii")

    # The atlas, laid roughly over this head. DIPY gets every tenth streamline, and so do we.
    shift = atlas().points_mm(atlas().data > 0).mean(axis=0) - grid.points_mm(mask).mean(axis=0)
    padded = grid.like(np.pad(mask, 4)).moved(nib.affines.from_matvec(np.eye(3), -4 * grid.affine[:3, :3].sum(axis=1)))
    regions = padded.like(atlas().at(padded.points_mm() + shift, 0))
    tracks = nib.streamlines.load("ours.trk")
    lines = list(tracks.streamlines[::10])
    nib.streamlines.save(tracks.tractogram[::10], "few.trk", header=tracks.header)
    connectome(Path("few.trk"), regions, None)
    our_s = seconds_of(lambda: connectome(Path("few.trk"), regions, None))
    their_s = seconds_of(
        lambda: [len(list(target(lines, regions.affine, regions.data == one))) for one in range(1, 84)]
    )
    print(f"counting {len(lines)} streamlines: {our_s:.3f} against {their_s:.1f} s, {their_s / our_s:.0f} times")
