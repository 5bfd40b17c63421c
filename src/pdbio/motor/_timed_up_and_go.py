"""Timed Up and Go: rise from a chair, walk, turn, walk back, turn and sit down."""

import numpy as np
from scipy import ndimage

from pdbio._arrays import FloatArray
from pdbio.motor._motion import RATE_HZ, Motion, dot, filtered, sizes
from pdbio.motor._transitions import lift_m_s2, lobe, rise_m_s
from pdbio.motor._turns import find_turns
from pdbio.motor._walking import feels_turns
from pdbio.motor._wearing import HAND, Wearing
from pdbio.signals import joined_runs, true_runs

TUG_PHASES = ("rise_s", "walk_out_s", "turn_s", "walk_back_s", "turn_to_sit_s", "sit_down_s")
_LEAST_MOVEMENT = {"gyr": 0.1, "acc": 0.15}  # rad/s and g/s
# Of the movement while walking. A hand starts before the body and settles after it.
_MOVING_SHARE, _HAND_MOVING_SHARE = 0.18, 0.33
_LONGEST_LULL_S, _LONGEST_PAUSE_S, _SHORTEST_PART_S, _SHORTEST_TEST_S = 0.5, 20.0, 1.5, 3.5
_LEAST_TURN_DEG = 100.0


def timed_up_and_go(motion: Motion, wearing: Wearing) -> dict[str, float] | str:
    """The test's start, end and phases, or why it cannot be timed. It lasts from the first movement to the last."""
    if motion.gyr_rad_s is not None:
        sensor, movement = "gyr", sizes(motion.turning_rad_s)
    else:
        assert motion.acc_g is not None
        sensor, movement = "acc", RATE_HZ * sizes(np.gradient(filtered(motion.acc_g, high_hz=3, order=2), axis=0))
    movement = ndimage.gaussian_filter1d(movement, 0.15 * RATE_HZ)
    is_brisk = movement > max(_LEAST_MOVEMENT[sensor], 0.15 * np.quantile(movement, 0.98))
    if is_brisk.sum() < _SHORTEST_TEST_S * RATE_HZ:
        return "it shows too little movement"
    least = (_HAND_MOVING_SHARE if wearing.part == HAND else _MOVING_SHARE) * np.quantile(movement[is_brisk], 0.6)
    runs = joined_runs([true_runs(movement > least)], round(_LONGEST_LULL_S * RATE_HZ))
    tests = joined_runs([runs[np.ptp(runs, axis=1) >= _SHORTEST_PART_S * RATE_HZ]], round(_LONGEST_PAUSE_S * RATE_HZ))
    tests = tests[np.ptp(tests, axis=1) >= _SHORTEST_TEST_S * RATE_HZ]
    if len(tests) != 1:
        return f"it shows {len(tests)} spells of movement, and not one"
    first, stop = tests[0].tolist()
    timed = {"start_s": first / RATE_HZ, "end_s": stop / RATE_HZ, "tug_s": (stop - first) / RATE_HZ}
    if not feels_turns(motion):
        return timed
    turns = find_turns(motion, is_on_the_trunk=True)
    turns = turns[
        (np.abs(turns[:, 2]) > _LEAST_TURN_DEG) & (turns[:, 1] > first / RATE_HZ) & (turns[:, 0] < stop / RATE_HZ)
    ]
    if not len(turns):
        return "it shows no half turn"
    if np.abs(turns[:, 2]).sum() > 600:
        return "it shows more turns than one test has"
    return timed | ({} if wearing.is_on_a_leg else _phases(motion, first, stop, turns))


def _phases(motion: Motion, first: int, stop: int, turns: FloatArray) -> dict[str, float]:
    """They add up to the test. Most people begin to sit while they still turn, and that time counts as sitting."""
    speed_m_s, third = rise_m_s(lift_m_s2(motion)), (stop - first) // 3
    risen = lobe(speed_m_s, first + int(speed_m_s[first : first + third].argmax()), 0.5, RATE_HZ)[1] / RATE_HZ
    sinking = lobe(speed_m_s, stop - third + int(speed_m_s[stop - third : stop].argmin()), 0.5, RATE_HZ)[0] / RATE_HZ
    ends = {"rise_s": risen - first / RATE_HZ, "sit_down_s": stop / RATE_HZ - sinking}
    if len(turns) != 2:
        return ends
    edges_s = [
        first / RATE_HZ,
        risen,
        *_brisk_part_s(motion, turns[0]),
        _brisk_part_s(motion, turns[1])[0],
        sinking,
        stop / RATE_HZ,
    ]
    return dict(
        zip(
            TUG_PHASES,
            np.diff(np.clip(edges_s, [edges_s[0], *[risen] * 6], [*[sinking] * 6, edges_s[-1]])),
            strict=True,
        )
    )


def _brisk_part_s(motion: Motion, turn: FloatArray) -> FloatArray:
    """From a tenth of its angle to nine tenths, which is the part that an observer calls turning."""
    first, stop = np.round(turn[:2] * RATE_HZ).astype(int)
    turned = np.cumsum(dot(motion.turning_rad_s[first:stop], motion.up[first:stop]))
    return (first + np.maximum.accumulate(turned / turned[-1]).searchsorted((0.1, 0.9))) / RATE_HZ
