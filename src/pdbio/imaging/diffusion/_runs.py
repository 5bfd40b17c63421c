"""A scan's diffusion runs: which share a distortion, and which has the opposite one."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.imaging._volume import Volume
from pdbio.imaging.diffusion._gradients import load_diffusion
from pdbio.imaging.diffusion._opposed import fit_opposed
from pdbio.imaging.diffusion._series import MIN_DIRECTIONS, Diffusion

_PARALLEL = 0.9  # a cosine


@dataclass(frozen=True)
class Encoding:
    """The voxel axis of the phase encoding. `sign` is 0 where unknown, and `hint` then tells such runs apart."""

    axis: int
    sign: int
    hint: str
    readout_s: float | None
    slice_axis: int = 2


@dataclass(frozen=True)
class Group:
    """Runs that share a distortion."""

    runs: list[Diffusion]
    encoding: Encoding

    @property
    def directions(self) -> int:
        return sum(int(np.sum(~run.is_b0)) for run in self.runs)

    @property
    def has_b0(self) -> bool:
        return any(run.is_b0.any() for run in self.runs)

    @property
    def along(self) -> FloatArray:
        """The phase encoding in the world, with its sign if that is known."""
        return self.runs[0].volume.axes[:, self.encoding.axis] * (self.encoding.sign or 1)

    def mean_b0(self) -> Volume:
        return joined([run.take(run.is_b0) for run in self.runs if run.is_b0.any()]).mean_b0()


def load_groups(raw: Path) -> list[Group]:
    """The one with the most directions comes first. Runs whose headers state no sign are also compared by their b0s."""
    groups: list[Group] = []
    for stem in sorted(path.stem for path in raw.glob("dwi-*.bval")):
        run = load_diffusion(raw, stem)
        own = Group([run], _encoding(json.loads((raw / f"{stem}.json").read_text()), run.volume))
        if alike := next((group for group in groups if _is_alike(group, own)), None):
            alike.runs.append(run)
        else:
            groups.append(own)
    groups.sort(key=lambda group: -group.directions)
    if not groups or groups[0].directions < MIN_DIRECTIONS:
        raise InputError(f"has no usable diffusion series with {MIN_DIRECTIONS} directions or more")
    if not groups[0].has_b0:
        raise InputError("its diffusion series has no b0; max_b0 sets which b-values count as one")
    return groups


def opposite_of(main: Group, others: list[Group]) -> Group | None:
    """By the headers' signs, or failing those by the images."""
    parallel = [one for one in others if one.has_b0 and abs(one.along @ main.along) > _PARALLEL]
    stated = [one for one in parallel if one.encoding.sign and main.encoding.sign]
    opposed = [one for one in stated if one.along @ main.along < 0]
    unsigned = (one for one in parallel if not (one.encoding.sign and main.encoding.sign))
    return next(iter(opposed), None) or next((one for one in unsigned if _look_opposed(main, one)), None)


def joined(runs: list[Diffusion]) -> Diffusion:
    """On the first one's grid. Each run is scaled to the first one's b0, since scanners set their gain anew."""
    first = runs[0].volume
    levels = [float(run.mean_b0().data.mean()) if run.is_b0.any() else 0 for run in runs]
    reference = next((level for level in levels if level > 0), 0)
    if not reference:
        raise InputError("its diffusion series have no b0 with any signal")
    same = [run.volume.shape == first.shape and np.allclose(run.volume.affine, first.affine, atol=1e-3) for run in runs]
    parts = [
        (run.volume if fits else run.volume.onto(first)).data * np.float32(reference / level if level > 0 else 1)
        for run, fits, level in zip(runs, same, levels, strict=True)
    ]
    tables = (np.concatenate([getattr(run, name) for run in runs]) for name in ("b_values", "directions"))
    return Diffusion(first.like(np.concatenate(parts, axis=3)), *tables)


def _is_alike(one: Group, other: Group) -> bool:
    first, second = ((own.axis, own.sign or own.hint) for own in (one.encoding, other.encoding))
    if first != second or one.runs[0].volume.shape != other.runs[0].volume.shape or one.along @ other.along < _PARALLEL:
        return False
    return bool(one.encoding.sign) or not (one.has_b0 and other.has_b0 and _look_opposed(one, other))


def _look_opposed(one: Group, other: Group) -> bool:
    b0 = one.mean_b0()
    return fit_opposed(b0, other.mean_b0(), one.encoding.axis, roughly=True).is_clear


def _encoding(sidecar: dict[str, Any], volume: Volume) -> Encoding:
    """Where the header is silent, the description decides, and failing that it is taken to be front to back."""
    stated = str(sidecar.get("PhaseEncodingDirection", ""))
    words = re.sub(r"[^A-Z]+", "_", str(sidecar.get("SeriesDescription", "")).upper())
    found = re.search(r"(?<![A-Z])(L_?R|R_?L|A_?P|P_?A)(?![A-Z])|SHIFT_?([LR])", words)
    hint = (found[1] or found[2]).replace("_", "") if found else ""
    letter = (stated or str(sidecar.get("PhaseEncodingAxis", "")))[:1]
    world_axis = 0 if hint[:1] in ("L", "R") else 1
    axis = "ijk".index(letter) if letter in ("i", "j", "k") else int(np.abs(volume.axes[world_axis]).argmax())
    sign = (-1 if "-" in stated else 1) * (stated[:1] in ("i", "j", "k"))
    spacing_s = sidecar.get("EffectiveEchoSpacing", 0)
    readout_s = sidecar.get("TotalReadoutTime") or spacing_s * (sidecar.get("ReconMatrixPE", volume.shape[axis]) - 1)
    # Slices are never stacked along the phase encoding.
    slices = "ijk".find(sidecar.get("SliceEncodingDirection", "k")[0])
    slices = slices if slices != axis else min({0, 1, 2} - {axis}, key=volume.shape.__getitem__)
    return Encoding(axis, sign, hint, readout_s or None, slices)
