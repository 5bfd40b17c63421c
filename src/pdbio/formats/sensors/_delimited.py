"""A table of samples as text, of any length: where its header is, and its body block by block."""

import codecs
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice, zip_longest
from json import detect_encoding

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._binaries import refuse_binary_text
from pdbio.formats.sensors._delsys import units_in_title
from pdbio.formats.sensors._headers import meaning_of
from pdbio.formats.sensors._numeric_rows import NO_SAMPLE, parse_numbers, without_broken_end
from pdbio.formats.sensors._raw_table import FEW_ROWS, HEAD_ROWS, TEXT, Block, RawTable
from pdbio.formats.sensors._units import unit_named
from pdbio.formats.text import (
    DELIMITERS,
    SUMMARY_ROWS,
    WORKBOOK_MARK,
    Decimal,
    Sheet,
    as_number,
    decimal_shown_by,
    decode,
    is_number,
    refuse_doubt,
    split_line,
    table_text,
    usual_decimal,
)

BLOCK_BYTES = 2**22
_HEAD_BYTES = 2**17
_TITLE_LINES = 160  # GENEActiv's export has 100, and Delsys's one for each channel
# More rows than this with text among their numbers, and the columns are not what they seem.
_MOST_UNREADABLE_SHARE, _UNREADABLE_BEFORE_JUDGING = 0.01, 1000


@dataclass(frozen=True)
class Body:
    """Where the samples start, counted in lines, and how they are written."""

    file: DataFile
    skipped_lines: int
    delimiter: str
    header: list[str]
    width: int
    decimal: Decimal | None = None  # where the first rows or the study settle it


def open_text(file: DataFile, is_header: Callable[[list[str]], bool], decimal: Decimal | None = None) -> RawTable:
    """The header is the first line that satisfies `is_header`, or else the one above the first row of numbers."""
    lines = head_lines(file)
    first, delimiter, header = _find_header(lines, is_header) or _find_numbers(lines) or (len(lines), ",", [])
    above = lines[: first - bool(header)]
    if above and len(set(filter(None, header))) < len(list(filter(None, header))):
        # Trigno Discover has a row of modes between the sensors' names and the header.
        groups = above[-2:][0] if above[-1].lower().startswith("sensor mode") else above[-1]
        header = _under_groups(split_line(groups, delimiter), header)
    rows = [split_line(line, delimiter) for line in lines[first : first + 4]]
    wordy = next((at for at, row in enumerate(rows) if any(map(_is_datum, row))), 0)

    @cache
    def head(count: int) -> list[list[str]]:
        every = (split_line(line, delimiter) for line in lines[first + wordy :])
        return list(islice((row for row in every if any(row) and not row[0].startswith("#")), count))

    cells = len(head(FEW_ROWS)[0]) if head(FEW_ROWS) else len(header)
    width = max(len(header), cells)
    header = (header + [""] * width)[:width]
    title = "\n".join(above)
    described, below = units_in_title(title), [(at, cell) for row in rows[:wordy] for at, cell in enumerate(row)]
    in_rows = {at: cell for at, cell in reversed(below) if unit_named(cell)}
    units = [in_rows.get(at) or described.get(name, "") for at, name in enumerate(header)]
    rates_hz = {at: as_number(cell[:-2].strip()) for at, cell in below if re.fullmatch(r"[\d.,]+ ?Hz", cell)}
    decimal = decimal_shown_by(cell for row in head(FEW_ROWS) for cell in row) or decimal
    decimal = decimal or _decimal_of(file.name, head(HEAD_ROWS), delimiter)
    body = Body(file, first + wordy, delimiter, header, cells, decimal)
    defects: list[str] = []
    blocks = partial(read_blocks, body, defects)
    return RawTable(file.name, header, units, head, blocks, title, defects=defects, rates_hz=rates_hz)


def head_lines(file: DataFile) -> list[str]:
    raw = b""
    for block in _utf8_blocks(file, _HEAD_BYTES):
        if len(raw := raw + block) > _HEAD_BYTES // 2:
            break
    if not (text := decode(raw)).strip():
        raise InputError(f"{file.name}: the file is empty")
    refuse_binary_text(file.name, text)
    return text.split("\n", _TITLE_LINES + HEAD_ROWS)[: _TITLE_LINES + HEAD_ROWS]


