"""Tables as people save them: any common encoding, delimiter or spreadsheet, with or without a title."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from pdbio.errors import InputError
from pdbio.formats._files import DataFile, check_size

People = dict[str, dict[str, str]]  # by id, then by the plain name of a column

TABLE_SUFFIXES = (".tsv", ".csv", ".xlsx")
DELIMITERS = ("\t", ",", ";", "|", " ")
_HEADER_SEARCH_LINES = 50
_HIGH_BYTES, _ILLEGIBLE = re.compile(rb"[\x80-\xff]+"), "\ufffd"
_SHIFT_JIS_LEADS = frozenset(b"\x81\x82\x83\x84\x88\x89\x8b\x8d\x8f\x90")  # no letters in Windows-1252
COMMENT = r"#(?!N/A|[A-Z/0]+[!?])"  # a spreadsheet's errors start with # too
SUMMARY_ROWS = {"total", "sum", "mean", "average"}
# Lists of recordings and JSON files have a few megabytes.
MAX_SMALL_FILE_BYTES = 2**27
_MAX_WORKBOOK_BYTES = 2**29  # unpacked
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
        reader = csv.reader(io.StringIO(self.body), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if any(stripped := [cell.strip().strip("\0") for cell in cells]):
                    yield self.first_line + reader.line_num - 1, stripped
        except csv.Error as error:
            raise InputError(f"{self.name}, line {self.first_line + reader.line_num - 1}: {error}") from error


@lru_cache(maxsize=1024)
def plain_name(text: str) -> str:
    """`Left Ankle`, `left-ankle` and ` LEFT_ANKLE` all become `left_ankle`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).casefold()).strip("_")


def unicode_encoding(start: bytes) -> str | None:
    """What a file's first bytes show, if it is not plain UTF-8 or a code page."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None)
    if encoding is None and start[:200].count(0) * 3 > len(start[:200]):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def decode(raw: bytes) -> str:
    """Text with `\\n` line ends. See `_legacy_text` for bytes that are not Unicode."""
    encoding = unicode_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = raw.decode(encoding, errors="replace") if encoding else _legacy_text(raw)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\x00")


def _legacy_text(raw: bytes) -> str:
    """Windows-1252, where accents stand alone among plain letters, or UTF-8 with stray bytes.

    Whole words of high bytes are in another code page, which the file does not name. They get a mark in front, so that
    `check_legible` can refuse them where they matter.
    """
    is_utf8 = [run.decode(errors="ignore").encode() == run for run in _HIGH_BYTES.findall(raw[:1_000_000])]
    mostly_utf8 = 2 * sum(is_utf8) >= len(is_utf8)

    def recoded(found: re.Match[bytes]) -> bytes:
        if mostly_utf8 and (text := found[0].decode(errors="ignore")):
            return text.encode()
        foreign = len(found[0]) > 2 or not _SHIFT_JIS_LEADS.isdisjoint(found[0])
        return (_ILLEGIBLE * foreign + found[0].decode("cp1252", errors="replace")).encode()

    return _HIGH_BYTES.sub(recoded, raw).decode()


def check_legible(where: str, cell: str) -> None:
    if _ILLEGIBLE in cell:
        raise InputError(f"{where}: {cell[:40]!r} is in a code page that cannot be told; save the file as UTF-8")


def whole_number(cell: str) -> str:
    """Undo a spreadsheet's `2300007.0`, `2,300,007` or `2.300007E+06`. `2.3E+06` has lost digits, and stays."""
    if cell.isascii() and cell.isdecimal():
        return cell
    cell = unicodedata.normalize("NFKC", cell)
    if (found := re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d\d?)", cell)) and len(found[2]) >= int(found[3]):
        return found[1] + found[2][: int(found[3])]
    if found := re.fullmatch(r"(\d{1,3}(?:[,. '\u2019]\d{3})+|\d+)(?:[.,]0*)?", cell):
        return re.sub(r"\D", "", found[1])
    return cell


