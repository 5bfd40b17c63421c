"""Which samples of one quantity cannot be used: missing, coded as lost, stuck, or from a device that lay unworn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.recordings._clipping import Clipping, Extremes
from pdbio.recordings._sentinels import Sentinels
from pdbio.signals import joined_runs, true_runs
from pdbio.storage import LongArray, chunks, long_arrays, stacked

MISSING, CODED, DEAD, STUCK, UNWORN = "missing", "coded", "dead", "stuck", "unworn"
_STUCK_AFTER_S, _HELD_AFTER_S = 1.0, 0.3  # in one axis, and in all
_DEAD_AFTER_S = 30.0  # a coarse sensor on a seated person can rest on one value for ten seconds
_UNWORN_AFTER_S, _STILL_AFTER_S = 1800.0, 120.0
# A device's noise: in g as GGIR takes it, and in rad/s.
_STILL_SD = {"acc": 0.013, "gyr": 0.01}
_STILLNESS_HZ = 25
_DEAD_BAND_RAD_S = 0.1  # some gyroscopes write zero while they rest


@dataclass(frozen=True)
class Defects:
    """`runs` are (first, stop) rows by cause. `still` are spells in which the device may or may not have been worn."""

    runs: dict[str, IntArray]
    still: IntArray
    constant_axes: list[int]
    clipping: Clipping
    code: float | None


def find_defects(
    kind: str, axes: Sequence[LongArray], scale: float, rate_hz: float, sentinels: Sentinels, has_gravity: bool
) -> Defects:
    """`scale` leads to g or rad/s."""
    length, shortest = len(axes[0]), min(round(_STUCK_AFTER_S * rate_hz), len(axes[0]) - 1)
    held = min(round(_HELD_AFTER_S * rate_hz), shortest)
    stride = max(int(rate_hz / _STILLNESS_HZ), 1)
    window = stride * (256 if length > _STILL_AFTER_S * rate_hz else 64)
    found: dict[str | int, list[IntArray]] = defaultdict(list)
    extremes, deviations, code = Extremes(), [], None
    for rows in chunks(length, max(long_arrays.CHUNK_SAMPLES // window, 1) * window):
        with_next = stacked(axes, slice(rows.start, rows.stop + 1))
        values = with_next[:, : rows.stop - rows.start]
        masks = {CODED: sentinels.within(values), MISSING: np.isnan(values.min(axis=0))}
        masks |= {DEAD: (values[0] == 0) & (values[1] == 0) & (values[2] == 0)} if has_gravity else {}
        if code is None and masks[CODED].any():
            code = float(max(values[:, masks[CODED].argmax()], key=abs))
        repeats = with_next[:, 1:] == with_next[:, :-1]
        for key, mask in enumerate([*repeats, repeats[0] & repeats[1] & repeats[2]]):
            found[key].append(rows.start + _long_runs(mask, held if key == 3 else shortest))
        for cause, mask in masks.items():
            if mask.any():
                found[cause].append(rows.start + true_runs(mask))
                values[:, mask] = np.nan
        extremes.add(rows, values)
        thinned = values[:, : values.shape[1] // window * window : stride].reshape(3, -1, window // stride)
        deviations.append(thinned.std(axis=-1).max(axis=0) * scale)
    runs = {key: joined_runs(found[key]) for key in (MISSING, CODED, DEAD, 0, 1, 2, 3)}
    # A run of repeats covers one sample more than it has steps.
    *by_axis, together = (runs.pop(key) + np.array([0, 1]) for key in range(4))
    constant = [at for at, own in enumerate(by_axis) if own.tolist() == [[0, length]]]
    dead = together[together[:, 1] - together[:, 0] + 0.5 >= min(_DEAD_AFTER_S * rate_hz, length)]
    stuck = [run for axis, own in zip(axes, by_axis, strict=True) for run in own if _is_stuck(axis, run, shortest)]
    brief = together[together[:, 1] - together[:, 0] <= shortest]
    stuck += [run for run in brief if all(_is_stuck(axis, run, held) for axis in axes)]
    dead, stuck = ([run for run in own if kind == "acc" or not _rests(axes, run, scale)] for own in (dead, stuck))
    runs[DEAD], runs[STUCK] = joined_runs([runs[DEAD], *dead]), joined_runs(stuck)
    runs[UNWORN], still = _still_spells(np.concatenate(deviations) / _STILL_SD[kind], window, length, rate_hz)
    return Defects(
        {str(key): own for key, own in runs.items()}, still, constant, extremes.clipping(kind, axes, scale), code
    )


def _long_runs(mask: BoolArray, shortest: int) -> IntArray:
    """And those at either end, which may go on in the next chunk."""
    if not len(mask) or (not (mask[0] or mask[-1]) and np.count_nonzero(mask) < shortest):
        return np.empty((0, 2), int)
    runs = true_runs(mask)
    return runs[(runs[:, 1] - runs[:, 0] >= shortest) | (runs[:, 0] == 0) | (runs[:, 1] == len(mask))]


def _is_stuck(axis: LongArray, run: IntArray, shortest: int) -> bool:
    """A coarse sensor comes to rest by repeating itself more and more. One that sticks was lively just before."""
    first, stop = run
    if stop - first <= shortest:
        return False
    sides = [np.diff(side) for side in (axis[max(first - shortest, 0) : first], axis[stop : stop + shortest])]
    sides = [side for side in sides if len(side) >= shortest // 2]
    return bool(sides) and all(np.mean(side == 0) < 0.15 for side in sides)


def _rests(axes: Sequence[LongArray], run: IntArray, scale: float) -> bool:
    first, stop = run
    around = np.hstack([stacked(axes, slice(max(first - 1, 0), first + 1)), stacked(axes, slice(stop - 1, stop + 1))])
    is_part = stop - first < len(axes[0])
    return bool(is_part and np.any(around[:, 1] == 0) and np.abs(around).max() * scale < _DEAD_BAND_RAD_S)


def _still_spells(noise_multiples: FloatArray, window: int, length: int, rate_hz: float) -> tuple[IntArray, IntArray]:
    """Those too long for a person, and the shorter ones. A knock on the table does not end a spell."""
    if not np.any(noise_multiples < 1):
        return np.empty((0, 2), int), np.empty((0, 2), int)
    spells = joined_runs([true_runs(noise_multiples < 1)], max_gap=1) * window
    spells[spells > length - window] = length
    durations_s = np.ptp(spells, axis=1) / rate_hz
    is_unworn = durations_s >= _UNWORN_AFTER_S
    never_moves = bool(np.all(noise_multiples < 0.4))
    return spells[is_unworn], spells[~is_unworn & ((durations_s >= _STILL_AFTER_S) | never_moves)]