def read_blocks(body: Body, defects: list[str], types: Mapping[int, str]) -> Iterator[Block]:
    """Arrow reads what is regular. A block that it refuses goes to the slower reader, which forgives more."""
    name, line, rows, unreadable = body.file.name, body.skipped_lines + 1, 0, []
    for raw, is_last in _body_blocks(body):
        sheet = Sheet(name, body.delimiter, [], body.header if any(body.header) else [], "", line)
        if is_last:
            raw = _without_cut_off_row(sheet, raw, defects)
        if (block := _parsed_quickly(body, raw, types)) is None:
            block, faults = _parsed_slowly(replace(sheet, body=decode(raw)), body, types)
            unreadable += faults
        rows += len(next(iter(block.values())))
        line += int(np.count_nonzero(np.frombuffer(raw, np.uint8) == ord("\n")))  # five times as fast as bytes.count
        if len(unreadable) > max(_UNREADABLE_BEFORE_JUDGING * (not is_last), _MOST_UNREADABLE_SHARE * rows):
            raise InputError(f"{name}, {unreadable[0]}")
        yield block
    if not rows:
        raise InputError(f"{name}: has no samples")
    if unreadable:
        defects.append(f"{name}: {len(unreadable)} row(s) cannot be read and count as missing; {unreadable[0]}")


def _decimal_of(name: str, rows: list[list[str]], delimiter: str) -> Decimal | None:
    """Of a file whose very first rows have only whole numbers, or cells such as `1,040`."""
    if shown := decimal_shown_by(cell for row in rows for cell in row):
        return shown
    for column in zip_longest(*rows, fillvalue=""):
        refuse_doubt(name, column, usual_decimal(delimiter))
    has_marks = any(re.search(r"\d[.,]\d", cell) and is_number(cell) for row in rows for cell in row)
    return usual_decimal(delimiter) if has_marks else None


def _is_datum(cell: str) -> bool:
    return is_number(cell) or re.search(r"\d:\d", cell) is not None


def _find_header(lines: list[str], is_header: Callable[[list[str]], bool]) -> tuple[int, str, list[str]] | None:
    for at, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in (one for one in DELIMITERS if one in line and not units_in_title(line)):
            if is_header(cells := split_line(line, delimiter)):
                below = [split_line(one, delimiter) for one in islice(filter(str.strip, lines[at + 1 :]), 4)]
                # Words parted by spaces may be a title's.
                if delimiter != " " or not below or any(sum(map(is_number, row)) >= 3 for row in below[:2]):
                    return at + 1, delimiter, cells
    return None


def _find_numbers(lines: list[str]) -> tuple[int, str, list[str]] | None:
    def numbers(line: str, delimiter: str) -> int:
        return sum(map(is_number, split_line(line, delimiter)))

    for at, line in enumerate(lines[: _TITLE_LINES + 1]):
        delimiter = max(DELIMITERS, key=partial(numbers, line))
        if all(numbers(one, delimiter) >= 3 for one in lines[at : at + 3] if one.strip() or one is line):
            above = split_line(lines[at - 1], delimiter) if at else []
            return at, delimiter, above if sum(map(bool, above)) >= 3 else []
    return None


def _under_groups(groups: list[str], header: list[str]) -> list[str]:
    """Names that repeat are told apart by the row above, in which a merged cell is written once. A title is not."""
    names, group = [], ""
    for at, name in enumerate(header):
        group = "".join(groups[at : at + 1]) or group
        names.append(f"{group} {name}".strip() if header.count(name) > 1 else name)
    axes = [name for name in names if meaning_of(name).axis]
    return names if len(set(axes)) == len(axes) else header


def _utf8_blocks(file: DataFile, size_bytes: int) -> Iterator[bytes]:
    """Whole lines that end in `\\n`, but for the last. Text in a code page is left as it is."""
    rest = b""
    for raw in _recoded(file, size_bytes):
        if b"\n" not in raw:
            raw, rest = (rest + raw[:-1]).replace(b"\r", b"\n") + raw[-1:], b""
        if end := raw.rfind(b"\n") + 1:
            yield b"".join((rest, memoryview(raw)[:end]))
        if len(rest := raw[end:]) > _HEAD_BYTES:
            raise InputError(f"{file.name}: is no table of text; a line is longer than the limit of 128 KiB")
    if rest := rest.rstrip(b"\x1a\x00"):
        yield rest.replace(b"\r", b"\n")


