"""The one reader of small tables: of people, visits, recordings, events and features."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot, check_size
from pdbio.formats.text._notation import UNSTATED, Decimal, Notation
from pdbio.formats.text._numbers import Numbers, decimal_shown_by, read_numbers
from pdbio.formats.text._sheets import (
    COMMENT,
    MAX_SMALL_FILE_BYTES,
    SUMMARY_ROWS,
    TABLE_SUFFIXES,
    WORKBOOK_MARK,
    NoHeader,
    Sheet,
    find_header,
    table_text,
    usual_decimal,
)
from pdbio.formats.text._words import plain_name

Column = Sequence[str] | FloatArray  # numbers only where the source knew them for numbers
_BLOCK_BYTES = 2**24
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 100, 200


@dataclass(frozen=True)
class Table:
    """`columns` are by their names as written, and `key` is the one that says whose each row is.

    `passed_over` lists the lines that held something but were no row, each with what it was.
    """

    name: str
    columns: Mapping[str, Column]
    key: str = ""
    notation: Notation = UNSTATED
    usual_decimal: Decimal = "point"
    lines: Sequence[int] = ()
    passed_over: list[tuple[int, str]] = field(default_factory=list)

    @classmethod
    def of_rows(cls, name: str, rows: Sequence[Mapping[str, str]], key: str) -> "Table":
        names = dict.fromkeys([key, *(column for row in rows for column in row)])
        return cls(name, {column: [row.get(column, "") for row in rows] for column in names}, key)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def named(self, *wanted: str) -> str | None:
        """The first of `wanted` that is there, as written or else in any letter case and spacing."""
        for name in wanted:
            found = [name] if name in self.columns else self._by_plain_name.get(plain_name(name), [])
            if len(found) > 1:
                raise InputError(f"{self.name}: has {len(found)} columns named {name}")
            if found:
                return found[0]
        return None

    def text(self, name: str) -> Sequence[str]:
        cells = self.columns[name]
        if not isinstance(cells, np.ndarray):
            return cells
        return ["" if np.isnan(value) else repr(value).removesuffix(".0") for value in cells.tolist()]

    def numbers(self, name: str, cells: Sequence[str] | None = None) -> Numbers:
        """Of a column, or of these of its cells."""
        cells = self.text(name) if cells is None else cells
        return read_numbers(f"{self.name}, column {name}", cells, self.decimal, self.usual_decimal)

    def rows(self, names: Iterable[str]) -> Iterator[dict[str, str]]:
        """Under these names, with empty cells for a column that is not there."""
        columns = {name: self.text(own) if (own := self.named(name)) else [""] * len(self) for name in names}
        return (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))

    def where(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}" if self.lines else f"{self.name}, row {row + 1}"

    @cached_property
    def decimal(self) -> Decimal | None:
        """As the study says, or as the table's first cells show."""
        texts = (cells for cells in self.columns.values() if not isinstance(cells, np.ndarray))
        sample = (cell for cells in islice(texts, _SAMPLED_COLUMNS) for cell in cells[:_SAMPLED_ROWS])
        return self.notation.decimal or decimal_shown_by(sample)

    @cached_property
    def _by_plain_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.columns:
            found.setdefault(plain_name(name), []).append(name)
        return found


def find_table(root: DataRoot, stem: str) -> DataFile | None:
    found = [file for file in root.top_files() if file.name.lower() in [stem + end for end in TABLE_SUFFIXES]]
    if len(found) > 1:
        raise InputError(f"{root.path}: holds both {found[0].name} and {found[1].name}; keep one")
    return found[0] if found else None


def read_table(
    file: DataFile,
    keys: Sequence[str],
    notation: Notation = UNSTATED,
    also: Sequence[str] = (),
    max_bytes: int = MAX_SMALL_FILE_BYTES,
) -> Table:
    """A table with one of the `keys`, the first of which no row may leave empty, and with all columns of `also`."""
    raw = read_whole(file, max_bytes)
    plain_keys, required = [plain_name(key) for key in keys], set(map(plain_name, also))
    if raw.startswith(b"PAR1"):
        table = replace(_of_parquet(file.name, raw), notation=notation)
        if not (key := table.named(*keys)):
            raise NoHeader(f"{file.name}: needs the column {keys[0]}")
        return checked_keys(replace(table, key=key))

    def is_header(names: list[str]) -> bool:
        return required.issubset(names) and any(key in names for key in plain_keys)

    wanted = f"the column{'s' * bool(also)} {', '.join([keys[0], *also])}"
    sheet = find_header(file.name, table_text(file.name, raw), is_header, wanted)
    if raw.startswith(WORKBOOK_MARK):  # its numbers were never text
        notation = replace(notation, decimal=notation.decimal or "point")
    return checked_keys(table_of_sheet(sheet, lambda table: table.named(*keys), notation))