def table_text(name: str, raw: bytes) -> str:
    text = _workbook_as_text(name, raw) if raw.startswith(b"PK\x03\x04") else decode(raw)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    return text


def split_line(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_header(name: str, text: str, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """Split at the first line whose plain names satisfy `is_header`. `wanted` describes that line for the error."""
    lines = list(islice(io.StringIO(text[:1_000_000]), _HEADER_SEARCH_LINES))
    for number, line in enumerate(lines):
        for delimiter in DELIMITERS:
            header = split_line(line, delimiter)
            if is_header([plain_name(cell) for cell in header]):
                above = [split_line(earlier, delimiter) for earlier in lines[:number]]
                return Sheet(name, delimiter, above, header, text[sum(map(len, lines[: number + 1])) :])
    first = next((line.strip() for line in lines if line.strip()), "")
    raise InputError(f"{name}: needs {wanted}, but starts with {first[:100]!r}")


def column_of(sheet: Sheet, name: str) -> int | None:
    found = [index for index, cell in enumerate(sheet.header) if plain_name(cell) == name]
    if len(found) > 1:
        raise InputError(f"{sheet.name}: has {len(found)} columns named {name}")
    return found[0] if found else None


def read_rows(
    file: DataFile, required: Sequence[str], optional: Sequence[str] | None = (), ids: Collection[str] | None = None
) -> list[dict[str, str]]:
    """The named columns of a small table, as text; all if `optional` is None. No required cell may be empty.

    With `ids`, only the rows that have one of them in the first required column.
    """
    text = table_text(file.name, file.read(max_bytes=MAX_SMALL_FILE_BYTES))
    sheet = find_header(file.name, text, set(required).issubset, "the columns " + ", ".join(required))
    others = filter(None, map(plain_name, sheet.header)) if optional is None else optional
    columns = {name: column_of(sheet, name) for name in (*required, *others)}
    rows, id_at = [], columns[required[0]] or 0
    for line, cells in sheet.rows():
        if ids is not None and "".join(cells[id_at : id_at + 1]) not in ids:
            continue
        if cells == sheet.header or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        if cells[0].casefold() in SUMMARY_ROWS and not all(cells):
            continue
        if any(cells[len(sheet.header) :]):
            raise InputError(f"{file.name}, line {line}: has more cells than the header has names")
        row = {name: cells[at] if at is not None and at < len(cells) else "" for name, at in columns.items()}
        if empty := [name for name in required if not row[name]]:
            raise InputError(f"{file.name}, line {line}: {empty[0]} is empty")
        check_legible(f"{file.name}, line {line}", "".join(row[name] for name in required))
        rows.append(row)
    return rows


def read_people_table(file: DataFile, id_column: str, repeats_allowed: bool) -> People:
    """Where a person has several rows the first counts, or else they must agree."""
    people: People = {}
    for row in read_rows(file, (id_column,), None):
        subject = row.pop(id_column)
        if people.setdefault(subject, row) != row and not repeats_allowed:
            raise InputError(f"{file.name}: has two different rows for {subject}")
    return people


def with_ids_of(people: People, subjects: Collection[str]) -> People:
    """A spreadsheet may have turned `007` into `7` or `7.0` in one table only.

    A row without data takes the id of the one person without a row who differs only so, or in letter case.
    """

    def loose(written: str) -> str:
        return re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", unicodedata.normalize("NFKC", written).casefold())

    rowless, spare = (
        [loose(one) for one in own if one not in other] for own, other in ((subjects, people), (people, subjects))
    )
    counts = Counter(rowless), Counter(spare)
    meant = {
        loose(one): one for one in subjects if one not in people and counts[0][loose(one)] == counts[1][loose(one)] == 1
    }
    return {(one if one in subjects else meant.get(loose(one), one)): row for one, row in people.items()}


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
