"""From one sensor as its file gives it to pieces of a true signal, saying what was found and what was left out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats.sensors import G_PER_UNIT, RAD_S_PER_UNIT, Sensor
from pdbio.recordings._calibration import Correction, acc_correction, gyr_correction
from pdbio.recordings._clock import Clock, find_clock
from pdbio.recordings._cuts import OUTSIDE, cut
from pdbio.recordings._defects import CODED, DEAD, MISSING, STUCK, UNWORN, Defects, find_defects
from pdbio.recordings._findings import Findings
from pdbio.recordings._gyr_units import Motion, gyr_unit
from pdbio.recordings._interleaving import interleaved_sensors
from pdbio.recordings._pieces import Piece, Signal
from pdbio.recordings._rows import SENSOR_COLUMN_ADVICE, in_time_order, tracks_of
from pdbio.recordings._sentinels import Sentinels
from pdbio.recordings._ticks import SLOWEST_FOR_MODELS_HZ, check_against_clock, check_rate
from pdbio.recordings._track import Notes, Track
from pdbio.recordings._units import UnstatedUnit, acc_unit
from pdbio.signals import joined_runs, true_runs
from pdbio.storage import chunks, rebuilt, stacked

_SCALES = {"acc": G_PER_UNIT, "gyr": RAD_S_PER_UNIT}
_IMPOSSIBLE = {"acc": 64.0, "gyr": 200.0}  # in g and rad/s
_SUSPECT_STILLNESS_S = 600
_COLUMNS = {"acc": "acceleration (acc_x, acc_y, acc_z)", "gyr": "gyroscope (gyr_x, gyr_y, gyr_z)"}
_NEEDS_GRAVITY = "the accelerometer is left out: its samples must include gravity"
_SHOWN_UNITS = {"acc": "g", "gyr": "rad/s"}


@dataclass(frozen=True)
class Needs:
    """All that an analysis says of its input. It takes those of the `sensors` that a file has.

    Without `rate_hz`, signals stay at their own. With `gravity`, it takes no accelerometer that does not feel it.
    With `calendar`, its results name the day. With `calibrated`, sensors are corrected by their still moments and read
    +1 g upward, which stored models do not expect.
    """

    sensors: tuple[str, ...]
    shortest_s: float
    rate_hz: float | None = None
    gravity: bool = False
    calendar: bool = False
    calibrated: bool = False
    slowest_hz: float = SLOWEST_FOR_MODELS_HZ


@dataclass(frozen=True)
class _Checked:
    """One quantity, once its unit is known."""

    scale: float
    defects: Defects
    correction: Correction


def clean_sensor(
    sensor: Sensor,
    needs: Needs,
    max_gap_s: float,
    classes: IntArray | None,
    earlier: list[Piece],
    found: Findings,
    notes: Notes,
) -> list[Piece]:
    """The `earlier` pieces of the site's other sensors, and then its own.

    Raises InputError if the sensor is of no use. What was learnt until then is in `found` and `notes`.
    """
    if not set(needs.sensors) & set(sensor.quantities):
        raise InputError(f"has no {' or '.join(_COLUMNS[kind] for kind in needs.sensors if kind in _COLUMNS)}")
    if needs.calibrated:
        sensor = _with_gravity_up(sensor, notes)
    timed: list[tuple[Track, Clock]] = []
    for track in tracks_of(sensor, notes):
        try:
            track = in_time_order(track, sensor.stamps, notes) if sensor.stamps else track
            clock = find_clock(track, sensor, notes)
            check_rate(clock.rate_hz, slowest_hz=needs.slowest_hz)
            if sensor.stamps and clock.ticks is not None and not timed:  # a gyroscope's own rows have their own rate
                check_against_clock(sensor.stamps, clock.rate_hz, sensor.rates_hz, notes)
            timed.append((track, clock))
        except InputError as error:
            if not timed:
                raise
            notes.losses.append(f"the gyroscope is left out: {error}")
            continue
        found.add_clock(track, clock)
    pieces = list(earlier)
    for track, clock in timed:
        if len(track) + clock.lost.sum() < needs.shortest_s * clock.rate_hz - 0.5:
            raise InputError(f"too short, {len(track)} samples where {needs.shortest_s:g} s are needed")
        felt = partial(_motion_beside, pieces, track, clock, found)
        if checked := _check_quantities(track, sensor, clock.rate_hz, needs, felt, found, notes):
            is_kept = "quat" in track.axes and _has_attitude(track, notes)
            signal = _signal(track.only([*checked, *["quat"] * is_kept]), checked, classes)
            runs = _runs(track, checked)
            code = next((one.defects.code for one in checked.values() if one.defects.code is not None), None)
            pieces += cut(sensor, signal, clock, runs, code, max_gap_s, needs.shortest_s, found, notes)
    if len(pieces) == len(earlier):
        # Both sensors may lack a unit, and the user should hear of both at once.
        units = [loss for loss in notes.losses[:-1] if "set units:" in loss]
        raise InputError("; and ".join([*units, notes.losses.pop()]))
    return pieces


def _with_gravity_up(sensor: Sensor, notes: Notes) -> Sensor:
    """A reversed acceleration shows the mirror image of a walk, which swaps the feet and the side of each turn."""
    if (acc := sensor.quantities.get("acc")) is None or not acc.is_reversed:
        return sensor
    notes.remarks.append("acceleration is negated, since its columns are an iPhone's, whose gravity points down")
    axes = [rebuilt(axis, lambda _, values: -values) for axis in acc.axes]
    return replace(sensor, quantities={**sensor.quantities, "acc": replace(acc, axes=axes, is_reversed=False)})


def _check_quantities(
    track: Track,
    sensor: Sensor,
    rate_hz: float,
    needs: Needs,
    felt_elsewhere: Callable[[], Motion | None],
    found: Findings,
    notes: Notes,
) -> dict[str, _Checked]:
    """A dead sensor, or one whose unit is in doubt, costs only itself."""
    checked: dict[str, _Checked] = {}
    motion = None
    for kind in (kind for kind in _SCALES if kind in track.axes):
        claims = sensor.quantities[kind].units
        probe = track.probe(kind, rate_hz)
        sentinels = Sentinels.beside(probe)
        probe[:, sentinels.within(probe) | ~probe.any(axis=0)] = np.nan
        if not _varies(probe[:, ::4]) and not any(
            _varies(stacked(track.axes[kind], rows)) for rows in chunks(len(track))
        ):
            notes.losses.append(f"dead sensor; every sample of {kind} is zero or constant, or misses an axis")
            continue
        if sensor.may_be_several and not checked and (count := interleaved_sensors(probe, rate_hz)) > 1:
            raise InputError(
                f"its rows interleave {count} sensors; {SENSOR_COLUMN_ADVICE}, or else set columns: {{sensor: false}}"
            )
        has_gravity = False
        if kind == "acc":
            try:
                unit, has_gravity = acc_unit(probe, claims, needs.gravity and "gyr" not in track.axes, notes)
            except UnstatedUnit as error:
                notes.losses.append(_NEEDS_GRAVITY if needs.gravity else f"the accelerometer is left out: {error}")
                continue
            found.acc_unit, found.gravity = unit, has_gravity
            motion = Motion(probe * G_PER_UNIT[unit], has_gravity)
            if needs.gravity and not has_gravity:
                notes.losses.append(_NEEDS_GRAVITY)
                continue
        else:
            try:
                found.gyr_unit = unit = gyr_unit(probe, claims, motion or felt_elsewhere(), rate_hz, notes)
            except InputError as error:
                notes.losses.append(f"the gyroscope is left out: {error}")
                continue
        scale = _SCALES[kind][unit]
        sentinels = replace(sentinels, impossible=_IMPOSSIBLE[kind] / scale)
        defects = find_defects(kind, track.axes[kind], scale, rate_hz, sentinels, has_gravity)
        _note(kind, defects, scale, len(track), rate_hz, found, notes)
        correction = Correction()
        if needs.calibrated and kind == "gyr":
            correction = gyr_correction(defects.blocks, checked["acc"].defects.blocks if "acc" in checked else None)
        elif needs.calibrated and has_gravity:
            correction = acc_correction(defects.blocks)
        notes.remarks += [correction.said] if correction.said else []
        checked[kind] = _Checked(scale, defects, correction)
    return checked


def _varies(values: FloatArray) -> bool:
    """An axis without values leaves no sample."""
    steps = np.abs(np.diff(values))
    return bool(np.any(steps.max(axis=0) > 0))


def _motion_beside(pieces: list[Piece], track: Track, clock: Clock, found: Findings) -> Motion | None:
    """What an accelerometer on other rows felt during a gyroscope's probe."""
    if not (pieces := [piece for piece in pieces if "acc" in piece.kinds]):
        return None
    firsts, length = track.probe_windows(clock.rate_hz)
    acc_g = np.full((3, len(firsts), length), np.nan)
    for at, start_s in enumerate(clock.origin_s + clock.at_s(firsts)):
        for piece in pieces:
            if piece.start_s - 0.1 <= start_s <= piece.last_s + 0.1 - length / clock.rate_hz:
                acc_g[:, at] = piece.values(start_s, clock.rate_hz, slice(0, length))[:, :3].T
    return Motion(acc_g, bool(found.gravity))


