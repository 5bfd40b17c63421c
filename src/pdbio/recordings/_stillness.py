"""When a sensor was still, and whether a person wore it then. Rest and sleep are worn time."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.signals import true_runs

BLOCK_S = 0.5
WINDOW_BLOCKS = 20
# In g and rad/s. A sensor of 8 bits that flickers between two values stays just below.
STILL_SD = {"acc": 0.016, "gyr": 0.01}
# A sleeper may hold one posture for an hour. A device that lies as on a table needs less time to show that it is off.
_UNWORN_AFTER_S, _UNWORN_FLAT_AFTER_S, _NOTED_FLAT_AFTER_S = 5400.0, 1800.0, 120.0
_SAME_POSTURE = 0.04  # in g and rad/s
_FLAT_G, _FLAT_DRIFT_G = 0.09, 0.005
_HALF_A_BREATH_BLOCKS = 4
_BREATHING_SHARE = 0.25  # of a spell's windows; noise gives a twentieth


@dataclass(frozen=True)
class Blocks:
    """The mean and the variance of each block of `rows`, as (axes, blocks) in g or rad/s. NaN where one is masked."""

    rows: int
    means: FloatArray
    variances: FloatArray

    def windows(self, blocks: int) -> tuple[FloatArray, FloatArray]:
        """The means of so many blocks at a time, and the standard deviation along the liveliest axis."""
        means, variances = (_grouped(one, blocks) for one in (self.means, self.variances))
        return means.mean(axis=-1), np.sqrt((variances.mean(axis=-1) + means.var(axis=-1)).max(axis=0))


def unworn_spells(kind: str, blocks: Blocks, length: int, rate_hz: float) -> tuple[IntArray, IntArray]:
    """(first, stop) rows in which the device was not worn, and shorter spells in which it may not have been."""
    means, deviations = blocks.windows(WINDOW_BLOCKS)
    window = blocks.rows * WINDOW_BLOCKS
    unworn: list[list[int]] = []
    doubtful: list[list[int]] = []
    for first, stop in _spells(means, deviations < STILL_SD[kind]).tolist():
        rows = [first * window, length if stop == len(deviations) else stop * window]
        duration_s = (rows[1] - rows[0]) / rate_hz
        if duration_s < _NOTED_FLAT_AFTER_S and rows != [0, length]:
            continue
        is_flat = kind == "acc" and _lies_flat(means[:, first:stop], deviations[first:stop])
        is_long = duration_s >= (_UNWORN_FLAT_AFTER_S if is_flat else _UNWORN_AFTER_S)
        if (is_long or is_flat) and not _breathes(blocks.means[:, first * WINDOW_BLOCKS : stop * WINDOW_BLOCKS]):
            (unworn if is_long else doubtful).append(rows)
    return np.array(unworn, int).reshape(-1, 2), np.array(doubtful, int).reshape(-1, 2)


def _grouped(values: FloatArray, size: int) -> FloatArray:
    return values[:, : values.shape[1] // size * size].reshape(len(values), -1, size)


def _spells(means: FloatArray, is_still: BoolArray) -> IntArray:
    """Runs of still windows in one posture. A knock on the table does not end one."""
    still = np.flatnonzero(is_still)
    goes_on = (np.diff(still) <= 2) & (np.abs(np.diff(means[:, still])).max(axis=0) < _SAME_POSTURE)
    return still[true_runs(goes_on)] + np.array([0, 1])


def _lies_flat(means_g: FloatArray, deviations_g: FloatArray) -> bool:
    """With an axis straight up, no drift, and noise of one size. Without noise there is nothing to tell by."""
    low_g, posture_g, high_g = np.nanquantile(means_g, [0.02, 0.5, 0.98], axis=1)
    quietest_g, loudest_g = np.nanquantile(deviations_g, [0.1, 0.9])
    *aside_g, upward_g = np.sort(np.abs(posture_g))
    is_level = max(aside_g) < _FLAT_G and upward_g > 0.5
    return bool(is_level and np.max(high_g - low_g) < _FLAT_DRIFT_G and 1e-5 < loudest_g < 1.5 * quietest_g)


def _breathes(block_means: FloatArray) -> bool:
    """Breath is smooth from block to block, and reverses within two seconds. Neither noise nor drift does both."""
    waves = _grouped(block_means, WINDOW_BLOCKS)
    waves = waves - waves.mean(axis=-1, keepdims=True)
    power, near, far = (
        np.sum(waves[..., lag:] * waves[..., : WINDOW_BLOCKS - lag], axis=-1) for lag in (0, 1, _HALF_A_BREATH_BLOCKS)
    )
    shows_breath = (near > 0.3 * power) & (far < -0.25 * power) & (power > 1e-9)
    return bool(shows_breath.mean(axis=1).max() > _BREATHING_SHARE)
