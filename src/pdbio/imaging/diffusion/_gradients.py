"""FSL's bval and bvec files, as converters and people write them."""

import re
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.text import decode
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion._series import MAX_B0, MIN_DIRECTIONS, Diffusion, fsl_axes

_LEAST_B, _MOST_LOWEST_B, _MOST_B = 4, 150, 50_000
_LEAST_LENGTH, _ROUNDING = 0.1, 0.04


def with_gradients(
    volume: Volume, bval: bytes, bvec: bytes, name: str, max_b0: float = MAX_B0
) -> tuple[Diffusion, list[str]]:
    """From rows or columns. Returns what was corrected too."""
    volume = volume.like(volume.data.reshape(*volume.shape, -1))
    count, notes = volume.data.shape[3], []
    try:
        b_values, vectors = _numbers(bval, count).ravel(), np.nan_to_num(_numbers(bvec, 3 * count), posinf=0, neginf=0)
    except ValueError as error:
        raise InputError(f"{name}: its bval or bvec is not a table of numbers") from error
    vectors = vectors.T if vectors.shape == (3, count) else vectors
    if len(b_values) != count or vectors.shape != (count, 3):
        raise InputError(f"{name}: has {count} volumes, {len(b_values)} b-values and {vectors.size // 3} directions")
    if not np.all((b_values >= 0) & (b_values <= _MOST_B)):
        raise InputError(f"{name}: its b-values are not all between 0 and {_MOST_B} s/mm²")
    if b_values.max() <= _LEAST_B and len(np.unique(vectors, axis=0)) > MIN_DIRECTIONS:
        raise InputError(f"{name}: its b-values reach only {b_values.max():g}; they must be in s/mm², such as 1000")
    # Strong imaging gradients weigh even the volume that is meant to be unweighted.
    if max_b0 < b_values.min() <= min(_MOST_LOWEST_B, b_values.max() / 4):
        max_b0 = b_values.min() + 10
    if (raised := (b_values > MAX_B0) & (b_values <= max_b0)).any():
        notes.append(f"b = {b_values[raised].max():g} was taken as unweighted")
        b_values = np.where(raised, 0, b_values)
    lengths = np.linalg.norm(vectors, axis=1)
    is_trace = (b_values > MAX_B0) & (lengths <= _LEAST_LENGTH)
    if is_trace.any():
        notes.append(f"{is_trace.sum()} weighted volume(s) without a direction were dropped, as the scanner's average")
    directions = (vectors / np.maximum(lengths, 1e-9)[:, None]) @ fsl_axes(volume).T * (b_values > MAX_B0)[:, None]
    series = Diffusion(volume, b_values, directions).take(~is_trace)
    if (scales := _scales_of_b(series, lengths[~is_trace], name)) is not None:
        notes.append("its b-values were scaled by the squared lengths of their vectors")
        weighted = series.b_values * scales > MAX_B0
        series = Diffusion(series.volume, (series.b_values * scales).round(), series.directions * weighted[:, None])
    return series, notes


def load_diffusion(folder: Path, stem: str = "dwi") -> Diffusion:
    bval, bvec = ((folder / f"{stem}.{suffix}").read_bytes() for suffix in ("bval", "bvec"))
    return with_gradients(load_volume(folder / f"{stem}.nii.gz"), bval, bvec, stem)[0]


def _scales_of_b(series: Diffusion, lengths: FloatArray, name: str) -> FloatArray | None:
    """Some scanners state one b-value, and shorten the vectors of lower shells. Lengths that only follow the stated
    shells have been counted already.
    """
    shells = [lengths[series.shells == shell] for shell in np.unique(series.shells[~series.is_b0])]
    if all(np.ptp(own) <= _ROUNDING * own.max() for own in shells):
        return None
    if len(shells) > 1 or abs(shells[0].max() - 1) > _ROUNDING:
        raise InputError(f"{name}: its vectors differ in length within a shell; give unit vectors and true b-values")
    return np.where(series.is_b0 | (lengths > 1 - _ROUNDING), 1, lengths**2)


def _numbers(text: bytes, expected: int) -> FloatArray:
    """A comma parts two numbers, unless only a decimal comma gives as many as are expected."""
    lines = [line for line in decode(text).replace("\u2212", "-").splitlines() if not line.lstrip().startswith("#")]
    readings = []
    for comma in (" ", "."):
        cells = (re.sub(r"""[;"'\[\]]""", " ", line).replace(",", comma).split() for line in lines)
        readings.append([line for line in cells if line])
    chosen = next((one for one in readings if sum(map(len, one)) == expected), readings[0])
    return np.array(chosen, float, ndmin=2)
