"""Steps: the files that FSL and BrainSuite correct a diffusion scan from, and what they make of it."""

import shutil
from pathlib import Path

import numpy as np

from pdbio.errors import InputError
from pdbio.imaging._stages import PROGRAM_FAILED, Measures, scan_step
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion import (
    Diffusion,
    dropout_share,
    find_dropout,
    framewise_displacement_mm,
    joined,
    load_groups,
    opposite_of,
    rough_mask,
    save_corrected,
    with_gradients,
)
from pdbio.imaging.external._flirt import in_world

# Where the header has none. It scales the field that topup reports, and cancels in the correction.
_READOUT_S = 0.05


@scan_step
def prepare_correction(raw: Path, folder: Path) -> Measures:
    """One left-handed series, where FSL's and BrainSuite's vectors mean the same, and of even sizes, for topup.

    acqp.txt has a row per phase encoding, and b0s.txt the first b0 of each.
    """
    main, *others = load_groups(raw)
    opposite, encoding = opposite_of(main, others), main.encoding
    groups = [main]
    if opposite and encoding.sign and opposite.encoding.sign:
        groups.append(opposite)
    series = joined([run for group in groups for run in group.runs])
    index = np.concatenate([np.full(len(run.b_values), row) for row, own in enumerate(groups) for run in own.runs])
    volume = series.volume.reoriented(_order_for_fsl(series.volume, encoding.slice_axis))
    volume = volume.like(np.pad(volume.data, [*((0, size % 2) for size in volume.shape), (0, 0)], "edge"))
    Diffusion(volume, series.b_values, series.directions).save(folder)
    encoded = series.volume.axes[:, encoding.axis] * (encoding.sign or -1)
    along = np.round(encoded @ volume.axes)
    rows = [[*(along * (-1) ** row + 0.0), own.encoding.readout_s or _READOUT_S] for row, own in enumerate(groups)]
    np.savetxt(folder / "acqp.txt", rows, "%g")
    np.savetxt(folder / "index.txt", index[None] + 1, "%d")
    np.savetxt(folder / "b0s.txt", [np.argmax(series.is_b0 & (index == row)) for row in range(len(groups))], "%d")
    axis = int(np.abs(encoded).argmax())
    (folder / "direction.txt").write_text("xyz"[axis] + "-" * bool(encoded[axis] < 0))
    shutil.copyfile(raw / "t1.nii.gz", folder / "t1.nii.gz")
    own, runs = series.take(index == 0), sum(len(group.runs) for group in groups)
    mask = rough_mask(own)
    return {
        "runs_used": runs,
        "runs_unused": sum(len(one.runs) for one in (main, *others)) - runs,
        "dropout_share": dropout_share(find_dropout(own, mask, encoding.slice_axis), mask, encoding.slice_axis),
        "distortion_by": "opposite encoding" if len(groups) > 1 else "T1",
    }


def _order_for_fsl(volume: Volume, slice_axis: int) -> str:
    """The slices come last, since topup refuses a phase encoding there and eddy looks there for dropout."""
    return ("PSR", "RSA", "LAS")[int(np.abs(volume.axes[:, slice_axis]).argmax())]


@scan_step
def adopt_correction(
    prepared: Path, eddy: Path, undistorted: Path, aligned: Path, anatomy: Path, folder: Path
) -> Measures:
    brain = load_volume(anatomy / "brain.nii.gz")
    try:
        volume = load_volume(undistorted / "series.nii.gz")
        tables = (prepared / "dwi.bval").read_bytes(), (undistorted / "series.bvec").read_bytes()
        series = with_gradients(volume, *tables, name=str(undistorted))[0]
        to_t1 = in_world(np.loadtxt(aligned / "to_t1.mat"), volume, brain)
        poses = np.loadtxt(eddy / "eddy.eddy_parameters", ndmin=2)
    except ValueError as error:
        raise InputError(f"FSL or BrainSuite {PROGRAM_FAILED}; {error}") from error
    if np.linalg.det(volume.affine) > 0:  # BrainSuite's vectors follow the voxel axes, without FSL's reversal
        series = Diffusion(volume, series.b_values, series.fsl_vectors() @ volume.axes.T)
    return save_corrected(series.moved(to_t1), brain, framewise_displacement_mm(poses[:, 3:6], poses[:, :3]), folder)
