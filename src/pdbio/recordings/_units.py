"""Which unit an accelerometer is in. Whatever is stated is held against what a body and gravity can do."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors import DEFAULT, FORMAT, G_PER_UNIT, STORED_MODELS, Stated
from pdbio.recordings._probes import lengths, typical_and_largest, window_means
from pdbio.recordings._track import Notes
from pdbio.signals import quick_quantiles

# A worn sensor's typical acceleration, in any orientation and during any walk; and the same where it decides a unit.
_GRAVITY_RANGE_G, _PLAIN_GRAVITY_G = (0.6, 2.0), (0.8, 1.4)
_MOST_FREE_G, _MOST_UNSTATED_FREE_G = 5.0, 1.0  # typical sizes without gravity
_UNPROVED = "has no gravity to show its unit, and none is stated; set units: {acc: g} or {acc: m/s2}"
_RAIL_G, _UNCONNECTED_SD_G = 1.5, 0.0003  # no accelerometer has less noise


class UnstatedUnit(InputError):
    """It casts no doubt on the gyroscope, as a wrong unit or a broken sensor does."""


def check_gravity(acc_g: FloatArray, unit: str | None) -> None:
    """Of (samples, 3) that were converted from `unit`, or from None if no other unit can be chosen."""
    typical_g = float(np.median(np.linalg.norm(acc_g, axis=-1)))
    if not _within(typical_g, _GRAVITY_RANGE_G):
        raise _not_gravity(typical_g, unit, _unit_of_gravity(typical_g / G_PER_UNIT[unit]) if unit else None)


def acc_unit(probe: FloatArray, claims: Sequence[Stated[str]], needs_gravity: bool, notes: Notes) -> tuple[str, bool]:
    """The unit, and whether the signal has gravity. `probe` is in the file's unit, with NaN for what is masked."""
    size, steadiness = _size_and_steadiness(probe)
    shown = _unit_of_gravity(size) if steadiness > 0.8 and np.mean(lengths(probe) < size / 3) < 0.1 else None
    _refuse_two_units(probe)
    if claims and not shown:
        _refuse_broken(probe * G_PER_UNIT[claims[0].value])
    given = [claim for claim in claims if claim.source not in (DEFAULT, STORED_MODELS)]
    for claim in claims:
        if _within(size * G_PER_UNIT[claim.value], _GRAVITY_RANGE_G) and steadiness > 0.3:
            note_other_claims("acc", claim, claims, notes)
            return claim.value, True
    if shown and shown != "mg" and not given:  # counts of 1024 to the g would pass for mg
        notes.remarks.append(f"acceleration is in {shown}, as the size of gravity in it shows")
        return shown, True
    unit = claims[0].value if claims else "g"
    is_fixed = bool(claims) and claims[0].source == FORMAT
    size_g = size * G_PER_UNIT[unit]
    if (shown and not is_fixed) or needs_gravity or size_g > _MOST_FREE_G or (steadiness > 0.9 and size_g > 2):
        raise _not_gravity(size_g, None if is_fixed else unit, shown)
    if not given:
        if not claims or claims[0].source != STORED_MODELS or size_g > _MOST_UNSTATED_FREE_G:
            raise UnstatedUnit(f"acceleration {_UNPROVED}")
        notes.losses.append(f"acceleration is read in g, as the stored models expect, though it {_UNPROVED}")
    note_other_claims("acc", claims[0], claims, notes)
    return unit, False


def _refuse_broken(probe_g: FloatArray) -> None:
    """Faults of the sensor itself, which no unit would mend."""
    samples_g = probe_g.reshape(3, -1)
    if not (samples_g := samples_g[:, np.isfinite(samples_g).all(axis=0)]).size:
        return
    low_g, level_g, high_g = np.quantile(samples_g, [0.05, 0.5, 0.95], axis=1)
    spreads_g, size_g = high_g - low_g, float(np.linalg.norm(level_g))
    is_pinned = (np.abs(level_g) > _RAIL_G) & (spreads_g <= np.minimum(1e-3 * np.abs(level_g), spreads_g.max() / 10))
    if is_pinned.any():
        axes = " and ".join(f"{'xyz'[at]} at {level_g[at]:.3g} g" for at in np.flatnonzero(is_pinned))
        raise InputError(f"the accelerometer is faulty; it stays at its rail, the end of its range, with {axes}")
    if 100 * spreads_g.max() < size_g < _GRAVITY_RANGE_G[0] and samples_g.std(axis=1).max() < _UNCONNECTED_SD_G:
        raise InputError(
            f"the accelerometer is dead or not connected; it stays at {size_g:.3g} g, without gravity or noise"
        )


def _refuse_two_units(probe: FloatArray) -> None:
    means, sizes = lengths(window_means(probe))[:, 0], window_means(lengths(probe))[:, 0]
    shown = Counter(_unit_of_gravity(size) for size in means[means > 0.9 * sizes].tolist())
    units = [unit for unit, count in shown.items() if unit and count > max(0.1 * len(means), 2)]
    if len(units) > 1:
        raise InputError(f"gravity shows acceleration in {' and in '.join(units)} within one file; split it there")


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _unit_of_gravity(size: float) -> str | None:
    return next((unit for unit, scale in G_PER_UNIT.items() if _within(size * scale, _PLAIN_GRAVITY_G)), None)


def _not_gravity(size_g: float, unit: str | None, shown: str | None) -> InputError:
    if unit and shown:
        cause = f"the units look like {shown}, not {unit}: set units: {{acc: {shown}}}"
    elif size_g <= _GRAVITY_RANGE_G[1]:
        cause = "the samples must include gravity"
    else:
        cause = "the units are wrong, or the samples are raw counts: convert them, or set units: {acc: ...}"
    return InputError(f"acceleration is typically {size_g:.3g} g where gravity gives 1 g; {cause}")


def note_other_claims(kind: str, used: Stated[str], claims: Sequence[Stated[str]], notes: Notes) -> None:
    for at, other in enumerate(claims):
        if other.value != used.value:
            (notes.losses if at < claims.index(used) else notes.remarks).append(
                f"{kind} was read in {used.value}, as {used.source} says, though {other.source} says {other.value}"
            )


def _size_and_steadiness(probe: FloatArray) -> tuple[float, float]:
    """Gravity keeps its direction for seconds and is always there, while the body's own acceleration averages out."""
    size, means = typical_and_largest(probe)[0], lengths(window_means(probe))
    if not size or not len(means := means[np.isfinite(means)]):
        return size, 0.0
    low, middle, high = quick_quantiles(means, 0.1, 0.5, 0.9)
    size = max(size, middle)  # someone who jumps is weightless for half of the time, and feels gravity on average
    return size, middle / size * (low / high) ** 0.5 if high else 0.0
