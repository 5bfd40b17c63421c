"""What still moments show of a sensor's errors: then a gyroscope should read zero, and an accelerometer 1 g."""

from dataclasses import dataclass, field

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.recordings._stillness import STILL_SD, WINDOW_BLOCKS, Blocks

MOST_OFFSET_RAD_S = np.radians(30)
_LEAST_OFFSET_RAD_S = np.radians(0.5)  # a person who stands still sways by about as much
_SECOND_BLOCKS, _LEAST_STILL_SECONDS = 2, 2
_STANDING_SD = {"acc": 0.03, "gyr": np.radians(2.5)}
_POSTURE_G = 0.1  # postures closer than this count once, however long they were held
_REACH_G = 0.3  # which each axis must pass in both directions (van Hees et al. 2014)
_LEAST_LEVERAGE = 0.25  # the fit's weakest direction magnifies an error of the postures at most fourfold
_LEAST_ERROR_G, _MOST_ERROR_LEFT_G, _MOST_CORRECTION = 0.005, 0.02, 0.3


@dataclass(frozen=True)
class Correction:
    """The true value is `gains` times what was read plus `offsets`, in g or rad/s. `said` is empty for no change."""

    gains: FloatArray = field(default_factory=lambda: np.ones(3))
    offsets: FloatArray = field(default_factory=lambda: np.zeros(3))
    said: str = ""


def gyr_correction(gyr: Blocks, acc: Blocks | None) -> Correction:
    """`acc` is the accelerometer on the same rows, which tells a steady turn from rest."""
    means, deviations = gyr.windows(_SECOND_BLOCKS)
    is_still = (deviations < _STANDING_SD["gyr"]) & (np.abs(means).max(axis=0) < MOST_OFFSET_RAD_S)
    if acc is not None:
        is_still &= acc.windows(_SECOND_BLOCKS)[1] < _STANDING_SD["acc"]
    if (seconds := int(is_still.sum())) < _LEAST_STILL_SECONDS:
        return Correction()
    offsets = np.median(means[:, is_still], axis=1)
    # A slow movement of a few seconds looks like an offset, but is less steady within and between them.
    scatter = np.maximum(
        np.median(np.abs(means[:, is_still] - offsets[:, None]), axis=1), np.median(deviations[is_still])
    )
    if not np.any(np.abs(offsets) > np.maximum(_LEAST_OFFSET_RAD_S, 5 * scatter / np.sqrt(seconds))):
        return Correction()
    shown = ", ".join(f"{one:.1f}" for one in np.degrees(offsets))
    return Correction(
        offsets=-offsets, said=f"the gyroscope's offset of {shown} deg/s in {seconds} s of rest was removed"
    )


def acc_correction(acc: Blocks) -> Correction:
    """A gain and an offset for each axis that put the still postures on a sphere, if they determine those."""
    means_g, deviations_g = acc.windows(WINDOW_BLOCKS)
    still_g = means_g[:, (deviations_g < STILL_SD["acc"]) & (np.abs(np.linalg.norm(means_g, axis=0) - 1) < 0.4)].T
    if not len(still_g) or min(still_g.max(axis=0).min(), -still_g.min(axis=0).max()) < _REACH_G:
        return Correction()
    from scipy.optimize import least_squares  # slow to import, and short recordings never get here

    _, posture_of, counts = np.unique((still_g / _POSTURE_G).round(), axis=0, return_inverse=True, return_counts=True)
    postures_g = np.column_stack([np.bincount(posture_of.ravel(), axis) / counts for axis in still_g.T])

    def errors_g(change: FloatArray) -> FloatArray:
        return np.linalg.norm(postures_g * (1 + change[:3]) + change[3:], axis=1) - 1

    leverages = np.linalg.svd(np.hstack([postures_g**2, postures_g]), compute_uv=False)
    if len(leverages) < 6 or leverages[-1] < _LEAST_LEVERAGE:
        return Correction()
    change = least_squares(errors_g, np.zeros(6), loss="soft_l1", f_scale=0.01).x
    before_g, after_g = (float(np.abs(errors_g(one)).mean()) for one in (np.zeros(6), change))
    is_better = before_g > max(_LEAST_ERROR_G, 1.5 * after_g) and after_g < _MOST_ERROR_LEFT_G
    if not is_better or np.abs(change).max() > _MOST_CORRECTION:
        return Correction()
    gains, offsets_g = 1 + change[:3], change[3:]
    return Correction(
        gains,
        offsets_g,
        f"the accelerometer was calibrated on {len(postures_g)} still postures, with gains of "
        f"{', '.join(f'{one:.3f}' for one in gains)} and offsets of {', '.join(f'{one:.3f}' for one in offsets_g)} g; "
        f"the error of gravity fell from {1000 * before_g:.0f} to {1000 * after_g:.0f} mg",
    )
