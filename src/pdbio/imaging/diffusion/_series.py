"""A diffusion series with its gradients, and FSL's files for it."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats._text import decode
from pdbio.imaging._volume import Volume, load_volume

MAX_B0 = 50  # s/mm²
MIN_DIRECTIONS = 6
_SHELL_GAP = 100


@dataclass(frozen=True)
class Diffusion:
    """`directions` are unit vectors in the world, and 0 for a b0."""

    volume: Volume
    b_values: FloatArray
    directions: FloatArray

    @property
    def is_b0(self) -> BoolArray:
        return self.b_values <= MAX_B0

    @property
    def shells(self) -> IntArray:
        """Each volume's shell, in rising order. That of the b0s is 0."""
        values = np.where(self.is_b0, 0, self.b_values)
        ordered = np.unique([0, *values])
        return np.cumsum([0, *((np.diff(ordered) > _SHELL_GAP) | (ordered[:-1] == 0))])[ordered.searchsorted(values)]

    def mean_b0(self) -> Volume:
        return self.volume.like(self.volume.data[..., self.is_b0].mean(axis=3))

    def take(self, kept: BoolArray) -> "Diffusion":
        return Diffusion(self.volume.like(self.volume.data[..., kept]), self.b_values[kept], self.directions[kept])

    def moved(self, rigid: FloatArray) -> "Diffusion":
        return Diffusion(self.volume.moved(rigid), self.b_values, self.directions @ rigid[:3, :3].T)

    def fsl_vectors(self) -> FloatArray:
        return self.directions @ np.linalg.inv(_fsl_axes(self.volume)).T

    def save(self, folder: Path, stem: str = "dwi") -> None:
        self.volume.save(folder / f"{stem}.nii.gz")
        np.savetxt(folder / f"{stem}.bval", self.b_values[None], "%g")
        np.savetxt(folder / f"{stem}.bvec", self.fsl_vectors().T.round(7) + 0.0, "%.7g")


@dataclass(frozen=True)
class Encoding:
    """The voxel axis of the phase encoding. `sign` is 0 where unknown, and `hint` then tells such runs apart."""

    axis: int
    sign: int
    hint: str
    readout_s: float | None


def with_gradients(volume: Volume, bval: bytes, bvec: bytes, name: str) -> Diffusion:
    """From FSL's text, in rows or in columns. A scanner's appended average of the directions is dropped."""
    volume = volume.like(volume.data.reshape(*volume.shape, -1))
    count = volume.data.shape[3]
    try:
        b_values, vectors = _numbers(bval).ravel(), np.nan_to_num(_numbers(bvec))
    except ValueError as error:
        raise InputError(f"{name}: its bval or bvec is not a table of numbers") from error
    vectors = vectors.T if vectors.shape == (3, count) else vectors
    if len(b_values) != count or vectors.shape != (count, 3) or not np.isfinite(b_values).all():
        raise InputError(f"{name}: has {count} volumes, {len(b_values)} b-values and {vectors.size // 3} directions")
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    directions = (vectors / np.maximum(lengths, 1e-9)) @ _fsl_axes(volume).T * (b_values > MAX_B0)[:, None]
    return Diffusion(volume, b_values, directions).take((b_values <= MAX_B0) | (lengths[:, 0] > 0.1))


def load_diffusion(folder: Path, stem: str = "dwi") -> Diffusion:
    bval, bvec = ((folder / f"{stem}.{suffix}").read_bytes() for suffix in ("bval", "bvec"))
    return with_gradients(load_volume(folder / f"{stem}.nii.gz"), bval, bvec, stem)


def load_runs(raw: Path) -> list[tuple[Diffusion, Encoding]]:
    """A scan's runs, in the order of their acquisition."""
    stems = sorted(path.stem for path in raw.glob("dwi-*.bval"))
    runs = [load_diffusion(raw, stem) for stem in stems]
    if sum(np.sum(~run.is_b0) for run in runs) < MIN_DIRECTIONS:
        raise InputError(f"has no usable diffusion series with {MIN_DIRECTIONS} directions or more")
    sidecars = [json.loads((raw / f"{stem}.json").read_text()) for stem in stems]
    return [(run, _encoding(sidecar, run.volume)) for run, sidecar in zip(runs, sidecars, strict=True)]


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


def alike_runs(runs: list[tuple[Diffusion, Encoding]]) -> tuple[list[Diffusion], Encoding]:
    """Of the runs that share a distortion, the group with the most directions."""
    groups: dict[object, list[tuple[Diffusion, Encoding]]] = {}
    for run, encoding in runs:
        key = (encoding.axis, encoding.sign or encoding.hint, run.volume.shape)
        groups.setdefault(key, []).append((run, encoding))
    best = max(groups.values(), key=lambda group: sum(np.sum(~run.is_b0) for run, _ in group))
    return [run for run, _ in best], best[0][1]


def _encoding(sidecar: dict[str, object], volume: Volume) -> Encoding:
    """Where the header is silent, the description decides, and failing that it is taken to be front to back."""
    stated = str(sidecar.get("PhaseEncodingDirection", ""))
    letters = re.sub(r"\W+", "", str(sidecar.get("SeriesDescription", "")).upper().replace(" ", "_"))
    found = re.search(r"(?<![A-Z])(L_*R|R_*L|A_*P|P_*A)(?![A-Z])|SHIFT_*([LR])", letters)
    hint = (found[1] or found[2]).replace("_", "") if found else ""
    letter = (stated or str(sidecar.get("PhaseEncodingAxis", "")))[:1]
    world_axis = 0 if hint[:1] in ("L", "R") else 1
    axis = "ijk".index(letter) if letter in ("i", "j", "k") else int(np.abs(volume.axes[world_axis]).argmax())
    sign = (-1 if "-" in stated else 1) * (stated[:1] in ("i", "j", "k"))
    readout_s = sidecar.get("TotalReadoutTime")
    return Encoding(axis, sign, hint, readout_s if isinstance(readout_s, float) else None)


def _fsl_axes(volume: Volume) -> FloatArray:
    """FSL's vectors follow the voxel axes, with the first reversed where those are right-handed."""
    return volume.axes * [-np.sign(np.linalg.det(volume.affine)), 1, 1]


def _numbers(text: bytes) -> FloatArray:
    lines = [line.replace(",", " ").split() for line in decode(text).splitlines()]
    return np.array([line for line in lines if line], float, ndmin=2)
