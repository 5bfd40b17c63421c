"""Step: read one shard's files and put them on an even clock. It knows no labels, so new ones redo none of it."""

import hashlib
import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import numpy as np

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.errors import InputError
from pdbio.formats._checks import checked_rate_hz
from pdbio.formats._files import DataRoot
from pdbio.formats._recording import Format, Pedometer, ReadOptions, Sensor
from pdbio.formats._sites import is_selected, segment_name, site_name
from pdbio.learning._inventory import Inventory
from pdbio.screening._series import RATE_HZ, SENSORS, Series, save_series
from pdbio.signals._resampling import interpolate, resample
from pdbio.signals._rotation import continuous_quaternions
from pdbio.signals._sketch import sketch

MIN_DURATION_S = 3.0
# Up to this rate only what lies above 45 Hz can alias, and a moving body has next to nothing there.
_UNFILTERED_BELOW_HZ = 110
# Far beyond any body-worn sensor in g or rad/s, and typical of a walk in m/s² or deg/s.
_IMPLAUSIBLE_MEDIAN = {"acc": (5.0, "g", "m/s2"), "gyr": (20.0, "rad/s", "deg/s")}


def clean_records(
    reader: str,
    path: Path,
    subjects: list[str] | None,
    options: ReadOptions,
    segments: list[str] | None,
    sites: list[str] | None,
    site_names: dict[str, str],
    model_series: list[tuple[str, str]] | None,
    max_gap_s: float,
    signals: Path,
    inventory: Path,
) -> None:
    """Without `subjects`, everyone is read. `model_series` are the segments and sites that borrowed models know."""
    source = cast(Format, importlib.import_module(reader))
    wanted = None if subjects is None else set(subjects)
    entries = [one for one in source.list_entries(DataRoot(path)) if wanted is None or one.subject in wanted]
    found = Inventory()
    seen: set[tuple[str, ...]] = set()

    def cleaned() -> Iterator[Series]:
        for entry in progress(entries, "series"):
            segment, site = segment_name(entry.segment), site_name(entry.site, site_names)
            if (segments is not None and segment not in segments) or not is_selected(site, sites):
                continue
            notes: list[str] = []
            try:
                if model_series is not None and (segment, site) not in model_series:
                    raise InputError(f"{entry.file.name}: the models know no segment {segment} at site {site}")
                if (key := (entry.subject, entry.record, segment, site)) in seen:
                    raise InputError(f"{entry.file.name}: a second series is named {segment} at {site}")
                seen.add(key)
                recording = source.read(entry, options)
                notes += recording.defects
                found.checksums |= {name: hashlib.sha256(raw).hexdigest() for name, raw in recording.contents.items()}
                if recording.sensors:
                    values = on_even_clock(recording.name, recording.sensors[0], max_gap_s, notes)
                    found.add_person(entry.subject, [], [site])
                    found.add_sketch(
                        entry.subject, f"{entry.record}/{segment}", sketch(next(iter(values.values()))[:, 0])
                    )
                    yield Series(*key, values, pedometer_features(recording.pedometer))
            except InputError as error:
                notes.append(str(error))
            for note in notes:
                found.exclude(entry.subject, f"{entry.record}/{segment}", note)

    save_series(signals, cleaned())
    found.save(inventory)


def on_even_clock(where: str, sensor: Sensor, max_gap_s: float, notes: list[str]) -> dict[str, FloatArray]:
    """The longest part without a gap, resampled on its timestamps. What is lost is added to `notes`."""
    present = _live_sensors(where, sensor, notes)
    time_s, table = sensor.time_s, np.hstack(list(present.values()))
    if not (whole := np.isfinite(time_s + table.sum(axis=1))).all():
        notes.append(f"{where}: {np.sum(~whole)} samples with missing values")
        time_s, table = time_s[whole], table[whole]
    rate_hz = checked_rate_hz(where, time_s)
    steps_s = np.diff(time_s)
    starts = np.r_[0, np.flatnonzero(steps_s > max(max_gap_s, 1.5 / rate_hz)) + 1]
    lasts = np.r_[starts[1:], len(time_s)] - 1
    longest = np.argmax(time_s[lasts] - time_s[starts])
    kept = np.arange(starts[longest], lasts[longest] + 1)
    duration_s = time_s[kept[-1]] - time_s[kept[0]] + 1 / rate_hz
    if duration_s < MIN_DURATION_S - 1e-6:
        raise InputError(f"{where}: too short; {duration_s:.2f} s without a gap, where {MIN_DURATION_S:g} s are needed")
    if len(starts) > 1:
        notes.append(f"{where}: {len(starts) - 1} gap(s) in time; only the longest part, {duration_s:.1f} s, is used")
    kept = kept[np.r_[True, steps_s[kept[:-1]] > 0]]
    time_s, table = time_s[kept] - time_s[kept[0]], table[kept]
    if "quat" in present:
        table[:, -4:] = continuous_quaternions(table[:, -4:])
    even_hz = RATE_HZ if rate_hz < _UNFILTERED_BELOW_HZ else rate_hz
    table = interpolate(time_s, table, np.arange(round(duration_s * even_hz)) / even_hz)
    if even_hz != RATE_HZ:
        table = resample(table, even_hz, RATE_HZ)
    values = dict(zip(present, np.split(table, range(3, 3 * len(present), 3), axis=1), strict=True))
    if "quat" in values:
        values["quat"] = values["quat"] / np.linalg.norm(values["quat"], axis=1, keepdims=True)
    return values


def pedometer_features(pedometer: Pedometer | None) -> dict[str, float]:
    if pedometer is None or pedometer.distance_m is None:
        return {}
    divisors = {"distance_m": 1, "speed_m_s": pedometer.duration_s, "step_length_m": pedometer.steps}
    return {name: pedometer.distance_m / divisor for name, divisor in divisors.items() if divisor}


def _live_sensors(where: str, sensor: Sensor, notes: list[str]) -> dict[str, FloatArray]:
    live = {}
    for name, values in zip(SENSORS, (sensor.acc_g, sensor.gyr_rad_s), strict=True):
        if values is None:
            continue
        some = values[:: max(len(values) // 100, 1)]
        if len(values) > 1 and not (_varies(some) or _varies(values)):
            notes.append(f"{where}: dead sensor; {name} is constant or missing")
            continue
        limit, unit, likely = _IMPLAUSIBLE_MEDIAN[name]
        if np.mean(np.linalg.norm(some, axis=1) > limit) > 0.5:
            raise InputError(f"{where}: {name} is mostly above {limit:g} {unit}; try units: {{{name}: {likely}}}")
        live[name] = values
    if not live:
        raise InputError(notes.pop())
    if sensor.quat_wxyz is not None:
        if np.mean(np.abs(np.einsum("ij,ij->i", sensor.quat_wxyz, sensor.quat_wxyz) - 1) < 0.1) < 1:
            notes.append(f"{where}: the attitude is missing or no unit quaternion, so the series is not rotated")
        else:
            live["quat"] = sensor.quat_wxyz
    return live


def _varies(values: FloatArray) -> bool:
    return bool(np.any(np.abs(np.diff(values, axis=0)) > 0))
