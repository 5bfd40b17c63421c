"""One file, data frame or array that a caller hands over, made ready for the reader that studies use."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.sensors import G_PER_UNIT, RAD_S_PER_UNIT, Entry, ReadOptions
from pdbio.formats.text import DateOrder, Decimal, Notation
from pdbio.recordings._cleaning import Needs
from pdbio.recordings._reading import Reader, Reading
from pdbio.recordings._stretch import UNITS

_UNITS = {"acc": list(G_PER_UNIT), "gyr": list(RAD_S_PER_UNIT), "time": ["s", "ms", "us", "ns"]}
_AXES = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
_AXES_OF_KEY, _SINGLE_KEYS = {"acc": 3, "gyr": 3, "quat": 4}, ("time", "label", "sensor", "sensor_name")
_HDF5_SUFFIXES = (".h5", ".hdf5")


@dataclass(frozen=True)
class GivenRecording:
    data: Any
    site: str | None
    rate_hz: float | None
    units: Mapping[str, str]
    columns: Mapping[str, Any]
    notation: Notation
    task: str = ""
    timezone: str | None = None

    @property
    def is_file(self) -> bool:
        return not isinstance(self.data, pd.DataFrame | np.ndarray)

    @property
    def name(self) -> str:
        return Path(self.data).name if self.is_file else "the data"


def reader_of(
    given: GivenRecording, named_site: str, needs: Needs, max_gap_s: float, scratch: Path
) -> tuple[Reader, list[Entry]]:
    """`named_site` is the one that a file's name holds."""
    for kind, unit in given.units.items():
        if unit not in _UNITS.get(kind, ()):
            choices = "; ".join(f"{name}: {', '.join(own)}" for name, own in _UNITS.items())
            raise InputError(f"units: {kind} cannot be {unit!r}; the choices are {choices}")
    for key, allowed in (("decimal", get_args(Decimal)), ("dates", get_args(DateOrder))):
        if getattr(given.notation, key) not in (None, *allowed):
            raise InputError(f"{key}: must be {' or '.join(allowed)}")
    _check_columns(given.columns)
    rate_hz, name = None if given.rate_hz is None else float(given.rate_hz), given.name
    files = {named_site: Path(given.data)} if given.is_file else _written(given, scratch)
    if missing := [path for path in files.values() if not path.is_file()]:
        raise InputError(f"{missing[0]}: no such file; for a folder, write a study with analysis: measures")
    is_apdm = name.lower().endswith(_HDF5_SUFFIXES)
    sites = [given.site] if given.site and (is_apdm or len(files) > 1) else None
    is_from_read = isinstance(given.data, pd.DataFrame) and list(given.data.columns[:2]) == ["site", "time_s"]
    units = {**UNITS, **given.units} if is_from_read else given.units
    options = ReadOptions(units, rate_hz, given.columns, notation=given.notation, timezone=given.timezone)
    module = f"pdbio.formats.sensors._{'apdm' if is_apdm else 'table'}"
    reader = Reader(module, Reading(Path(), options, max_gap_s, sites), needs, checksums=False)
    return reader, [
        Entry(
            Path(name).stem,
            Path(name).stem,
            given.task,
            "" if is_apdm else site if sites else given.site or site or "sensor",
            DataFile(name if given.is_file else f"{name} of {site or 'one site'}", path),
        )
        for site, path in files.items()
    ]


def _check_columns(columns: Any) -> None:
    """As the schema does for a study."""

    def is_column(value: Any) -> bool:
        return isinstance(value, str) or (isinstance(value, int) and value is not True and value >= 0)

    if not isinstance(columns, Mapping):
        raise InputError("columns must lead from roles to columns, as with columns: {time: 0, acc: [1, 2, 3]}")
    for key, value in columns.items():
        if key == "sites" and isinstance(value, Mapping):
            for own in value.values():
                _check_columns(own)
        elif key in _AXES_OF_KEY:
            is_list = isinstance(value, list | tuple) and len(value) == _AXES_OF_KEY[key] and all(map(is_column, value))
            if value is not False and not is_list:
                raise InputError(f"columns.{key} must be {_AXES_OF_KEY[key]} names or positions from 0, or false")
        elif key not in _SINGLE_KEYS:
            raise InputError(f"columns has no key {key!r}; its keys are {', '.join([*_AXES_OF_KEY, *_SINGLE_KEYS])}")
        elif key != "label" and not is_column(value):
            raise InputError(f"columns.{key} must be a name, a position from 0, or false")


def _written(given: GivenRecording, folder: Path) -> dict[str, Path]:
    """A file for each site, so that one reader serves all."""
    table = given.data
    if isinstance(table, np.ndarray):
        is_placed = any(value is not False for value in given.columns.values())
        if table.ndim != 2 or not (is_placed or table.shape[1] in (3, 6)):
            raise InputError(f"an array must have the shape (samples, 3) or (samples, 6), not {table.shape}")
        names = _AXES[3:] if set(given.units) == {"gyr"} and table.shape[1] == 3 else _AXES
        table = pd.DataFrame(table, columns=None if is_placed else names[: table.shape[1]])
    if isinstance(table.index, pd.DatetimeIndex) or table.index.name:
        table = table.rename_axis(table.index.name or "time").reset_index()
    parts = dict(list(table.groupby("site"))) if "site" in table else {"": table}
    files = {str(site): folder / f"{at}.parquet" for at, site in enumerate(parts)}
    for path, part in zip(files.values(), parts.values(), strict=True):
        part.drop(columns="site", errors="ignore").dropna(axis=1, how="all").rename(columns=str).to_parquet(
            path, index=False
        )
    return files
