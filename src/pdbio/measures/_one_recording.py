"""One file, data frame or array, read as a study would read it."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.sensors import G_PER_UNIT, RAD_S_PER_UNIT, Entry, ReadOptions
from pdbio.formats.text import DateOrder, Decimal, Notation
from pdbio.measures._reading import NEEDS
from pdbio.motor import site_in_name
from pdbio.recordings import Reader, Reading, Stretch, load_stretches, save_stretches, stretches_of

_MAX_GAP_S = 0.25  # as in a study
_UNITS = {"acc": list(G_PER_UNIT), "gyr": list(RAD_S_PER_UNIT), "time": ["s", "ms", "us", "ns"]}
_AXES = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
_HDF5_SUFFIXES = (".h5", ".hdf5")


@dataclass(frozen=True)
class Given:
    data: Any
    site: str | None
    rate_hz: float | None
    units: Mapping[str, str]
    columns: Mapping[str, Any]
    notation: Notation
    task: str = ""


@dataclass(frozen=True)
class OneRecording:
    name: str
    stretches: list[Stretch]
    signals: pd.DataFrame
    notes: list[str]


@contextmanager
def opened(given: Given) -> Iterator[OneRecording]:
    """The stretches lie on disk, and can be used only inside the block."""
    for kind, unit in given.units.items():
        if unit not in _UNITS.get(kind, ()):
            choices = "; ".join(f"{name}: {', '.join(own)}" for name, own in _UNITS.items())
            raise InputError(f"units: {kind} cannot be {unit!r}; the choices are {choices}")
    for key, allowed in (("decimal", get_args(Decimal)), ("dates", get_args(DateOrder))):
        if getattr(given.notation, key) not in (None, *allowed):
            raise InputError(f"{key}: must be {' or '.join(allowed)}")
    rate_hz = None if given.rate_hz is None else float(given.rate_hz)
    with tempfile.TemporaryDirectory() as scratch:
        is_file = not isinstance(given.data, pd.DataFrame | np.ndarray)
        files = {site_in_name(Path(given.data).stem): Path(given.data)} if is_file else _written(given, Path(scratch))
        name = Path(given.data).name if is_file else "the data"
        if missing := [path for path in files.values() if not path.is_file()]:
            raise InputError(f"{missing[0]}: no such file; for a folder, write a study with analysis: measures")
        is_apdm = name.lower().endswith(_HDF5_SUFFIXES)
        sites = [given.site] if given.site and (is_apdm or len(files) > 1) else None
        reading = Reading(
            Path(), ReadOptions(given.units, rate_hz, given.columns, notation=given.notation), _MAX_GAP_S, sites
        )
        reader = Reader(f"pdbio.formats.sensors._{'apdm' if is_apdm else 'table'}", reading, NEEDS)
        entries = [
            Entry(
                Path(name).stem,
                Path(name).stem,
                given.task,
                "" if is_apdm else site if sites else given.site or site or "sensor",
                DataFile(name if is_file else f"{name} of {site or 'one site'}", path),
            )
            for site, path in files.items()
        ]
        save_stretches(Path(scratch, "stretches"), stretches_of(reader, entries))
        notes = [reason for *_, reason in reader.found.exclusions]
        if not (stretches := list(load_stretches(Path(scratch, "stretches")))):
            raise InputError(notes[0] if notes else f"{name}: holds no usable samples")
        yield OneRecording(name, stretches, pd.DataFrame(map(vars, reader.findings)), notes)


def _written(given: Given, folder: Path) -> dict[str, Path]:
    """A file for each site, so that one reader serves all."""
    table = given.data
    if isinstance(table, np.ndarray):
        if table.ndim != 2 or not (given.columns or table.shape[1] in (3, 6)):
            raise InputError(f"an array must have the shape (samples, 3) or (samples, 6), not {table.shape}")
        names = _AXES[3:] if set(given.units) == {"gyr"} and table.shape[1] == 3 else _AXES
        table = pd.DataFrame(table, columns=None if given.columns else names[: table.shape[1]])
    if isinstance(table.index, pd.DatetimeIndex) or table.index.name:
        table = table.rename_axis(table.index.name or "time").reset_index()
    parts = dict(list(table.groupby("site"))) if "site" in table else {"": table}
    files = {str(site): folder / f"{at}.parquet" for at, site in enumerate(parts)}
    for path, part in zip(files.values(), parts.values(), strict=True):
        part.drop(columns="site", errors="ignore").dropna(axis=1, how="all").rename(columns=str).to_parquet(
            path, index=False
        )
    return files
