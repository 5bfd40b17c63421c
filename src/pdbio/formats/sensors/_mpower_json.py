"""mPower's three kinds of JSON file. Each is a list of objects."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import TypeVar

import msgspec
import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.sensors._recording import Pedometer, Quantity, Sensor, Stamps, fixed
from pdbio.formats.text import decode
from pdbio.signals import levelling_quaternion, mean_between

SITE = "phone"
_GRAVITY_SPAN_S = 2.0
_UNITS = {"acc": fixed("g"), "gyr": fixed("rad/s")}
_PACKED_FLOAT = re.compile(rb"\xcb.{8}", re.DOTALL)
T = TypeVar("T")


class _Vector(msgspec.Struct, gc=False):
    x: float
    y: float
    z: float


class _Attitude(msgspec.Struct, gc=False):
    w: float
    x: float
    y: float
    z: float


class _Acceleration(msgspec.Struct, gc=False):
    timestamp: float
    x: float
    y: float
    z: float


class _Motion(msgspec.Struct, gc=False, rename="camel"):
    timestamp: float
    user_acceleration: _Vector
    rotation_rate: _Vector
    attitude: _Attitude


class _Steps(msgspec.Struct, rename="camel"):
    start_date: str
    end_date: str
    number_of_steps: float | None = None
    distance: float | None = None


def read_device_motion(name: str, raw: bytes) -> Sensor:
    """Acceleration is the user's, without gravity."""
    table = _in_time_order(_decode(name, raw, _Motion))
    return _sensor(table[:, 0], acc=table[:, 1:4], gyr=table[:, 4:7], quat=table[:, 7:])


def read_accelerometer(name: str, raw: bytes) -> Sensor:
    """As near to deviceMotion as an accelerometer alone gets: gravity is a moving mean, and the attitude its tilt."""
    table = _in_time_order(_decode(name, raw, _Acceleration))
    time_s, acc_g = table[:, 0], table[:, 1:]
    reach = round(min(_GRAVITY_SPAN_S / 2 / max(float(np.ptp(time_s)), 1e-9), 1) * len(time_s))
    attitude = np.tile(levelling_quaternion(acc_g.mean(axis=0)), (len(time_s), 1))
    return _sensor(time_s, acc=acc_g - mean_between(acc_g, -reach, reach), quat=attitude)


def read_pedometer(name: str, raw: bytes) -> Pedometer:
    """Counts accumulate from the start, so the entry with the longest interval holds the totals."""
    entries = _decode(name, raw, _Steps)
    try:
        spans = [datetime.fromisoformat(one.end_date) - datetime.fromisoformat(one.start_date) for one in entries]
    except (ValueError, TypeError) as error:
        raise InputError(f"{name}: {error}") from error
    at = max(range(len(entries)), key=lambda at: (spans[at], at))
    return Pedometer(spans[at].total_seconds(), entries[at].number_of_steps, entries[at].distance)


def _sensor(time_s: FloatArray, **vectors: FloatArray) -> Sensor:
    quantities = {kind: Quantity(list(values.T), _UNITS.get(kind, ())) for kind, values in vectors.items()}
    return Sensor(SITE, quantities, Stamps(time_s, fixed("s"), "timestamp", exact=True))


def _in_time_order(samples: Sequence[msgspec.Struct]) -> FloatArray:
    """A column for each float, in the order of the fields.

    MessagePack gives every float nine bytes, so every sample has one layout, and NumPy can read them all at once. That
    is ten times as fast as a loop.
    """
    first = msgspec.msgpack.encode(samples[0])
    offsets = [found.start() + 1 for found in _PACKED_FLOAT.finditer(first)]
    packed = msgspec.msgpack.encode(samples)
    start = len(packed) - len(samples) * len(first)
    columns = [np.ndarray(len(samples), ">f8", packed, start + offset, len(first)) for offset in offsets]
    table = np.array(columns, dtype=float).T
    return table if np.all(np.diff(table[:, 0]) >= 0) else table[np.argsort(table[:, 0], kind="stable")]


def _decode(name: str, raw: bytes, kind: type[T]) -> list[T]:
    content = raw if raw[:2] == b"[{" and raw[2:3] != b"\0" else decode(raw).strip()
    if content in ("", "null"):
        raise InputError(f"{name}: holds only null" if content else f"{name}: the file is empty")
    try:
        samples = msgspec.json.decode(content, type=list[kind], strict=False)  # type: ignore[valid-type]
    except msgspec.ValidationError as error:
        raise InputError(f"{name}: not laid out as its column's files are ({error})") from error
    except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
        raise InputError(f"{name}: broken JSON ({error})") from error
    if not samples:
        raise InputError(f"{name}: has no samples")
    return samples
