"""Simulated heads: the template, bent a little for each person, with tubes for fibre bundles.

Cases have one bundle thinner and one region's grey matter wasted. Neither choice says anything of the disease.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from pdbio._arrays import FloatArray
from pdbio.imaging import NAMES, Volume, atlas, region_centres_mm, template, upright_grid
from pdbio.imaging.diffusion import Diffusion

WASTED = "ctx-lh-supramarginal"
WEAKENED = ("ctx-lh-superiorparietal", "ctx-lh-middletemporal")
_WITHIN = (
    ("superiorparietal", "middletemporal"),
    ("rostralmiddlefrontal", "precentral"),
    ("lateraloccipital", "fusiform"),
    ("lateralorbitofrontal", "insula"),
    ("precuneus", "posteriorcingulate"),
)
_BUNDLES = [(f"ctx-{side}h-{one}", f"ctx-{side}h-{other}") for one, other in _WITHIN for side in "lr"]
_BUNDLES += [(f"ctx-lh-{name}", f"ctx-rh-{name}") for name in ("caudalmiddlefrontal", "postcentral", "parsorbitalis")]
_BUNDLES += [("Left-Thalamus", "Brain-Stem"), ("Right-Putamen", "ctx-rh-superiorfrontal")]
_BOX_MM = (-84, -116, -76), (84, 84, 96)
_RADIUS_MM, _BEND_MM = 8.0, 1.5
_B_VALUE, _DIRECTIONS = 1000, 12
_ALONG, _ACROSS, _TISSUE, _FLUID = 1.6e-3, 0.4e-3, 0.8e-3, 3e-3  # mm²/s
_FLUID_IN_T1 = 0.3


@dataclass(frozen=True)
class Head:
    """`atrophy` and `weakening` are the shares that this person has lost."""

    bend: Volume
    size: FloatArray
    radii_mm: FloatArray
    atrophy: float

    @classmethod
    def draw(cls, random: np.random.Generator, atrophy: float, weakening: float) -> "Head":
        knots = upright_grid(*_BOX_MM, 24)
        radii_mm = _RADIUS_MM * random.normal(1, 0.04, len(_BUNDLES))
        radii_mm[_BUNDLES.index(WEAKENED)] *= np.sqrt(1 - weakening)
        bend = knots.like(random.normal(0, _BEND_MM, (*knots.shape, 3)))
        return cls(bend, random.normal(0.92, 0.015, 3), radii_mm, atrophy)

    def in_template(self, grid: Volume) -> FloatArray:
        points = grid.points_mm()
        return points / self.size + self.bend.at(points, mode="nearest")

    def lost_share(self, points_mm: FloatArray) -> FloatArray:
        return self.atrophy * _wasted().at(points_mm)

    def t1(self, random: np.random.Generator) -> Volume:
        grid = upright_grid(*_BOX_MM, 2)
        points = self.in_template(grid)
        brain, lost = _soft("t1").at(points), self.lost_share(points)
        brain = brain * (1 - lost) + np.minimum(brain, _FLUID_IN_T1) * lost
        depth_mm = ndimage.distance_transform_edt(brain < 0.1, grid.voxel_mm)
        scalp = 0.7 * np.exp(-(((depth_mm - 9) / 2.5) ** 2))
        bias = 1 + grid.points_mm() @ random.normal(0, 5e-4, 3)
        return grid.like(_noisy(random, 1000 * (brain + scalp) * bias, 15))

    def diffusion(self, random: np.random.Generator) -> Diffusion:
        grid = upright_grid(*_BOX_MM, 4)
        points = self.in_template(grid)
        grey, white, brain = (_soft(name).at(points) for name in ("gm", "wm", "t1"))
        inside = np.clip(brain / _FLUID_IN_T1, 0, 1)
        samples, tangents, bundles = _curves()
        distance_mm, nearest = KDTree(samples).query(points, distance_upper_bound=2 * _RADIUS_MM)
        nearest = np.minimum(nearest, len(samples) - 1)
        fibre = np.clip((self.radii_mm[bundles[nearest]] - distance_mm) / 3 + 0.5, 0, 1)
        fluid = np.clip(inside - grey - white, 0, 1) * (1 - fibre)
        directions = np.vstack([np.zeros(3), _spread_directions()])
        b_values = np.where(directions.any(axis=1), _B_VALUE, 0.0)
        in_fibre = np.exp(-b_values * (_ACROSS + (_ALONG - _ACROSS) * (tangents[nearest] @ directions.T) ** 2))
        tissue = fibre[..., None] * in_fibre + (1 - fibre[..., None]) * np.exp(-b_values * _TISSUE)
        signal = ((inside - fluid) * (600 - 150 * white))[..., None] * tissue
        signal += 1000 * fluid[..., None] * np.exp(-b_values * _FLUID)
        return Diffusion(grid.like(_noisy(random, signal, 5)), b_values, directions)


def _noisy(random: np.random.Generator, signal: FloatArray, deviation: float) -> FloatArray:
    noise = deviation * random.standard_normal((2, *signal.shape), np.float32)
    return np.hypot(signal + noise[0], noise[1]).round().astype(np.float32)


def _spread_directions() -> FloatArray:
    """A spiral over half of the sphere."""
    height = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    turn, radius = np.pi * (3 - np.sqrt(5)) * np.arange(_DIRECTIONS), np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])


@cache
def _soft(content: str) -> Volume:
    return template(content).smoothed(2)


@cache
def _wasted() -> Volume:
    return atlas().like(atlas().data == NAMES.index(WASTED) + 1).smoothed(3)


@cache
def _curves() -> tuple[FloatArray, FloatArray, np.ndarray]:
    """Points along every bundle, with their tangents and bundles' numbers. Each bows towards the brain's middle."""
    centres, along = region_centres_mm(atlas()), np.linspace(0, 1, 100)[:, None]
    curves = []
    for ends in _BUNDLES:
        start, end = (centres[NAMES.index(name)] for name in ends)
        bow = 0.7 * (start + end) / 2 + 0.3 * centres.mean(axis=0)
        curves.append((1 - along) ** 2 * start + 2 * along * (1 - along) * bow + along**2 * end)
    tangents = np.gradient(np.array(curves), axis=1).reshape(-1, 3)
    numbers = np.repeat(np.arange(len(curves)), len(along))
    return np.concatenate(curves), tangents / np.linalg.norm(tangents, axis=1, keepdims=True), numbers
