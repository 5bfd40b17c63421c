"""Step: each region's volume and diffusion in one scan."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from pdbio._arrays import FloatArray
from pdbio.imaging._regions import DIFFUSION_MEASURES, FURTHER_REGIONS, MIDBRAIN, REGIONS
from pdbio.imaging._stages import rejection, scan_step
from pdbio.imaging._volume import Volume, load_volume, upright_grid
from pdbio.imaging.anatomy import register

_LEAST_COVERED = 0.5
_REGISTRATION = (2.0, (40, 30, 8))
_Region = tuple[str, FloatArray, FloatArray, float]  # a name, points in mm, their weights, and a volume in ml


def measure_regions(anatomy: Path, folder: Path, tensors: Path | None = None, midbrain: Path | None = None) -> None:
    """A scan whose diffusion was rejected still has its volumes."""
    maps = (
        {name: tensors / f"{name}.nii.gz" for name in DIFFUSION_MEASURES} if tensors and not rejection(tensors) else {}
    )
    _measure(anatomy=anatomy, maps=maps, midbrain=midbrain, folder=folder)


@scan_step
def _measure(anatomy: Path, maps: dict[str, Path], midbrain: Path | None, folder: Path) -> None:
    regions = list(_labelled(load_volume(anatomy / "labels.nii.gz", np.int32)))
    regions += _of_midbrain(load_volume(anatomy / "brain.nii.gz"), load_volume(midbrain), folder) if midbrain else []
    images = {name: load_volume(file) for name, file in maps.items() if file.exists()}
    thickness = json.loads(file.read_text()) if (file := anatomy / "thickness.json").exists() else {}
    rows = [
        {"region": name, "volume_ml": volume_ml or np.nan, "thickness_mm": thickness.get(name)}
        | _means(images, points, weights)
        for name, points, weights, volume_ml in regions
    ]
    pd.DataFrame(rows, columns=["region", "volume_ml", *DIFFUSION_MEASURES, "thickness_mm"]).to_csv(
        folder / "regions.csv", index=False
    )


def _labelled(labels: Volume) -> Iterator[_Region]:
    places = ndimage.value_indices(labels.data, ignore_value=0)
    for name, number in (REGIONS | FURTHER_REGIONS).items():
        voxels = np.transpose(places.get(number, np.empty((3, 0))))
        yield (
            name,
            voxels @ labels.affine[:3, :3].T + labels.affine[:3, 3],
            np.ones(len(voxels)),
            len(voxels) * labels.voxel_ml,
        )


def _of_midbrain(brain: Volume, shares: Volume, folder: Path) -> list[_Region]:
    """A T1 hardly shows these nuclei, so they go where the structures around them do. Saves them as an image too."""
    registration = register(brain, *_REGISTRATION)
    around = registration.to_person(shares.points_mm(shares.data.sum(axis=3) > 0.02))
    grid = upright_grid(around.min(axis=0) - 5, around.max(axis=0) + 5, 1.0)
    points = grid.points_mm()
    in_template = registration.to_template(points)
    own = shares.at(in_template + registration.deep_correction(brain).at(in_template, mode="nearest"))
    grid.like(np.where(own.max(axis=3) >= 0.5, own.argmax(axis=3) + 1, 0).astype(np.uint8)).save(
        folder / "midbrain.nii.gz"
    )
    # Squared, the weights favour the core, where the neighbours' signal mixes in least.
    return [
        (name, points[one > 0], one[one > 0] ** 2, float(one.sum()) * grid.voxel_ml)
        for name, one in zip(MIDBRAIN, np.moveaxis(own, 3, 0), strict=True)
    ]


def _means(images: dict[str, Volume], points_mm: FloatArray, weights: FloatArray) -> dict[str, float]:
    """None for a region that lies mostly outside the diffusion scan."""
    if not images or not len(points_mm):
        return {}
    covered = weights * (images["md"].at(points_mm, 0) > 0)
    if covered.sum() <= _LEAST_COVERED * weights.sum():
        return {}
    return {name: float(np.average(one.at(points_mm, 0), weights=covered)) for name, one in images.items()}
