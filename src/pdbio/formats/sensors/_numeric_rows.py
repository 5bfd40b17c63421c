"""The numeric body of a sheet, however untidy."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats.text import (
    COMMENT,
    NO_VALUE,
    SUMMARY_ROWS,
    Decimal,
    Sheet,
    is_number,
    read_numbers,
    split_line,
    usual_decimal,
)

NO_SAMPLE = {*NO_VALUE, "none", "."}
_TOO_WIDE = "\x01"  # in place of a row that has too many cells


@dataclass(frozen=True)
class NumericRows:
    """`values` has a column for each that was asked for, and NaN for a missing cell."""

    values: FloatArray
    defects: list[str]


def read_numeric_rows(sheet: Sheet, columns: Sequence[int]) -> NumericRows:
    """A last row that breaks off is dropped and noted. Any other cell that is not a number is an error."""
    sheet, defects = without_broken_end(sheet)
    values, _, faults = parse_numbers(sheet, columns)
    if faults:
        raise InputError(f"{sheet.name}, {faults[0]}")
    if not len(values):
        raise InputError(f"{sheet.name}: has no samples")
    return NumericRows(values, defects)


def parse_numbers(
    sheet: Sheet,
    columns: Sequence[int],
    text_columns: Sequence[int] = (),
    width: int = 0,
    keeps_empty_rows: bool = False,
    decimal: Decimal | None = None,
) -> tuple[FloatArray, list[list[str]], list[str]]:
    """The numbers, each text column, and a fault for each row that is given as missing because it cannot be read.

    In a file without a clock, a row of empty cells holds the place of a lost sample. A blank line never does.
    """
    import pandas as pd  # kept out of Snakemake's parsing, which imports the readers to list files

    width = max(width, len(sheet.header), max([*columns, *text_columns]) + 1)

    def parsed(body: str) -> pd.DataFrame:
        return pd.read_csv(
            # The full-width row in front fixes the number of columns, with one to spare for a trailing delimiter.
            io.StringIO(sheet.delimiter.join(["0"] * (width + 1)) + "\n" + body),
            sep=r"\s+" if sheet.delimiter == " " else sheet.delimiter,
            header=None,
            decimal="," if decimal == "comma" and sheet.delimiter != "," else ".",
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            dtype=str if decimal == "comma" and sheet.delimiter == "," else dict.fromkeys(text_columns, str),
        ).iloc[1:]

    try:
        table = parsed(sheet.body)
    except pd.errors.ParserError:
        lines = sheet.body.split("\n")
        fits = [not line.count('"') % 2 and len(split_line(line, sheet.delimiter)) <= width + 1 for line in lines]
        try:
            table = parsed("\n".join(line if fit else _TOO_WIDE for line, fit in zip(lines, fits, strict=True)))
        except pd.errors.ParserError as error:
            raise InputError(f"{sheet.name}: has rows with too many cells, or a quote that never closes") from error
    table.index += sheet.first_line - 1
    has_cells = table.notna().any(axis=1)
    if keeps_empty_rows and not has_cells.all():
        lines = sheet.body.split("\n")
        has_cells |= table.index.isin(
            [sheet.first_line + at for at, one in enumerate(lines) if sheet.delimiter in one.strip(" ")]
        )
    table = table[has_cells]
    too_wide = table[width].notna()
    if not pd.api.types.is_numeric_dtype(table[0]):
        first_cells = table[0].astype(str).str.strip()
        is_sample = ~(first_cells.str.match(COMMENT) | first_cells.isin(sheet.header[:1]))
        is_sample &= ~first_cells.str.casefold().isin(SUMMARY_ROWS)
        table, too_wide = table[is_sample], (too_wide | (first_cells == _TOO_WIDE))[is_sample]
    faults = dict.fromkeys(table.index[too_wide], f"has more than {width} cells, or a quote that never closes")
    values = np.empty((len(table), len(columns)))
    for at, column in enumerate(columns):
        cells = table[column]
        if not pd.api.types.is_numeric_dtype(cells):
            written = cells.fillna("").astype(str).str.strip().str.rstrip(";")
            where = f"{sheet.name}, column {''.join(sheet.header[column : column + 1]) or column}"
            numbers = read_numbers(where, written.tolist(), decimal, usual_decimal(sheet.delimiter))
            # A unit or a limit has no place among samples.
            cells = pd.Series(numbers.values, written.index).where(written.map(is_number))
            wrong = written[cells.isna() & ~written.str.lower().str.lstrip("+-").isin({*NO_SAMPLE, "inf"})]
            faults = {line: f"{cell[:40]!r} is no number" for line, cell in wrong.items()} | faults
        values[:, at] = cells
    is_faulty = table.index.isin(faults)
    values[~np.isfinite(values) | is_faulty[:, None]] = np.nan
    texts = [table[column].fillna("").astype(str).mask(is_faulty, "").tolist() for column in text_columns]
    return values, texts, [f"line {line}: {faults[line]}" for line in sorted(faults)]


def without_broken_end(sheet: Sheet) -> tuple[Sheet, list[str]]:
    rest, _, last = sheet.body.rstrip("\n").rpartition("\n")
    cells, before = (split_line(line, sheet.delimiter) for line in (last, rest.rpartition("\n")[2]))
    if not any(cells) or last.startswith("#"):
        return sheet, []
    ends_mid_row = not sheet.body.endswith("\n") and cells[-1] in ("", "-") and any(before[-1:])
    if len(cells) >= len(before) and not ends_mid_row:
        return sheet, []
    line = sheet.first_line + rest.count("\n") + 1
    return replace(sheet, body=rest), [f"{sheet.name}: cut off in line {line}; the rows before it are used"]