def _note(
    kind: str, defects: Defects, scale: float, samples: int, rate_hz: float, found: Findings, notes: Notes
) -> None:
    if clipped := defects.clipping.samples:
        limit = np.abs(defects.clipping.limits[np.isfinite(defects.clipping.limits)]).min() * scale
        found.clipped_share = max(found.clipped_share or 0, clipped / samples)
        notes.losses.append(
            f"{kind} is clipped at {limit:.3g} {_SHOWN_UNITS[kind]} in {clipped} samples; they are kept, and peaks "
            "there are too low"
        )
    if defects.constant_axes:
        notes.remarks.append(f"{kind} is constant along {' and '.join('xyz'[at] for at in defects.constant_axes)}")
    if len(defects.still) and (kind == "acc" or found.acc_unit is None):
        still_s = np.ptp(defects.still, axis=1).sum() / rate_hz
        is_long = np.ptp(defects.still, axis=1).max() / rate_hz >= _SUSPECT_STILLNESS_S
        (notes.losses if is_long else notes.remarks).append(
            f"it lies still for {still_s:.0f} s, as on a table, and was perhaps not worn then; that time is kept"
        )


def _has_attitude(track: Track, notes: Notes) -> bool:
    for rows in chunks(len(track)):
        quat = stacked(track.axes["quat"], rows)
        is_sample = ~np.isnan(track.columns[0][rows])
        if not np.all(np.abs(np.einsum("ij,ij->j", quat, quat) - 1)[is_sample] < 0.1):
            notes.losses.append("the attitude is missing or no unit quaternion, so the series is not rotated")
            return False
    return True


def _signal(track: Track, checked: dict[str, _Checked], classes: IntArray | None) -> Signal:
    scales, limits = np.ones(len(track.columns)), np.tile([[-np.inf], [np.inf]], len(track.columns))
    offsets = np.zeros(len(track.columns))
    for at, one in enumerate(checked.values()):
        own = slice(3 * at, 3 * at + 3)
        scales[own], offsets[own] = one.scale * one.correction.gains, one.correction.offsets
        limits[:, own] = one.defects.clipping.limits
    clipped = joined_runs(one.defects.clipping.runs for one in checked.values())
    return Signal(track, scales, offsets, limits, np.empty((0, 2), int), clipped, classes)


def _runs(track: Track, checked: dict[str, _Checked]) -> dict[str, IntArray]:
    """By cause, each of which overrules the later ones. The accelerometer alone says whether a device was worn."""
    every = [one.defects.runs for one in checked.values()]
    runs = {OUTSIDE: joined_runs([] if track.outside is None else [true_runs(track.outside[:])])}
    runs |= {cause: joined_runs([own[cause] for own in every]) for cause in (MISSING, CODED, DEAD, STUCK)}
    return runs | {UNWORN: every[0][UNWORN]}
