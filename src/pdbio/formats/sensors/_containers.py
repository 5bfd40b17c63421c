"""Tables of samples in binary containers: Parquet, NumPy's .npy and MATLAB's .mat."""

import io
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any
from zoneinfo import available_timezones

import numpy as np

from pdbio._arrays import Array
from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._headers import meaning_of, quantity_named
from pdbio.formats.sensors._raw_table import HEAD_ROWS, TEXT, Block, RawTable
from pdbio.formats.sensors._recording import Zone
from pdbio.storage import CHUNK_SAMPLES, chunks

_MOST_COLUMNS = 64  # of one MATLAB array
_RATE_NAMES = {"fs", "rate", "rate_hz", "sampling_rate", "samplingrate", "samplerate", "sample_rate"}

Structures = dict[tuple[str, ...], dict[str, Any]]


def open_parquet(name: str, opened: Callable[[], IO[bytes]]) -> RawTable:
    import pyarrow as pa  # kept out of Snakemake's parsing
    from pyarrow import parquet

    def batches(rows: int, columns: list[str] | None) -> Iterator[Any]:
        try:
            with opened() as raw:
                yield from parquet.ParquetFile(raw, buffer_size=2**20, pre_buffer=False).iter_batches(
                    rows, columns=columns
                )
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{name}: not a readable Parquet file; it may be cut off") from error

    def as_type(column: Any, kind: str) -> Any:
        try:
            if pa.types.is_temporal(column.type) and hasattr(column.type, "unit"):
                per_s = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[column.type.unit]
                ticks = column.cast(f"int{column.type.bit_width}").to_numpy(zero_copy_only=False)
                column = pa.array(ticks / per_s)
            column = column.cast(kind, safe=False)
        except pa.ArrowException as error:
            raise InputError(f"{name}: a column of {column.type} holds no numbers ({error})") from error
        return column.fill_null("") if kind == TEXT else column.to_numpy(zero_copy_only=False)

    def blocks(types: Mapping[int, str]) -> Iterator[Block]:
        for batch in batches(CHUNK_SAMPLES, [header[at] for at in types]):
            yield {at: as_type(batch[header[at]], kind) for at, kind in types.items()}

    if (first := next(batches(HEAD_ROWS, None), None)) is None:
        raise InputError(f"{name}: has no samples")
    header = first.schema.names
    plain = [not (pa.types.is_nested(one.type) or pa.types.is_binary(one.type)) for one in first.columns]
    cells = [
        as_type(one, TEXT).to_pylist() if ok else [""] * len(one) for one, ok in zip(first.columns, plain, strict=True)
    ]
    units = ["s" * hasattr(one.type, "unit") for one in first.columns]
    head = list(map(list, zip(*cells, strict=True)))
    zones = {at: _zone(one.type.tz) for at, one in enumerate(first.columns) if pa.types.is_timestamp(one.type)}
    return RawTable(name, header, units, lambda count: head[:count], blocks, zones=zones)


def _zone(name: str | None) -> Zone:
    """Arrow counts UTC if it names a zone, which may be a bare offset."""
    if not name:
        return Zone("wall")
    if offset := re.fullmatch(r"([-+])(\d\d):?(\d\d)", name):
        return Zone("utc", [[0.0, float(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3]))]])
    return Zone("utc", name=name if name in available_timezones() and "UTC" not in name else "")


def open_npy(file: DataFile) -> RawTable:
    """The last axis is the columns. Windows of shape (windows, samples, columns) are put end to end."""
    try:
        values = np.load(io.BytesIO(file.read()), allow_pickle=False)
    except InputError:
        raise
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"{file.name}: not a readable NumPy array ({error})") from error
    if values.dtype.names:
        return _of_arrays(file.name, list(values.dtype.names), [values[name].ravel() for name in values.dtype.names])
    if values.ndim < 2 or values.dtype.kind not in "fiu" or not values.size:
        raise InputError(f"{file.name}: needs rows and columns of numbers, not {values.dtype} of shape {values.shape}")
    columns = list(_upright(values.reshape(-1, values.shape[-1])).T)
    return _of_arrays(file.name, [""] * len(columns), columns)


def open_mat(file: DataFile, choose: Callable[[Structures], tuple[str, ...]]) -> RawTable:
    """One structure's arrays as columns. An array `Acc` of three columns gives `Acc x`, `Acc y` and `Acc z`."""
    from scipy.io import matlab  # kept out of Snakemake's parsing

    try:
        content = matlab.loadmat(io.BytesIO(file.read()), simplify_cells=True)
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(f"{file.name}: is in MATLAB's version 7.3; save it with -v7") from error
    except (ValueError, TypeError, OSError, IndexError, zlib.error, matlab.MatReadError) as error:
        raise InputError(f"{file.name}: not a readable MATLAB file; it may be cut off") from error
    every = {path: fields for path, fields in _structures((), content) if _series_of(fields)}
    named = {path: fields for path, fields in every.items() if any(map(_names_a_sensor, _series_of(fields)))}
    if not every:
        raise InputError(f"{file.name}: has no samples")
    fields = every[choose(named or every)]
    arrays = _series_of(fields)
    rows = max(len(values) for name, values in arrays.items() if not named or _names_a_sensor(name))
    header, columns = [], []
    for name, values in arrays.items():
        if len(values) == rows:
            axes = {1: [""], 3: "xyz"}.get(values.shape[1], map(str, range(values.shape[1])))
            header += [f"{name} {axis}".strip() for axis in axes]
            columns += list(values.T)
    rates = [value for name, value in fields.items() if name.lower() in _RATE_NAMES and isinstance(value, int | float)]
    return _of_arrays(file.name, header, columns, float(rates[0]) if rates else None)


def _names_a_sensor(name: str) -> bool:
    return bool(quantity_named(name) or meaning_of(name).axis)


def _structures(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    if isinstance(value, dict):
        yield path, value
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value, start=1):
            yield from _structures((*path, str(name)), inner)


def _series_of(fields: dict[str, Any]) -> dict[str, Array]:
    arrays = {
        name: _upright(one.reshape(len(one), -1))
        for name, one in fields.items()
        if isinstance(one, np.ndarray) and one.dtype.kind in "fiub" and one.ndim in (1, 2) and one.size > _MOST_COLUMNS
    }
    return {name: one for name, one in arrays.items() if one.shape[1] <= _MOST_COLUMNS}


def _upright(values: Array) -> Array:
    return values.T if values.shape[1] > max(len(values), _MOST_COLUMNS) else values


def _of_arrays(name: str, header: list[str], columns: list[Array], rate_hz: float | None = None) -> RawTable:
    import pyarrow as pa

    def blocks(types: Mapping[int, str]) -> Iterator[Block]:
        for rows in chunks(len(columns[0])):
            parts = {at: columns[at][rows] for at in types}
            yield {at: pa.array(one.astype(str)) if types[at] == TEXT else one for at, one in parts.items()}

    head = np.column_stack([column[:HEAD_ROWS].astype(str) for column in columns]).tolist()
    return RawTable(name, header, [""] * len(header), lambda count: head[:count], blocks, rate_hz=rate_hz)
