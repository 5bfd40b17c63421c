"""Numbers as programs, spreadsheets and laboratories write them, in any locale.

A cell has up to two readings: with a decimal point, and with a decimal comma. Only a cell such as `2,450` has both.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal as Exact
from functools import lru_cache

from pdbio.errors import InputError
from pdbio.formats.text._notation import Decimal
from pdbio.formats.text._words import plain_word

_MARKS: dict[Decimal, str] = {"point": ".", "comma": ","}
_GRAMMARS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:{group}\d\d)*{group}\d{{3}}|[ '\u2019]\d{{3}})+)(?:{mark}\d*)?|{mark}\d+)"
        r"(?:e[-+]?\d{1,3})?",
        re.ASCII,
    )
    for decimal, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_ACCOUNTANTS_MINUS = re.compile(r"\((.*)\)|(.*\d)-")
# A limit such as `<0.1` or `90+`, or a unit.
_DECORATED = re.compile(r"(?P<limit>[<>≤≥]=? ?)?(?P<number>.*?\d)(?P<plus> ?\+)? ?(?P<unit>%|°?[^\W\d_][\w/^]{0,9})?")
_TURNED_INTO_A_DATE = re.compile(
    r"\d\d?[-. ]+[^\W\d_]{3,4}|[^\W\d_]{3,4}[-. ]+\d\d|\d{4}-\d\d-\d\d.*|\d\d?([./])\d\d?\1\d{4}"
)
_LEAST_NUMBERS_SHARE, _MANY_VALUES, _FEW_WORDS = 0.8, 10, 2
_FLAGS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


@dataclass(frozen=True)
class Numbers:
    """NaN is a cell without a number. `words` are those of them that hold something else."""

    values: list[float]
    words: list[str]
    limits: int = 0

    @property
    def fill_the_column(self) -> bool:
        """Whether the words are remarks among numbers, and not the other way round."""
        numbers = [value for value in self.values if not math.isnan(value)] if self.words else []
        if len(numbers) >= _LEAST_NUMBERS_SHARE * (len(numbers) + len(self.words)):
            return True
        are_remarks = len(set(self.words)) <= _FEW_WORDS or len(self.words) < len(numbers)
        return are_remarks and len(set(numbers)) > _MANY_VALUES


def as_number(cell: str, decimal: Decimal = "point") -> float:
    """Of one cell by itself, which may have either mark; `decimal` only settles a doubt. NaN for no number."""
    by_point, by_comma = _readings(cell)
    first, second = (by_point, by_comma) if decimal == "point" else (by_comma, by_point)
    return second if math.isnan(first) else first


def is_number(cell: str) -> bool:
    return not math.isnan(as_number(cell))


@lru_cache(maxsize=4096)
def plain_value(cell: str) -> str:
    """`TRUE`, `yes`, `1` and `1.0` are one value, as YAML, pandas and spreadsheets each turn it into another."""
    word = plain_word(cell)
    if word.isascii() and word.isdecimal():
        return word.lstrip("0") or "0"  # exactly, however long
    number = as_number(word)
    return f"{Exact(repr(number + 0.0)).normalize():f}" if math.isfinite(number) else _FLAGS.get(word, word)


def decimal_shown_by(cells: Iterable[str]) -> Decimal | None:
    """The mark of nearly all those cells in which it cannot be grouping thousands."""
    readings = [_readings(cell) for cell in cells if "," in cell or "." in cell]
    points = sum(math.isnan(by_comma) and not math.isnan(by_point) for by_point, by_comma in readings)
    commas = sum(math.isnan(by_point) and not math.isnan(by_comma) for by_point, by_comma in readings)
    return "point" if points > 9 * commas else "comma" if commas > 9 * points else None


def read_numbers(where: str, cells: Sequence[str], decimal: Decimal | None = None, usual: Decimal = "point") -> Numbers:
    """A column's numbers. A limit counts as its number, and a unit that all cells share is dropped.

    The column's own cells settle what `2,450` is, or else `decimal`. Failing both, it is read in the `usual` way of
    such a file if its looks agree, and is otherwise refused.
    """
    if (values := _plain_floats(cells, decimal)) is not None:
        return Numbers(values, [])
    parts = {cell: _undecorated(cell) for cell in set(cells)}
    units = {unit for _, unit, _ in parts.values() if unit}
    bare = {cell: "" if unit and len(units) > 1 else text for cell, (text, unit, _) in parts.items()}
    words = [cell for cell in cells if not is_number(bare[cell]) and plain_word(cell).lstrip("+-") not in ("", "inf")]
    mark = decimal_shown_by(bare.values()) or decimal
    value_of = {cell: as_number(text, mark or usual) for cell, text in bare.items()}
    found = Numbers([value_of[cell] for cell in cells], words, sum(parts[cell][2] for cell in cells))
    if found.fill_the_column:
        if mark is None:
            refuse_doubt(where, [bare[cell] for cell in cells], usual)
        if dated := [word for word in words if _TURNED_INTO_A_DATE.fullmatch(word)]:
            raise InputError(f"{where}: has {dated[0]!r} among its numbers; a spreadsheet turned a number into a date")
    return found


def refuse_doubt(where: str, cells: Sequence[str], usual: Decimal) -> None:
    """Among cells of which none shows the decimal mark.

    No program writes `340` beside `2.450`: it either pads every number with zeros, or none. So that mark groups.
    """
    doubtful = [cell for cell in cells if abs(as_number(cell, "point") - as_number(cell, "comma")) > 0]
    whole = [cell for cell in cells if re.fullmatch(r"-?[1-9]\d\d", cell) and cell.lstrip("-") != "999"]
    looks_grouped = len(whole) > 1 or bool(whole and any(cell.endswith("0") for cell in doubtful))
    if wrong := [cell for cell in doubtful if (_MARKS[usual] in cell) == looks_grouped]:
        small, large = sorted((as_number(wrong[0], mark) for mark in _MARKS), key=abs)
        raise InputError(f"{where}: {wrong[0]} could be {small:g} or {large:g}; set decimal to point or comma")


def _plain_floats(cells: Sequence[str], decimal: Decimal | None) -> list[float] | None:
    """Fifty times as fast, for a column as a program writes it. None for any other."""
    text = "\n".join(cells)
    if any(mark in text for name, mark in _MARKS.items() if name != decimal) or "_" in text or "inf" in text.lower():
        return None
    with suppress(ValueError):
        values = [math.nan if cell in ("", "NA", "n/a") else float(cell) for cell in text.replace(",", ".").split("\n")]
        return values if len(values) == len(cells) else None
    return None


@lru_cache(maxsize=2**16)
def _readings(cell: str) -> tuple[float, float]:
    """With a decimal point, and with a decimal comma. NaN where the cell cannot be read so."""
    text = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("\u2212", "-").replace("\u2013", "-").lower()
    if negative := _ACCOUNTANTS_MINUS.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    by_point, by_comma = (
        float(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", ".")) if _GRAMMARS[name].fullmatch(text) else math.nan
        for name, mark in _MARKS.items()
    )
    return by_point, by_comma


def _undecorated(cell: str) -> tuple[str, str, bool]:
    """The number, its unit, and whether it is only a limit."""
    if is_number(cell) or not (found := _DECORATED.fullmatch(plain_word(cell))) or not is_number(found["number"]):
        return cell, "", False
    return found["number"], found["unit"] or "", bool(found["limit"] or found["plus"])
