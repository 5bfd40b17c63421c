"""What one device says of walking, by where it is worn."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.motor._legs import foot_strikes, shank_strikes
from pdbio.motor._motion import Motion
from pdbio.motor._strikes import Strikes
from pdbio.motor._trunk import trunk_strikes
from pdbio.motor._turns import TURN_COLUMNS, between_lulls, find_turns, without_drift
from pdbio.motor._wearing import BACK, CHEST, FOOT, HAND, POCKET, SHANK, Wearing
from pdbio.motor._wrist import wrist_strikes


def strikes_of(motion: Motion, wearing: Wearing) -> Strikes:
    if wearing.part == FOOT:
        return foot_strikes(motion)
    if wearing.part == SHANK:
        return shank_strikes(motion, wearing.lever_m)
    if not motion.has_gravity:
        return Strikes.at(np.empty(0))
    if wearing.part == HAND:
        return wrist_strikes(motion)
    return trunk_strikes(motion, wearing.lever_m, wearing.part == POCKET)


def feels_turns(motion: Motion) -> bool:
    return motion.has_gravity and motion.gyr_rad_s is not None


def turns_of(motion: Motion, wearing: Wearing, split: bool = False) -> FloatArray:
    """Screening's stored models were fitted on turns that are not `split`."""
    if not feels_turns(motion):
        return np.empty((0, len(TURN_COLUMNS)))
    splitter = {BACK: between_lulls, CHEST: between_lulls, FOOT: without_drift}.get(wearing.part or "")
    return find_turns(motion, wearing.part in (BACK, CHEST), splitter if split else None)
