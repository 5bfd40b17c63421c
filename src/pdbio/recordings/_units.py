"""Which unit a signal is in. Whatever is stated is held against what a body and gravity can do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors import DEFAULT, FORMAT, G_PER_UNIT, HEADER, LISTING, RAD_S_PER_UNIT, STUDY, Stated
from pdbio.recordings._track import Notes
from pdbio.signals import quick_quantiles

# A worn sensor's typical acceleration, in any orientation and during any walk; and the same where it decides a unit.
_GRAVITY_RANGE_G, _PLAIN_GRAVITY_G = (0.6, 2.0), (0.8, 1.4)
_MOST_FREE_G, _MOST_UNSTATED_FREE_G = 5.0, 1.0  # typical sizes without gravity
# Typical rates of turning. The fastest of 4,260 wrists in PADS has 7.2 rad/s, and few gyroscopes go beyond 35.
_MOST_RAD_S, _MOST_UNSTATED_RAD_S, _DOUBTFUL_RAD_S, _RANGE_RAD_S = 20.0, 10.0, 7.5, 40.0
_SWING_SPANS_S = (0.08, 0.5)


@dataclass(frozen=True)
class Motion:
    """What the accelerometer felt in the probe's windows, as (axes, windows, samples)."""

    acc_g: FloatArray
    has_gravity: bool


def check_gravity(acc_g: FloatArray, unit: str | None) -> None:
    """Of (samples, 3) that were converted from `unit`, or from None if no other unit can be chosen."""
    typical_g = float(np.median(np.linalg.norm(acc_g, axis=-1)))
    if not _within(typical_g, _GRAVITY_RANGE_G):
        raise _not_gravity(typical_g, unit, _unit_of_gravity(typical_g / G_PER_UNIT[unit]) if unit else None)


def acc_unit(probe: FloatArray, claims: Sequence[Stated[str]], needs_gravity: bool, notes: Notes) -> tuple[str, bool]:
    """The unit, and whether the signal has gravity. `probe` is in the file's unit, with NaN for what is masked."""
    size, steadiness = _size_and_steadiness(probe)
    shown = _unit_of_gravity(size) if steadiness > 0.8 and np.mean(_sizes(probe) < size / 3) < 0.1 else None
    _refuse_two_units(probe)
    given = [claim for claim in claims if claim.source != DEFAULT]
    for claim in claims:
        if _within(size * G_PER_UNIT[claim.value], _GRAVITY_RANGE_G) and steadiness > 0.3:
            _note_others("acc", claim, claims, notes)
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
        advice = "set units: {acc: g} or {acc: m/s2}"
        if not claims or size_g > _MOST_UNSTATED_FREE_G:
            raise InputError(f"acceleration has no gravity to show its unit, and none is stated; {advice}")
        notes.losses.append(f"acceleration has no gravity to show its unit, and was taken to be in g; {advice}")
    _note_others("acc", claims[0], claims, notes)
    return unit, False


def gyr_unit(
    probe: FloatArray, claims: Sequence[Stated[str]], motion: Motion | None, rate_hz: float, notes: Notes
) -> str:
    """The first that is stated and fits. No other is put in its place, since a still file could not show the need."""
    if claims and claims[0].source == FORMAT:
        return claims[0].value
    options = list(claims) or [Stated("rad/s", DEFAULT)]
    doubts = [_doubt(probe * RAD_S_PER_UNIT[claim.value], claim, motion, rate_hz) for claim in options]
    if all(doubts):
        claim = options[0]
        likely = "deg/s" if claim.value == "rad/s" else "rad/s"
        key = f"gyr_unit in {LISTING}" if claim.source in (LISTING, HEADER) else f"units: {{gyr: {likely}}}"
        if _doubt(probe * RAD_S_PER_UNIT[likely], Stated(likely, STUDY), motion, rate_hz):
            raise InputError(
                f"in {claim.value} the gyroscope {doubts[0]}, and {likely} fits no better; it may hold raw counts, "
                "which need converting before units: {gyr: ...} can name them"
            )
        raise InputError(f"in {claim.value} the gyroscope {doubts[0]}; it looks like {likely}: set {key}")
    claim = options[doubts.index("")]
    _note_others("gyr", claim, claims, notes)
    if claim.source == DEFAULT and not (motion and motion.has_gravity):
        is_doubtful = not claims or _speeds(probe)[0] > _DOUBTFUL_RAD_S
        (notes.losses if is_doubtful else notes.remarks).append(
            "the gyroscope was taken to be in rad/s, which nothing confirms; set units: {gyr: rad/s} or {gyr: deg/s}"
        )
    return claim.value


