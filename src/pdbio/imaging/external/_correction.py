"""Steps: the files that FSL and BrainSuite correct a diffusion scan from, and what they make of it."""

import shutil
from pathlib import Path

import numpy as np

from pdbio.errors import InputError
from pdbio.imaging._stages import Measures, ToolFailed, scan_step
from pdbio.imaging._volume import load_volume
from pdbio.imaging.diffusion._corrected import save_corrected
from pdbio.imaging.diffusion._motion import framewise_displacement_mm
from pdbio.imaging.diffusion._series import Diffusion, Encoding, alike_runs, joined, load_runs, with_gradients
from pdbio.imaging.external._flirt import in_world

# Where the header has none. It scales the field that topup reports, and cancels in the correction.
_READOUT_S = 0.05


@scan_step
def prepare_correction(raw: Path, folder: Path) -> Measures:
    """One series in LAS order, where FSL's and BrainSuite's vectors mean the same, and of even sizes, for topup.

    acqp.txt has a row per phase encoding, and b0s.txt the first b0 of each.
    """
    runs = load_runs(raw)
    main, encoding = alike_runs(runs)
    groups = [(main, encoding)]
    opposed = [(run, own) for run, own in runs if _opposes(own, encoding) and run.volume.shape == main[0].volume.shape]
    if any(run.is_b0.any() for run, _ in opposed):
        groups.append(([run for run, _ in opposed], opposed[0][1]))
    series = joined([run for own, _ in groups for run in own])
    index = np.concatenate([np.full(len(run.b_values), row) for row, (own, _) in enumerate(groups) for run in own])
    if not series.is_b0[index == 0].any():
        raise InputError("its diffusion series has no b0")
    volume = series.volume.reoriented("LAS")
    volume = volume.like(np.pad(volume.data, [*((0, size % 2) for size in volume.shape), (0, 0)], "edge"))
    Diffusion(volume, series.b_values, series.directions).save(folder)
    along = np.round(series.volume.axes[:, encoding.axis] * (encoding.sign or -1) @ volume.axes) + 0.0
    rows = [[*(along * (-1) ** row + 0.0), own.readout_s or _READOUT_S] for row, (_, own) in enumerate(groups)]
    np.savetxt(folder / "acqp.txt", rows, "%g")
    np.savetxt(folder / "index.txt", index[None] + 1, "%d")
    np.savetxt(folder / "b0s.txt", [np.argmax(series.is_b0 & (index == row)) for row in range(len(groups))], "%d")
    axis = int(np.abs(along).argmax())
    (folder / "direction.txt").write_text("xyz"[axis] + "-" * bool(along[axis] * (-1, 1, 1)[axis] < 0))
    shutil.copyfile(raw / "t1.nii.gz", folder / "t1.nii.gz")
    return {"runs_used": sum(len(own) for own, _ in groups)}


@scan_step
def adopt_correction(
    prepared: Path, eddy: Path, undistorted: Path, aligned: Path, anatomy: Path, folder: Path
) -> Measures:
    brain = load_volume(anatomy / "brain.nii.gz")
    try:
        volume = load_volume(undistorted / "series.nii.gz")
        tables = (prepared / "dwi.bval").read_bytes(), (undistorted / "series.bvec").read_bytes()
        series = with_gradients(volume, *tables, name=str(undistorted))
        to_t1 = in_world(np.loadtxt(aligned / "to_t1.mat"), volume, brain)
        poses = np.loadtxt(eddy / "eddy.eddy_parameters", ndmin=2)
    except ValueError as error:
        raise ToolFailed(f"{undistorted.parent}: {error}") from error
    if np.linalg.det(volume.affine) > 0:  # BrainSuite's vectors follow the voxel axes, without FSL's reversal
        series = Diffusion(volume, series.b_values, series.fsl_vectors() @ volume.axes.T)
    return save_corrected(series.moved(to_t1), brain, framewise_displacement_mm(poses[:, 3:6], poses[:, :3]), folder)


def _opposes(one: Encoding, other: Encoding) -> bool:
    """Only where both headers state the sign."""
    return one.axis == other.axis and one.sign * other.sign == -1
