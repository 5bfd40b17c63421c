"""A table's text, whatever its delimiter or spreadsheet, and where its header is."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from pdbio.errors import InputError
from pdbio.formats._files import check_size
from pdbio.formats.text._decoding import decode
from pdbio.formats.text._notation import Decimal
from pdbio.formats.text._words import plain_name

TABLE_SUFFIXES = (".tsv", ".csv", ".xlsx")
DELIMITERS = ("\t", ",", ";", "|", " ")
COMMENT = r"#(?!N/A|[A-Z/0]+[!?])"  # a spreadsheet's errors start with # too
SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average", "median", "std", "stdev"}
WORKBOOK_MARK = b"PK\x03\x04"
# Lists of recordings and JSON files have a few megabytes.
MAX_SMALL_FILE_BYTES = 2**27
_MAX_WORKBOOK_BYTES = 2**29  # unpacked
_HEADER_SEARCH_LINES = 50


class NoHeader(InputError):
    """A file is not the table that was looked for."""


@dataclass(frozen=True)
class Sheet:
    """A table's text. `header` is the row that was recognised, and `body` all that follows it."""

    name: str
    delimiter: str
    above: list[list[str]]
    header: list[str]
    body: str
    line: int | None = None  # where the body is only a part of the file's

    @property
    def first_line(self) -> int:
        """The body's first line in the file, counted from 1."""
        return self.line or len(self.above) + bool(self.header) + 1

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that is not empty, with its line in the file."""
        reader = csv.reader(_lines(self.body), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if any(stripped := [cell.strip().strip("\0") for cell in cells]):
                    yield self.first_line + reader.line_num - 1, stripped
        except csv.Error as error:
            raise InputError(f"{self.name}, line {self.first_line + reader.line_num - 1}: {error}") from error


def usual_decimal(delimiter: str) -> Decimal:
    """A spreadsheet parts cells by semicolons where the comma is taken."""
    return "comma" if delimiter == ";" else "point"


def table_text(name: str, raw: bytes) -> str:
    text = _workbook_as_text(name, raw) if raw.startswith(WORKBOOK_MARK) else decode(raw)
    if not text.strip():
        raise NoHeader(f"{name}: the file is empty")
    return text


def split_line(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_header(name: str, text: str, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """Split at the first line whose plain names satisfy `is_header`. `wanted` describes that line for the error."""
    lines = list(islice(_lines(text), _HEADER_SEARCH_LINES))
    # A title may hold the same words, but has one cell.
    for delimiters, least_names in ((DELIMITERS[:-1], 2), (DELIMITERS, 1)):
        for number, line in enumerate(lines):
            for delimiter in (one for one in delimiters if one in line or least_names == 1):
                header = split_line(line, delimiter)
                if sum(map(bool, header)) >= least_names and is_header([plain_name(cell) for cell in header]):
                    above = [split_line(earlier, delimiter) for earlier in lines[:number]]
                    end = number + _lines_of_row(lines[number:])
                    if end > number + 1:
                        header = split_line(" ".join(part.strip() for part in lines[number:end]), delimiter)
                    return Sheet(name, delimiter, above, header, text[sum(map(len, lines[:end])) :], end + 1)
    first = next((line.strip() for line in lines if line.strip()), "")
    raise NoHeader(f"{name}: needs {wanted}, but starts with {first[:100]!r}")


def _lines_of_row(lines: list[str]) -> int:
    """A spreadsheet puts a heading of several lines in quotes."""
    if not re.search(r'(^|[\t,;|])"[^"]*$', lines[0]):
        return 1
    return next((count for count in range(1, len(lines) + 1) if "".join(lines[:count]).count('"') % 2 == 0), 1)


def _lines(text: str) -> Iterator[str]:
    """With their ends, and without a copy of the whole."""
    return (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _workbook_as_text(name: str, raw: bytes) -> str:
    import openpyxl  # slow to import, and most studies have no workbook

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as packed:
            if "[Content_Types].xml" not in packed.namelist() and not any(
                one.startswith("xl/") for one in packed.namelist()
            ):
                raise InputError(f"{name}: is a zip, and no xlsx workbook; unpack it, or use gzip")
            check_size(name, sum(one.file_size for one in packed.infolist()), len(raw), _MAX_WORKBOOK_BYTES)
        sheets = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs store a wrong size
            text = io.StringIO()
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheet.iter_rows(values_only=True))
            if text.getvalue().strip():
                return text.getvalue()
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, OSError, SyntaxError) as error:
        raise InputError(f"{name}: not a readable xlsx workbook ({error})") from error
    return ""
