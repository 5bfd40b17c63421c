"""Items: what a model is fitted on and scores, such as windows, records or scans."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import Array
from pdbio.storage import load_groups, save_arrays, save_groups

_TABLE = "table.parquet"
_BATCH_ROWS = 2**14


@dataclass(frozen=True)
class Items:
    """A table, and arrays with one entry per row of it.

    The table has `subject`, `item`, `truth` (a class's index, or -1) and `synthetic`, and whatever else an analysis
    adds. Several rows may describe one item, such as one per sensor. Synthetic rows are only ever trained on.
    `fitted_on` names the people seen by anything fitted that shaped the rows, so that leakage can be refused.
    """

    table: pd.DataFrame
    arrays: dict[str, Array]
    feature_names: list[str] = field(default_factory=list)
    fitted_on: list[str] = field(default_factory=list)
    class_names: list[str] = field(default_factory=list)  # where the analysis does not fix them
    axes: dict[str, list[str]] = field(default_factory=dict)  # names along the other arrays' axes

    def __len__(self) -> int:
        return len(self.table)

    @property
    def truth(self) -> Array:
        return self.table["truth"].to_numpy(np.int64)

    def take(self, rows: Any) -> "Items":
        """The rows that a mask or a list of positions selects."""
        rows = np.asarray(rows)
        arrays = {name: array[rows] for name, array in self.arrays.items()}
        return replace(self, table=self.table.iloc[rows].reset_index(drop=True), arrays=arrays)

    def features(self, names: Sequence[str]) -> Array:
        """These columns of `x`, with NaN for any that the rows lack."""
        at = pd.Index(self.feature_names).get_indexer(names)
        if not self.feature_names:
            return np.full((len(self), len(at)), np.nan, dtype=np.float32)
        x = self.arrays["x"][:, at]
        x[:, at < 0] = np.nan
        return x

    def save(self, path: Path, compress: bool = False) -> None:
        save_arrays(path, *self._stored(), compress)

    def _stored(self) -> tuple[dict[str, Any], dict[str, Array]]:
        table = np.frombuffer(self.table.to_parquet(index=False), dtype=np.uint8)
        header = {"feature_names": self.feature_names, "fitted_on": self.fitted_on, "class_names": self.class_names}
        return header | ({"axes": self.axes} if self.axes else {}), {_TABLE: table, **self.arrays}


NO_ITEMS = Items(
    pd.DataFrame(columns=["subject", "item", "truth", "synthetic"]).astype({"truth": int, "synthetic": bool}), {}
)


def join_rows(parts: Sequence[Items]) -> Items:
    parts = [part for part in parts if len(part)]
    if not parts:
        return NO_ITEMS
    if len(parts) == 1:
        return replace(parts[0], table=parts[0].table.reset_index(drop=True))
    return Items(
        pd.concat([part.table for part in parts], ignore_index=True),
        {name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays},
        parts[0].feature_names,
        sorted({subject for part in parts for subject in part.fitted_on}),
        parts[0].class_names,
        parts[0].axes,
    )


def join_columns(rows: Items, others: Sequence[Items]) -> Items:
    """Add the others' features by item, with NaN where one lacks it."""
    others = [other for other in others if len(other)]
    if not others or not len(rows):
        return rows
    blocks = [rows.arrays["x"]]
    for other in others:
        blocks.append(pd.DataFrame(other.arrays["x"], other.table["item"]).reindex(rows.table["item"]).to_numpy())
    return Items(
        rows.table,
        {"x": np.hstack(blocks, dtype=np.float32)},
        [name for part in (rows, *others) for name in part.feature_names],
        sorted({subject for part in (rows, *others) for subject in part.fitted_on}),
    )


def save_batches(path: Path, parts: Iterable[Items]) -> None:
    """Rows that may be too many to hold at once. Short parts are joined into batches."""

    def batches() -> Iterator[Items]:
        waiting: list[Items] = []
        for part in parts:
            if waiting and sum(map(len, waiting)) + len(part) > _BATCH_ROWS:
                yield join_rows(waiting)
                waiting = []
            waiting.append(part)
        yield join_rows(waiting)

    save_groups(path, (batch._stored() for batch in batches()))


def load_batches(path: Path) -> Iterator[Items]:
    """Those that have rows."""
    for header, arrays in load_groups(path):
        if len(table := pd.read_parquet(io.BytesIO(arrays.pop(_TABLE).tobytes()))):
            yield Items(table, arrays, **header)


def load_items(*paths: Path) -> Items:
    """The files' rows, one file after the other."""
    return join_rows([batch for path in paths for batch in load_batches(path)])
