"""BIDS `fmap/`: which of its images are meant for a visit's diffusion, and a measured field in Hz."""

import numpy as np
from skimage.restoration import unwrap_phase

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.imaging._volume import Volume
from pdbio.imaging.ingest._images import Image

_HZ_PER_UNIT = {"hz": 1, "rad/s": 1 / (2 * np.pi), "t": 42.577e6}


def is_meant_for(fieldmap: Image, runs: list[Image]) -> bool:
    """One that names no image is meant for all."""
    targets, labels = (fieldmap.sidecar.get(key, []) for key in ("IntendedFor", "B0FieldIdentifier"))
    named = any(
        target.partition(".nii")[0].endswith(run.series.name.partition(".nii")[0]) for target in targets for run in runs
    )
    sourced = any(label in run.sidecar.get("B0FieldSource", []) for label in labels for run in runs)
    return bool(runs) and (named or sourced or not (targets or labels))


def field_hz(parts: list[Image]) -> Volume:
    """From the last `fieldmap`, `phasediff`, or pair of `phase1` and `phase2`. Its mean is of no account."""
    last = {one.series.name.partition(".nii")[0].rpartition("_")[2]: one for one in parts}
    if any(one.volume.data.ndim != 3 for one in parts):
        raise InputError("a field map must be one volume")
    if direct := last.get("fieldmap"):
        if (unit := str(direct.sidecar.get("Units", "")).lower()) not in _HZ_PER_UNIT:
            raise InputError("its sidecar needs Units: Hz, rad/s or T")
        return direct.volume.like(direct.volume.data * np.float32(_HZ_PER_UNIT[unit]))
    if difference := last.get("phasediff"):
        grid, radians = difference.volume, _radians(difference)
        echoes_s = [difference.sidecar.get(key) for key in ("EchoTime1", "EchoTime2")]
    elif {"phase1", "phase2"} <= last.keys() and last["phase1"].volume.shape == last["phase2"].volume.shape:
        grid, radians = last["phase1"].volume, _radians(last["phase2"]) - _radians(last["phase1"])
        echoes_s = [last[name].sidecar.get("EchoTime") for name in ("phase1", "phase2")]
    else:
        raise InputError("needs both phase1 and phase2, of one shape")
    first_s, second_s = echoes_s
    if not first_s or not second_s or first_s == second_s:
        raise InputError("its sidecars need two different echo times")
    unwrapped = unwrap_phase(np.angle(np.exp(1j * radians)), rng=0)
    return grid.like((unwrapped / (2 * np.pi * (second_s - first_s))).astype(np.float32))


def _radians(phase: Image) -> FloatArray:
    """Scanners spread one turn over their own range of whole numbers, which the noise in the air fills."""
    data = phase.volume.data
    return data if np.ptp(data) < 2.1 * np.pi else (data - data.min()) / np.ptp(data) * 2 * np.pi - np.pi