def read_rows(file: DataFile, required: Sequence[str], optional: Collection[str] | None = ()) -> list[dict[str, str]]:
    """The named columns of a listing; all, by their plain names, if `optional` is None. No required cell is empty."""
    table = read_table(file, required[:1], also=required[1:])
    others = filter(None, map(plain_name, table.columns)) if optional is None else optional
    rows = list(table.rows([*required, *others]))
    for name in required[1:]:
        checked_keys(replace(table, key=table.named(name) or ""))
    return rows


def read_whole(file: DataFile, max_bytes: int = MAX_SMALL_FILE_BYTES) -> bytes:
    """Unpacked, if it is gzipped."""
    check_size(file.name, file.size_bytes(), file.size_bytes(), max_bytes)
    raw = bytearray()
    for block in file.blocks(_BLOCK_BYTES):
        raw += block
        check_size(file.name, len(raw), len(raw), max_bytes)
    return bytes(raw)


def table_of_sheet(sheet: Sheet, find_key: Callable[[Table], str | None], notation: Notation = UNSTATED) -> Table:
    """A row of units stays where there is no key to tell it by."""
    rows = [(line, cells) for line, cells in sheet.rows() if cells != sheet.header]
    names = _names(sheet, [cells for _, cells in rows])
    key = find_key(Table(sheet.name, dict.fromkeys(names, ()))) or ""
    kept: list[tuple[int, list[str]]] = []
    key_at, passed_over = names.index(key) if key else 0, []
    widest = max((len(cells) for _, cells in rows), default=0)
    for line, cells in rows:
        if what := _why_no_row(cells, "".join(cells[key_at : key_at + 1]), is_first=bool(key) and not kept):
            passed_over.append((line, what))
        elif any(cells[len(names) :]):
            raise InputError(f"{sheet.name}, line {line}: has more cells than the header has names")
        elif line == rows[-1][0] and len(cells) < min(widest, len(names)) and not sheet.body.endswith("\n"):
            raise InputError(f"{sheet.name}, line {line}: the file is cut off")
        else:
            kept.append((line, cells))
    by_column = islice(zip_longest(names, *(cells for _, cells in kept), fillvalue=""), len(names))
    columns = {cells[0]: cells[1:] for cells in by_column}
    # A spreadsheet leaves empty columns at the end.
    columns = {name: cells for name, cells in columns.items() if not name.startswith("unnamed ") or any(cells)}
    lines = [line for line, _ in kept]
    return Table(sheet.name, columns, key, notation, usual_decimal(sheet.delimiter), lines, passed_over)


def checked_keys(table: Table) -> Table:
    if "" in (cells := table.text(table.key)):
        raise InputError(f"{table.where(cells.index(''))}: {table.key} is empty")
    return table


def _names(sheet: Sheet, rows: list[list[str]]) -> list[str]:
    # R leaves the column of row names without a heading.
    has_row_names = all(len(cells) == len(sheet.header) + 1 for cells in rows) and any(cells[-1] for cells in rows)
    header = ["", *sheet.header] if has_row_names else sheet.header
    names = [name or f"unnamed {at}" for at, name in enumerate(header, start=1)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{sheet.name}: has more than one column named {twice[0]}")
    return names


def _why_no_row(cells: list[str], key: str, is_first: bool) -> str:
    if cells[0].startswith("# ") or (re.match(COMMENT, cells[0]) and not any(cells[1:])):
        return "a comment"
    if (key or next(filter(None, cells))).casefold().rstrip(":") in SUMMARY_ROWS:
        return "a row of totals"
    if is_first and not key and not any(cell[:1].isdigit() for cell in cells):
        return "a row of units"
    return ""


def _of_parquet(name: str, raw: bytes) -> Table:
    import pyarrow  # slow to import, and most tables are text
    from pyarrow import parquet

    try:
        table = parquet.read_table(pyarrow.BufferReader(raw))
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{name}: not a readable Parquet file ({error})") from error
    columns: dict[str, Column] = {}
    for column, cells in zip(table.column_names, table.columns, strict=True):
        if pyarrow.types.is_floating(cells.type):
            columns[column] = cells.to_numpy().astype(float)
        else:
            columns[column] = ["" if cell is None else str(cell) for cell in cells.to_pylist()]
    return Table(name, columns)