def _recoded(file: DataFile, size_bytes: int) -> Iterator[bytes]:
    blocks = file.blocks(size_bytes)
    start = next(blocks, b"")
    if start.startswith(WORKBOOK_MARK):
        yield table_text(file.name, file.read()).encode()
    elif (encoding := detect_encoding(start)) == "utf-8":
        yield from chain([start], blocks)
    else:
        yield from map(str.encode, codecs.iterdecode(chain([start], blocks), encoding, errors="replace"))


def _body_blocks(body: Body) -> Iterator[tuple[bytes, bool]]:
    """Each with whether it is the last, which has at least two lines where the file does."""
    held, skipped = b"", 0
    for raw in _utf8_blocks(body.file, BLOCK_BYTES):
        if skipped < body.skipped_lines:
            parts = re.split(rb"\r\n|\r|\n", raw, maxsplit=body.skipped_lines - skipped)
            raw, skipped = parts[-1] if len(parts) > 1 else b"", skipped + len(parts) - 1
        if held and raw.count(b"\n", 0, 4096) > 2:
            yield held, False
            held = b""
        held += raw
    yield held, True


def _without_cut_off_row(sheet: Sheet, raw: bytes, defects: list[str]) -> bytes:
    """And without the empty rows that a spreadsheet leaves at the end."""
    if (last_end := raw.find(b"\n", len(raw.rstrip(b'\r\n ,;\t|"'))) + 1) and last_end < len(raw):
        raw = raw[:last_end]
    start = raw.rfind(b"\n", 0, max(raw.rfind(b"\n", 0, len(raw.rstrip(b"\r\n"))), 0)) + 1
    end = replace(sheet, body=decode(raw[start:]), line=sheet.first_line + raw.count(b"\n", 0, start))
    if not (faults := without_broken_end(end)[1]):
        return raw
    defects += faults
    return raw[: raw.rstrip(b"\r\n").rfind(b"\n") + 1]


def _parsed_quickly(body: Body, raw: bytes, types: Mapping[int, str]) -> Block | None:
    import pyarrow as pa  # kept out of Snakemake's parsing, which imports the readers to list files
    from pyarrow import csv

    missing = [spelt for one in NO_SAMPLE for spelt in {one, one.upper(), one.capitalize()}] + ["NaN"]
    # A row of totals has numbers where the samples do.
    if (
        raw[raw.rfind(b"\n", 0, -1) + 1 :][:20].decode(errors="ignore").partition(body.delimiter)[0].casefold()
        in SUMMARY_ROWS
    ):
        return None
    with suppress(pa.ArrowException):
        table = csv.read_csv(
            pa.BufferReader(raw),
            csv.ReadOptions(column_names=list(map(str, range(body.width))), use_threads=pa.cpu_count() > 1),
            csv.ParseOptions(delimiter=body.delimiter),
            csv.ConvertOptions(
                column_types={str(at): kind for at, kind in types.items()},
                include_columns=list(map(str, types)),
                null_values=missing,
                decimal_point="," if body.decimal == "comma" else ".",
            ),
        )
        return {
            at: table[str(at)].combine_chunks() if kind == TEXT else table[str(at)].to_numpy()
            for at, kind in types.items()
        }
    return None


def _parsed_slowly(sheet: Sheet, body: Body, types: Mapping[int, str]) -> tuple[Block, list[str]]:
    import pyarrow as pa

    numeric, texts = ([at for at, kind in types.items() if (kind == TEXT) == wanted] for wanted in (False, True))
    values, cells, faults = parse_numbers(
        sheet, numeric, texts, body.width, keeps_empty_rows=True, decimal=body.decimal
    )
    with np.errstate(over="ignore"):
        block: Block = {at: column.astype(types[at]) for at, column in zip(numeric, values.T, strict=True)}
    return block | {at: pa.array(column, pa.string()) for at, column in zip(texts, cells, strict=True)}, faults
