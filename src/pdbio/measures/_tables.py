"""Measures as they are collected, and a shard's on disk."""

import io
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._arrays import Array, FloatArray
from pdbio.measures._columns import COLLECTED, EVENTS, KEYS, RESULTS
from pdbio.report import wall_times
from pdbio.storage import load_arrays, save_arrays, write_tsv

Tables = dict[str, pd.DataFrame]
Columns = dict[str, Array]
Keys = tuple[str, str, str, str]
DECIMALS = 4
_TEXTS = ("side", "assumed", "thing", "state", "kind")
_COUNTS = ("bout", "steps", "swings", "cycles", "hesitations")


class Collector:
    """Rows by table. `notes` are a subject, a recording and what could not be measured there."""

    def __init__(self) -> None:
        self._parts: dict[str, list[tuple[int, int, Mapping[str, object]]]] = {name: [] for name in COLLECTED}
        self.codes: dict[Keys, int] = {}
        self.zone_offsets_s: dict[tuple[str, ...], FloatArray] = {}  # by recording, as its stretches have them
        self.notes: list[tuple[str, str, str]] = []

    def add(self, table: str, keys: Keys, columns: Mapping[str, object]) -> None:
        """One row, or many if the times are arrays. A column that is left out stays empty."""
        rows = np.size(columns["time_s" if "time_s" in columns else "start_s"])  # type: ignore[arg-type]
        self._parts[table].append((self.codes.setdefault(keys, len(self.codes)), rows, columns))

    def add_spans(self, table: str, keys: Keys, spans_s: FloatArray, **columns: object) -> None:
        self.add(table, keys, {"start_s": spans_s[:, 0], "end_s": spans_s[:, 1], **columns})

    def columns(self, table: str) -> Columns:
        """With `code`, the number of each row's keys in `codes`."""
        parts = self._parts[table]
        counts = [rows for _, rows, _ in parts]
        joined: Columns = {"code": np.repeat(np.array([code for code, _, _ in parts], int), counts)}
        for name in COLLECTED[table]:
            joined[name] = np.full(sum(counts), "", object) if name in _TEXTS else np.full(sum(counts), np.nan)
        for stop, (_, rows, own) in zip(np.cumsum(counts), parts, strict=True):
            for name, values in own.items():
                joined[name][stop - rows : stop] = values
        if "end_s" in joined:
            lasting_s = joined["end_s"] - joined["start_s"]
            stated_s = joined.get("duration_s", lasting_s)
            joined["duration_s"] = np.where(np.isnan(stated_s), lasting_s, stated_s)
        return joined

    def events(self) -> Tables:
        """In order of keys and time. The column `time` has each start on the wearer's clock."""
        keys = {name: pd.array([one[at] for one in self.codes], "str") for at, name in enumerate(KEYS)}
        rank = np.argsort([self.codes[one] for one in sorted(self.codes)])
        tables = {}
        for table, names in EVENTS.items():
            own = self.columns(table)
            start_s = own["time_s" if "time_s" in own else "start_s"]
            order = np.lexsort((start_s, rank[own["code"]]))
            columns = {name: texts[own["code"][order]] for name, texts in keys.items()}
            columns |= {name: _typed(name, own[name][order]) for name in names}
            columns["time"] = pd.array(self._wall_times(own["code"], start_s)[order], "str")
            tables[table] = pd.DataFrame(columns, copy=False)
        return tables

    def _wall_times(self, codes: Array, times_s: FloatArray) -> Array:
        texts, keys = np.full(len(codes), "", object), list(self.codes)
        for code in np.unique(codes).tolist():
            rows = codes == code
            texts[rows] = wall_times(times_s[rows], self.zone_offsets_s.get(keys[code][:3], ()))
        return texts


def _typed(name: str, values: Array) -> object:
    return pd.array(values, "str" if name in _TEXTS else "Int64") if name in (*_TEXTS, *_COUNTS) else values


def save_tables(path: Path, tables: Tables) -> None:
    """Each also as its part of the result file, so that gathering is only copying."""
    stored = {name: np.frombuffer(table.to_parquet(index=False), np.uint8) for name, table in tables.items()}
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        for name, table in tables.items():
            write_tsv(text := Path(scratch, name), table.round(DECIMALS))
            stored[f"{name}.tsv"] = np.fromfile(text, np.uint8)
    save_arrays(path, {}, stored)


def load_tables(path: Path, names: Iterable[str] = RESULTS) -> Tables:
    return {name: pd.read_parquet(io.BytesIO(stored.tobytes())) for name, stored in load_arrays(path, names)[1].items()}
