"""APDM's HDF5 files.

Versions 3 and 4 list their monitors in the attributes CaseIdList and MonitorLabelList, each with a `Calibrated`
group. Version 5 has one group per monitor under `Sensors`, labelled in its `Configuration`. All count
microseconds, m/s² and rad/s.
"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile
from pdbio.formats.sensors._apdm_csv import UNITS
from pdbio.formats.sensors._recording import Quantity, Recording, Sensor, Stamps, fixed
from pdbio.storage import LongArray, Spool, chunks


def read_hdf5(source: DataFile, kinds: Collection[str]) -> Recording:
    import h5py  # kept out of Snakemake's parsing

    name = source.name
    try:
        with source.open(MAX_RECORDING_BYTES) as raw, h5py.File(raw, "r") as file:
            monitors = list(_monitors(name, file))
            defects = [
                f"{name}: monitor {label} recorded nothing" for label, time_us, *_ in monitors if not time_us.size
            ]
            if not (monitors := [monitor for monitor in monitors if monitor[1].size]):
                raise InputError(f"{name}: has no samples")
            start_us = min(float(time_us[(0,) * time_us.ndim]) for _, time_us, *_ in monitors)
            return Recording([_read_monitor(name, kinds, start_us, *monitor) for monitor in monitors], defects)
    except InputError:
        raise
    except OSError as error:
        if error.errno:  # the temporary folder's fault, not the file's
            raise
        raise InputError(f"{name}: not a readable HDF5 file; it may be cut off") from error
    except (KeyError, ValueError) as error:
        raise InputError(f"{name}: not laid out as an APDM recording ({error.args[0]})") from error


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


def _read_monitor(
    name: str, kinds: Collection[str], start_us: float, label: str, time_us: Any, *vectors: Any
) -> Sensor:
    samples = time_us.size
    quantities = {}
    for (kind, unit), stored in zip(UNITS.items(), vectors, strict=True):
        if kind in kinds and stored is not None and stored.size:
            if stored.shape not in ((samples, 3), (3, samples)):
                raise InputError(f"{name}: monitor {label} has {samples} times but samples of shape {stored.shape}")
            quantities[kind] = Quantity(_columns(stored, samples, "float32"), fixed(unit))
    return Sensor(label, quantities, Stamps(_columns(time_us, samples, "float64", start_us)[0], fixed("us")))


def _columns(stored: Any, samples: int, dtype: str, origin: float = 0) -> list[LongArray]:
    spools = [Spool(dtype) for _ in range(stored.size // samples)]
    for rows in chunks(samples):
        values = stored[rows].T if stored.shape[0] == samples else stored[:, rows]
        for spool, column in zip(spools, np.atleast_2d(values), strict=True):
            spool.append(column.astype(float) - origin)
    return [spool.finish() for spool in spools]


def _texts(attribute: Any) -> list[str]:
    """The monitors' fixed-length strings can hold leftovers after their terminating zero."""
    texts = [item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in np.ravel(attribute)]
    return [text.partition("\0")[0].strip() for text in texts]
