"""Measures as they are collected, and a shard's on disk."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.measures._columns import KEYS, TABLES
from pdbio.storage import load_arrays, save_arrays

Tables = dict[str, pd.DataFrame]
_TEXTS = (*KEYS, "side", "assumed", "table")
_COUNTS = ("bout", "steps", "swings", "cycles", "hesitations")


class Collector:
    """Rows by table. `notes` are a subject, a recording and what could not be measured there."""

    def __init__(self) -> None:
        self._rows: dict[str, list[dict[str, object]]] = {name: [] for name in TABLES}
        self.notes: list[tuple[str, str, str]] = []

    def add(self, table: str, keys: Iterable[str], row: Mapping[str, object]) -> None:
        self._rows[table].append(dict(zip(KEYS, keys, strict=True)) | dict(row))

    def tables(self) -> Tables:
        return {name: _typed(pd.DataFrame(rows, columns=[*KEYS, *TABLES[name]])) for name, rows in self._rows.items()}


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    table = table.astype({name: str if name in _TEXTS else "Int64" if name in _COUNTS else float for name in table})
    if "duration_s" in table:
        table["duration_s"] = table["duration_s"].fillna(table["end_s"] - table["start_s"])
    return table.sort_values([*KEYS, "time_s" if "time_s" in table else "start_s"], ignore_index=True)


def save_tables(path: Path, tables: Tables) -> None:
    save_arrays(path, {}, {name: np.frombuffer(one.to_parquet(index=False), np.uint8) for name, one in tables.items()})


def load_tables(path: Path, names: Iterable[str] = TABLES) -> Tables:
    stored = load_arrays(path)[1]
    return {name: pd.read_parquet(io.BytesIO(stored[name].tobytes())) for name in names}
