"""The numeric body of a sheet."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.formats._text import Sheet, check_legible, split_line

_MISSING = ["", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "?", "."]


@dataclass(frozen=True)
class Numbers:
    """`values` has a column for each that was asked for, and NaN for a missing cell."""

    values: FloatArray
    text: Array | None
    defects: list[str]


def read_numbers(sheet: Sheet, columns: Sequence[int], text_column: int | None = None) -> Numbers:
    """A last row that breaks off is dropped and noted. Any other cell that is not a number is an error."""
    import pandas as pd  # kept out of Snakemake's parsing, which imports the readers to list files

    sheet, defects = _without_broken_end(sheet)
    wanted = [*columns, *([] if text_column is None else [text_column])]
    width = max(len(sheet.header), max(wanted) + 1)
    try:
        table = pd.read_csv(
            # The full-width row in front fixes the number of columns, with one to spare for a trailing delimiter.
            io.StringIO(sheet.delimiter.join(["0"] * (width + 1)) + "\n" + sheet.body),
            sep=r"\s+" if sheet.delimiter == " " else sheet.delimiter,
            header=None,
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            dtype={} if text_column is None else {text_column: str},
        ).iloc[1:]
    except pd.errors.ParserError as error:
        where = re.search(r"(?:line|row) (\d+)", str(error))
        line = f", line {sheet.first_line + int(where[1]) - 2}" if where else ""
        raise InputError(f"{sheet.name}{line}: too many cells, or a quote that never closes") from error
    table.index += sheet.first_line - 1
    table = table.dropna(how="all")
    if not pd.api.types.is_numeric_dtype(table[0]):
        first_cells = table[0].astype(str).str.strip()
        table = table[~(first_cells.str.startswith("#") | first_cells.isin(sheet.header[:1]))]
    if table[width].notna().any():
        raise InputError(f"{sheet.name}, line {table[width].first_valid_index()}: has more than {width} cells")
    if table.empty:
        raise InputError(f"{sheet.name}: has no samples")

    values = np.empty((len(table), len(columns)))
    for at, column in enumerate(columns):
        cells = table[column]
        if not pd.api.types.is_numeric_dtype(cells):
            written = cells.fillna("").astype(str).str.strip()
            cells = pd.to_numeric(written.str.replace("\u2212", "-").str.replace(",", "."), errors="coerce")
            wrong = cells.isna() & ~written.str.lower().isin(_MISSING)
            if wrong.any():
                raise InputError(f"{sheet.name}, line {wrong.idxmax()}: {written[wrong].iloc[0][:40]!r} is no number")
        values[:, at] = cells
    values[~np.isfinite(values)] = np.nan
    if text_column is None:
        return Numbers(values, None, defects)
    text = table[text_column].fillna("").astype(str).str.strip()
    for written in text.unique():
        check_legible(sheet.name, written)
    return Numbers(values, text.mask(text.str.lower().isin(set(_MISSING) - {"none"}), "").to_numpy(str), defects)


def _without_broken_end(sheet: Sheet) -> tuple[Sheet, list[str]]:
    rest, _, last = sheet.body.rstrip("\n").rpartition("\n")
    cells, before = (split_line(line, sheet.delimiter) for line in (last, rest.rpartition("\n")[2]))
    if not any(cells) or last.startswith("#"):
        return sheet, []
    ends_mid_row = not sheet.body.endswith("\n") and cells[-1] in ("", "-") and any(before[-1:])
    if len(cells) >= len(before) and not ends_mid_row:
        return sheet, []
    line = sheet.first_line + rest.count("\n") + 1
    return replace(sheet, body=rest), [f"{sheet.name}: cut off in line {line}; the rows before it are used"]
