"""Step: a scan's diffusion runs as one series, free of dropout, motion and distortion, in the T1's world."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from nibabel.affines import apply_affine
from scipy import ndimage

from pdbio._arrays import BoolArray, FloatArray
from pdbio.imaging import _ants
from pdbio.imaging._stages import Measures, scan_step
from pdbio.imaging._volume import Volume, correlation, load_volume
from pdbio.imaging.diffusion._corrected import rough_mask, save_corrected
from pdbio.imaging.diffusion._dropout import dropout_share, find_dropout, repaired
from pdbio.imaging.diffusion._motion import Motion, estimate_motion
from pdbio.imaging.diffusion._opposed import fit_opposed, stretch
from pdbio.imaging.diffusion._runs import Encoding, Group, joined, load_groups, opposite_of
from pdbio.imaging.diffusion._series import Diffusion

_CONTRAST_BINS = 16
_FIELD_FWHM_MM = 5


@dataclass(frozen=True)
class _Steadied:
    """A group of runs with its lost slices replaced, and its motion known."""

    series: Diffusion
    encoding: Encoding
    mask: BoolArray
    motion: Motion
    dropout_share: float

    @classmethod
    def of(cls, group: Group, mask: Volume | None = None) -> "_Steadied":
        series, slices = joined(group.runs), group.encoding.slice_axis
        inside = mask.onto(series.volume, 0).data if mask else rough_mask(series)
        lost = find_dropout(series, inside, slices)
        series = repaired(series, lost, slices)
        motion = estimate_motion(series, inside, group.encoding.axis)
        return cls(series, group.encoding, inside, motion, dropout_share(lost, inside, slices))

    def at(self, points_mm: FloatArray, wanted: BoolArray) -> FloatArray:
        volume, transforms = self.series.volume, self.motion.transforms
        parts = [
            volume.like(volume.data[..., at]).at(apply_affine(transforms[at], points_mm), 3, "nearest")
            for at in np.flatnonzero(wanted)
        ]
        return np.maximum(np.stack(parts, axis=3), 0)

    def b0(self, grid: Volume) -> Volume:
        return grid.like(self.at(grid.points_mm(), self.series.is_b0).mean(axis=3))

    def resampled(self, grid: Volume, points_mm: FloatArray, gain: FloatArray | None = None) -> Diffusion:
        data = self.at(points_mm, np.ones(len(self.series.b_values), bool))
        # A head that turned one way saw the gradient turn the other.
        directions = np.einsum("vji,vj->vi", self.motion.rotations, self.series.directions)
        data = data if gain is None else data * gain[..., None].astype(np.float32)
        return Diffusion(grid.like(data), self.series.b_values, directions)


@scan_step
def correct_diffusion(raw: Path, anatomy: Path, iterations: list[int], version: int, folder: Path) -> Measures:
    """All corrections are applied in one interpolation. `version` 1 knows distortion only from the T1."""
    group, *others = load_groups(raw)
    main, brain = _Steadied.of(group), load_volume(anatomy / "brain.nii.gz")
    mask = main.series.volume.like(main.mask)
    grid = mask.cropped(main.mask, round(12 / mask.voxel_mm.min()))
    used, runs, field = [main], len(group.runs), raw / "field_hz.nii.gz"
    if version > 1 and (opposite := opposite_of(group, others)):
        other = _Steadied.of(opposite, mask)
        parts, way = _by_opposite(main, other, grid), "opposite encoding"
        # A run whose polarity is only inferred gives the distortion, and none of its volumes.
        if opposite.directions and main.encoding.sign and other.encoding.sign:
            used, runs = [main, other], runs + len(opposite.runs)
        series = joined(parts[: len(used)])
        to_t1 = _onto_t1(series.mean_b0(), grid, brain)[0]
    elif version > 1 and field.exists() and (found := _by_field(main, load_volume(field), grid, brain)):
        (series, to_t1), way = found, "field map"
    else:
        to_t1, b0, t1 = _onto_t1(main.b0(grid), grid, brain)
        shift_mm = _ants.deform(t1, b0, tuple(iterations), main.encoding.axis).to_moving.data
        series, way = main.resampled(grid, grid.points_mm() + shift_mm), "T1"
    displacement_mm = np.concatenate([one.motion.displacement_mm for one in used])
    share = np.average([one.dropout_share for one in used], weights=[len(one.series.b_values) for one in used])
    return save_corrected(series.moved(to_t1), brain, displacement_mm, folder) | {
        "runs_used": runs,
        "runs_unused": sum(len(one.runs) for one in (group, *others)) - runs,
        "dropout_share": float(share),
        "distortion_by": way,
    }


def _by_opposite(main: _Steadied, other: _Steadied, grid: Volume) -> list[Diffusion]:
    readouts_s, axis = (main.encoding.readout_s, other.encoding.readout_s), main.encoding.axis
    ratio = readouts_s[1] / readouts_s[0] if readouts_s[0] and readouts_s[1] else 1
    found = fit_opposed(main.b0(grid), other.b0(other.series.volume), axis, ratio)
    parts = []
    for own, share, rigid in ((main, 1, np.eye(4)), (other, -ratio, found.rigid)):
        shift = grid.like(share * found.shift_mm.data)
        points = apply_affine(rigid, grid.points_mm() + shift.data[..., None] * grid.axes[:, axis])
        part = own.resampled(grid, points, stretch(shift, axis))
        parts.append(Diffusion(part.volume, part.b_values, part.directions @ rigid[:3, :3]))
    return parts


def _by_field(main: _Steadied, field_hz: Volume, grid: Volume, brain: Volume) -> tuple[Diffusion, FloatArray] | None:
    """Makers differ in the sign of a phase, so the T1 decides on it. A map that helps with neither sign is not used."""
    if not (readout_s := main.encoding.readout_s):
        return None
    # Outside the brain a field map is noise, so the nearest value within stands for it.
    sure = ndimage.binary_erosion(grid.data)
    nearest = ndimage.distance_transform_edt(~sure, grid.voxel_mm, return_distances=False, return_indices=True)
    hz = ndimage.median_filter(field_hz.onto(grid).data[tuple(nearest)], 3)
    axis, tries = main.encoding.axis, []
    shift_mm = grid.like((hz - np.median(hz[sure])) * readout_s * grid.voxel_mm[axis]).smoothed(_FIELD_FWHM_MM)
    for sign in (0, 1, -1):
        shift = grid.like(sign * shift_mm.data)
        points, gain = grid.points_mm() + shift.data[..., None] * grid.axes[:, axis], stretch(shift, axis)
        to_t1, b0, t1 = _onto_t1(grid.like(main.at(points, main.series.is_b0).mean(axis=3) * gain), grid, brain)
        tries.append((correlation(b0.data[grid.data], t1.data[grid.data]), sign, points, gain, to_t1))
    _, sign, points, gain, to_t1 = max(tries, key=lambda one: one[0])
    return (main.resampled(grid, points, gain), to_t1) if sign else None


def _onto_t1(b0: Volume, mask: Volume, brain: Volume) -> tuple[FloatArray, Volume, Volume]:
    """The rigid matrix to the T1's world. Then the evened b0, and the T1 on its grid and in its contrast."""
    b0 = b0.like(b0.data / _ants.bias_field(b0, mask.data))
    near = ndimage.binary_dilation(mask.data)
    to_t1 = _ants.linear(b0.like(b0.data * near), brain.averaged_onto(brain.grid_around(2, 6)), "Rigid")
    b0 = b0.like(np.minimum(b0.data, np.percentile(b0.data[mask.data], 99)) * near)
    return to_t1, b0, _in_contrast_of(b0, brain.moved(np.linalg.inv(to_t1)).averaged_onto(mask))


def _in_contrast_of(b0: Volume, t1: Volume) -> Volume:
    """The T1, with each intensity replaced by the b0's usual one there."""
    inside = ndimage.binary_erosion(t1.data > 0.02)
    inside = inside if inside.sum() > 10 * _CONTRAST_BINS else np.ones_like(inside)
    order = np.argsort(t1.data[inside], kind="stable")
    levels = [list(map(np.median, np.array_split(one.data[inside][order], _CONTRAST_BINS))) for one in (t1, b0)]
    return t1.like(np.interp(t1.data, [0, *levels[0]], [0, *levels[1]]))
