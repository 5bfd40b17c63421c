"""Simulated signals in the layouts of devices' files."""

import io
import struct
import zipfile
from functools import reduce
from operator import xor

import fastavro
import numpy as np

from support.planted import UNIX_S


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def actigraph_record(kind, time_s, payload):
    record = struct.pack("<BBIH", 30, kind, time_s, len(payload)) + payload
    return record + bytes([reduce(xor, record) ^ 255])


def actigraph_samples(kind, counts, rate_hz, start_s=UNIX_S):
    """A record for each second."""

    def payload(second):
        if kind == 26:
            return second.astype("<i2").tobytes()
        digits = "".join(f"{count & 0xFFF:03x}" for count in second[:, [1, 0, 2] if kind == 0 else [0, 1, 2]].ravel())
        return bytes.fromhex(digits + "0" * (len(digits) % 2))

    seconds = np.round(counts).astype(int).reshape(-1, rate_hz, 3)
    return [actigraph_record(kind, start_s + at, payload(second)) for at, second in enumerate(seconds)]


def _record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}


def embrace_plus(acc_g, gyr_deg_s, start_s, rate_hz=64, ahead_s=3600, has_factor=False):
    """Only the fields of Empatica's schema that concern movement."""
    ranges = dict.fromkeys(["physicalMin", "physicalMax", "digitalMin", "digitalMax"], "int")
    axes = dict.fromkeys("xyz", {"type": "array", "items": "int"})  # noqa: RUF024
    scale = _record("ImuParams", **({"conversionFactor": "double"} if has_factor else ranges))
    imu = _record("Imu", timestampStart="long", samplingFrequency="float", imuParams=scale, **axes)
    schema = _record("Session", timezone="int", rawData=_record("RawData", accelerometer=imu, gyroscope="Imu"))

    def sensor(values, reach):
        limits = dict(zip(ranges, (-reach, reach, -(2**15), 2**15), strict=True))
        return {
            "timestampStart": round(start_s * 1e6) if len(values) else 0,
            "samplingFrequency": rate_hz if len(values) else 0,
            "imuParams": limits | {"conversionFactor": reach / 2**15},
            **dict(zip("xyz", np.round(np.asarray(values).T * 2**15 / reach).astype(int).tolist(), strict=True)),
        }

    sensors = {"accelerometer": sensor(acc_g, 16), "gyroscope": sensor(gyr_deg_s, 2000)}
    fastavro.writer(written := io.BytesIO(), schema, [{"timezone": ahead_s, "rawData": sensors}])
    return written.getvalue()
