"""APDM's HDF5 files.

Versions 3 and 4 list their monitors in the attributes CaseIdList and MonitorLabelList, each with a `Calibrated`
group. Version 5 has one group per monitor under `Sensors`, labelled in its `Configuration`. All count
microseconds, m/s² and rad/s.
"""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._recording import G_PER_UNIT, Recording, Sensor
from pdbio.formats._text import plain_name


def read_hdf5(name: str, raw: bytes) -> Recording:
    import h5py  # kept out of Snakemake's parsing

    try:
        with h5py.File(io.BytesIO(raw), "r") as file:
            sensors = [_read_monitor(name, *monitor) for monitor in _monitors(name, file)]
    except OSError as error:
        raise InputError(f"{name}: not a readable HDF5 file; it may be cut off") from error
    except (KeyError, ValueError) as error:
        raise InputError(f"{name}: not laid out as an APDM recording ({error.args[0]})") from error
    defects = [f"{name}: monitor {sensor.site} recorded nothing" for sensor in sensors if not len(sensor.time_s)]
    sensors = [sensor for sensor in sensors if len(sensor.time_s)]
    if not sensors:
        raise InputError(f"{name}: has no samples")
    start_us = min(sensor.time_s[0] for sensor in sensors)
    return Recording([replace(sensor, time_s=(sensor.time_s - start_us) * 1e-6) for sensor in sensors], defects)


def _monitors(name: str, file: Any) -> Iterator[tuple[str, Any, Any, Any]]:
    """Label, time, accelerometer and gyroscope of each monitor."""
    stated = file.attrs.get("FileFormatVersion", file.attrs.get("File_Format_Version"))
    if stated is None:
        raise InputError(f"{name}: has no FileFormatVersion, so it is no APDM recording")
    version = float(_texts(stated)[0])
    if version == 5:
        for serial, group in file["Sensors"].items():
            label = _texts(group["Configuration"].attrs.get("Label 0", ""))[0]
            yield label or serial, group["Time"], group.get("Accelerometer"), group.get("Gyroscope")
    elif version in (3, 4):
        for case, label in zip(_texts(file.attrs["CaseIdList"]), _texts(file.attrs["MonitorLabelList"]), strict=True):
            calibrated = file[case]["Calibrated"]
            yield label or case, file[case]["Time"], calibrated.get("Accelerometers"), calibrated.get("Gyroscopes")
    else:
        raise InputError(f"{name}: is APDM file version {version:g}; versions 3 to 5 can be read")


def _read_monitor(name: str, label: str, time_us: Any, acc_m_s2: Any, gyr_rad_s: Any) -> Sensor:
    """The sensor's clock is still in microseconds, which a float holds exactly."""
    clock = np.asarray(time_us, dtype=float).ravel()

    def vectors(stored: Any, scale: float) -> FloatArray | None:
        if stored is None or not stored.size:
            return None
        if stored.shape not in ((len(clock), 3), (3, len(clock))):
            raise InputError(f"{name}: monitor {label} has {len(clock)} times but samples of shape {stored.shape}")
        values = np.asarray(stored, dtype=float) * scale
        return values if values.shape[1] == 3 else values.T

    return Sensor(plain_name(label), clock, vectors(acc_m_s2, G_PER_UNIT["m/s2"]), vectors(gyr_rad_s, 1.0))


def _texts(attribute: Any) -> list[str]:
    """The monitors' fixed-length strings can hold leftovers after their terminating zero."""
    texts = [item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in np.ravel(attribute)]
    return [text.partition("\0")[0].strip() for text in texts]
