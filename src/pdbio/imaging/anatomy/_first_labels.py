"""The labels of `builtin_version` 1. Models that were trained on them still need them, so nothing here may change."""

import numpy as np
from scipy import ndimage

from pdbio._arrays import Array, FloatArray
from pdbio.imaging._regions import FIRST_CORTICAL_NUMBER, NUMBERS
from pdbio.imaging._template import atlas, nearest_region, template
from pdbio.imaging._volume import Volume, upright_grid
from pdbio.imaging.anatomy._registration import Registration

_NUMBER_OF_INDEX = np.array([0, *NUMBERS], np.int16)
_IS_CORTEX = _NUMBER_OF_INDEX >= FIRST_CORTICAL_NUMBER
_PER_SIDE, _STEM = len(NUMBERS) // 2, len(NUMBERS)
_NUCLEI = np.flatnonzero(~_IS_CORTEX)[1:-1]
_DEEP_BOX_MM = np.array([(-46, -50, -38), (46, 32, 36)])
_REACH_MM, _PRIOR_FWHM_MM = 5, 4
_SPREAD = 0.22  # of a tissue's intensities, as a share of the contrast between grey and white


def first_labels(brain: Volume, registration: Registration, points: FloatArray) -> Array:
    intensity, in_template = brain.at(points, 3), registration.to_template(points)
    regions = _cortex(intensity, in_template, registration.levels)
    regions[(atlas().at(in_template, 0) == _STEM) & (intensity > registration.levels[:2].mean())] = _STEM
    deep = np.all((in_template > _DEEP_BOX_MM[0]) & (in_template < _DEEP_BOX_MM[1]), axis=1)
    nuclei = _nuclei(intensity[deep], in_template[deep], registration.levels)
    regions[deep] = np.where(nuclei > 0, nuclei, regions[deep])
    return _NUMBER_OF_INDEX[regions]


def _cortex(intensity: FloatArray, in_template: FloatArray, levels: FloatArray) -> Array:
    """Grey matter takes the nearest cortical region, unless a nucleus or the cerebellum is nearer."""
    regions = atlas().onto(template("gm"), 0)
    _, y_mm, z_mm = np.moveaxis(regions.points_mm(), -1, 0)
    unclaimed = (template("gm").data > 0.5) & (ndimage.distance_transform_edt(regions.data == 0) > 3)
    regions.data[unclaimed & (y_mm < -30) & (z_mm < 0)] = _STEM
    nearest = regions.like(nearest_region(regions, _REACH_MM)).at(in_template, 0)
    fluid, grey, white = levels
    is_grey = (intensity > (fluid + grey) / 2) & (intensity < grey + 0.55 * (white - grey))
    return np.where(is_grey & _IS_CORTEX[nearest], nearest, 0)


def _nuclei(intensity: FloatArray, in_template: FloatArray, levels: FloatArray) -> Array:
    """The likeliest nucleus, by a blurred atlas and each one's own intensity, against the tissues around it."""
    priors = _nucleus_priors().at(in_template)
    spread = _SPREAD * (levels[2] - levels[1])

    def likelihood(means: Array, spreads: Array | float) -> FloatArray:
        return np.exp(-0.5 * ((intensity[:, None] - means) / spreads) ** 2) * spread / spreads

    cores = [intensity[prior >= 0.75 * prior.max(initial=0)] for prior in priors.T]
    means = np.array([np.median(core) if len(core) else levels[1] for core in cores])
    grey, white = (template(name).at(in_template) for name in ("gm", "wm"))
    shares = np.column_stack([np.clip(1 - grey - white, 0, 1) + 0.15, 0.7 * grey + 0.05, white + 0.15])
    around = np.average(likelihood(levels, spread * np.array([2, 1, 1])), axis=1, weights=shares)
    around = (around + 1e-3) * np.clip(1 - priors.sum(axis=1), 1e-3, 1)
    scores = np.column_stack([around, priors * (likelihood(means, spread) + 1e-4)])
    return np.array([0, *_NUCLEI])[scores.argmax(axis=1)]


def _nucleus_priors() -> Volume:
    """The template is symmetric, so each side's labels also speak for the other's."""
    regions = atlas().onto(upright_grid(_DEEP_BOX_MM[0], _DEEP_BOX_MM[1], 1.0), 0)
    mirrored = (_NUCLEI - 1 + _PER_SIDE) % (2 * _PER_SIDE) + 1
    both = (regions.data[..., None] == _NUCLEI) / 2 + (regions.data[::-1, ..., None] == mirrored) / 2
    return regions.like(both).smoothed(_PRIOR_FWHM_MM)
