"""Which unit a gyroscope is in. A stated one is held against the signal, and an unstated one must be proved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors import DEFAULT, FORMAT, LISTING, RAD_S_PER_UNIT, STORED_MODELS, STUDY, Stated
from pdbio.recordings._calibration import MOST_OFFSET_RAD_S
from pdbio.recordings._probes import lengths, typical_and_largest, window_means
from pdbio.recordings._track import Notes
from pdbio.recordings._units import note_other_claims

# The typical rate of turning, and the fastest. Only a tapping finger passes 40 rad/s, and then it is shaken hard.
_MOST_TYPICAL_RAD_S, _RANGE_RAD_S, _FINGERS_RANGE_RAD_S, _SHAKEN_G = 30.0, 40.0, 120.0, 2.0
_SWING_SPANS_S = (0.08, 0.5)
# A limb or trunk turns by 1 to 5 rad/s for each g that it moves by.
_MOVING_G, _RAD_S_PER_G = 0.1, (0.2, 8.0)
_UNPROVED = "nothing states its unit, and no accelerometer proves it; set units: {gyr: rad/s} or units: {gyr: deg/s}"


@dataclass(frozen=True)
class Motion:
    """What the accelerometer felt in the probe's windows, as (axes, windows, samples)."""

    acc_g: FloatArray
    has_gravity: bool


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
        key = f"gyr_unit in {LISTING}" if claim.source == LISTING else f"units: {{gyr: {likely}}}"
        if _doubt(probe * RAD_S_PER_UNIT[likely], Stated(likely, STUDY), motion, rate_hz):
            raise InputError(
                f"in {claim.value} the gyroscope {doubts[0]}, and {likely} fits no better; it may hold raw counts, "
                "which need converting before units: {gyr: ...} can name them"
            )
        raise InputError(f"in {claim.value} the gyroscope {doubts[0]}; it looks like {likely}: set {key}")
    claim = options[doubts.index("")]
    if claim.source in (DEFAULT, STORED_MODELS):
        if motion is not None and _proves_radians(probe, motion, rate_hz):
            notes.remarks.append("the gyroscope is in rad/s, as the accelerometer shows")
        elif claim.source == STORED_MODELS:
            notes.losses.append(f"the gyroscope is read in rad/s, as the stored models expect, though {_UNPROVED}")
        else:
            raise InputError(_UNPROVED)
    note_other_claims("gyr", claim, claims, notes)
    return claim.value


def _doubt(gyr_rad_s: FloatArray, claim: Stated[str], motion: Motion | None, rate_hz: float) -> str:
    """Why the gyroscope cannot be in this unit, or nothing."""
    typical, fastest = typical_and_largest(gyr_rad_s)
    moved_g = np.inf if motion is None else _moved_g(motion)
    if typical > _MOST_TYPICAL_RAD_S or fastest > (_FINGERS_RANGE_RAD_S if moved_g > _SHAKEN_G else _RANGE_RAD_S):
        return f"turns faster than a body can, at up to {fastest:.3g} rad/s"
    if motion is None:
        return ""
    for due_g, felt_g in _swings(gyr_rad_s, motion, rate_hz):
        # A swinging arm hides some of its turning from the accelerometer, but not nearly all.
        if due_g.mean() > max(0.15, (5 if typical > 5 else 12) * np.abs(felt_g).mean()):
            return "shows swings that the accelerometer does not feel"
    is_checked = claim.value == "deg/s" and claim.source != LISTING and moved_g > _MOVING_G
    if is_checked and 0.01 < fastest / moved_g < _RAD_S_PER_G[0]:
        return "hardly turns, though the accelerometer moves"
    return ""


def _proves_radians(probe: FloatArray, motion: Motion, rate_hz: float) -> bool:
    """Gravity moves by as much as the gyroscope turns; or the limb moves briskly, and in degrees would hardly turn."""
    for due_g, felt_g in _swings(probe, motion, rate_hz):
        agreement = float(due_g @ felt_g)
        is_close = agreement > 0.5 * np.sqrt((due_g @ due_g) * (felt_g @ felt_g))
        if is_close and 0.3 * (due_g @ due_g) < agreement < 3 * (due_g @ due_g):
            return True
    moved_g, turned = _moved_g(motion), typical_and_largest(probe)[1]
    return moved_g > _MOVING_G and _RAD_S_PER_G[0] < turned / moved_g < _RAD_S_PER_G[1]


def _moved_g(motion: Motion) -> float:
    return typical_and_largest(motion.acc_g - window_means(motion.acc_g))[1]


def _swings(gyr_rad_s: FloatArray, motion: Motion, rate_hz: float) -> Iterator[tuple[FloatArray, FloatArray]]:
    """For each span, how far each turn should move gravity, and how far it moved in that direction."""
    if not motion.has_gravity:
        return
    acc_g, down = motion.acc_g, window_means(motion.acc_g)
    down = down / np.maximum(lengths(down), 1e-9)
    offsets = np.median(np.nan_to_num(window_means(gyr_rad_s)), axis=1, keepdims=True)
    turning = np.nan_to_num(gyr_rad_s - np.clip(offsets, -MOST_OFFSET_RAD_S, MOST_OFFSET_RAD_S))
    turned_rad = np.cumsum(turning, axis=-1) / rate_hz
    for span_s in _SWING_SPANS_S:
        if not 0 < (lag := round(span_s * rate_hz)) < acc_g.shape[-1]:
            continue
        due_g = np.cross(down, turned_rad[..., lag:] - turned_rad[..., :-lag], axis=0)
        due_size_g = lengths(due_g)
        felt_g = np.einsum("aws,aws->ws", acc_g[..., lag:] - acc_g[..., :-lag], due_g / np.maximum(due_size_g, 1e-9))
        if (is_known := np.isfinite(felt_g)).any():
            yield due_size_g[is_known], felt_g[is_known]