def _refuse_two_units(probe: FloatArray) -> None:
    means, sizes = _sizes(_means(probe))[:, 0], _means(_sizes(probe))[:, 0]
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


def _note_others(kind: str, used: Stated[str], claims: Sequence[Stated[str]], notes: Notes) -> None:
    for at, other in enumerate(claims):
        if other.value != used.value:
            (notes.losses if at < claims.index(used) else notes.remarks).append(
                f"{kind} was read in {used.value}, as {used.source} says, though {other.source} says {other.value}"
            )


def _sizes(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("a...,a...->...", vectors, vectors))


def _speeds(probe: FloatArray) -> list[float]:
    """The median size, and the largest but for spikes."""
    sizes = _sizes(probe)
    return quick_quantiles(sizes[np.isfinite(sizes)], 0.5, 0.99) if np.isfinite(sizes).any() else [0.0, 0.0]


def _means(probe: FloatArray) -> FloatArray:
    """Of each window. NaN where it has no sample."""
    is_known = np.isfinite(probe)
    with np.errstate(invalid="ignore"):
        return np.where(is_known, probe, 0).sum(axis=-1, keepdims=True) / is_known.sum(axis=-1, keepdims=True)


def _size_and_steadiness(probe: FloatArray) -> tuple[float, float]:
    """Gravity keeps its direction for seconds and is always there, while the body's own acceleration averages out."""
    size, means = _speeds(probe)[0], _sizes(_means(probe))
    if not size or not len(means := means[np.isfinite(means)]):
        return size, 0.0
    low, middle, high = quick_quantiles(means, 0.1, 0.5, 0.9)
    return size, min(middle / size, 1.0) * (low / high) ** 0.5 if high else 0.0


def _doubt(gyr_rad_s: FloatArray, claim: Stated[str], motion: Motion | None, rate_hz: float) -> str:
    """Why the gyroscope cannot be in this unit, or nothing."""
    typical, fastest = _speeds(gyr_rad_s)
    if typical > (_MOST_UNSTATED_RAD_S if claim.source == DEFAULT else _MOST_RAD_S) or fastest > _RANGE_RAD_S:
        return f"turns faster than a body can, at up to {fastest:.3g} rad/s"
    if motion is None:
        return ""
    if motion.has_gravity and _swings_unfelt(gyr_rad_s, motion.acc_g, typical, rate_hz):
        return "shows swings that the accelerometer does not feel"
    # A limb or trunk turns by 1 to 5 rad/s for each g that it moves by.
    moved_g = _speeds(motion.acc_g - _means(motion.acc_g))[1]
    if claim.value == "deg/s" and claim.source != LISTING and moved_g > 0.1 and 0.01 < fastest / moved_g < 0.2:
        return "hardly turns, though the accelerometer moves"
    return ""


def _swings_unfelt(gyr_rad_s: FloatArray, acc_g: FloatArray, typical_rad_s: float, rate_hz: float) -> bool:
    """A turn moves gravity across the accelerometer's axes. A swinging arm hides some of that, but not nearly all."""
    down = _means(acc_g)
    down = down / np.maximum(_sizes(down), 1e-9)
    turned_rad = np.cumsum(np.nan_to_num(gyr_rad_s), axis=-1) / rate_hz
    for span_s in _SWING_SPANS_S:
        if not 0 < (lag := round(span_s * rate_hz)) < acc_g.shape[-1]:
            continue
        due_g = np.cross(turned_rad[..., lag:] - turned_rad[..., :-lag], down, axis=0)
        due_size_g = _sizes(due_g)
        felt_g = np.einsum("aws,aws->ws", acc_g[..., lag:] - acc_g[..., :-lag], due_g / np.maximum(due_size_g, 1e-9))
        if not (is_known := np.isfinite(felt_g)).any():
            continue
        due, felt = (float(np.mean(np.abs(one[is_known]))) for one in (due_size_g, felt_g))
        if due > 0.15 and due > (5 if typical_rad_s > 5 else 12) * felt:
            return True
    return False
