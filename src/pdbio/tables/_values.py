"""A column's cells as numbers, words or days, however a spreadsheet or a laboratory wrote them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pdbio.errors import InputError
from pdbio.formats.text import MISSING, read_dates

_NO_VALUE = [*(word for word in MISSING if word != "none"), "<na>", "nat", "inf", "-inf", "#div/0!", "#value!", "#num!"]
_MOSTLY_NUMBERS = 0.8
_NUMBER_WITH_SIGNS = r"^[<>≤≥]?=?\s*([-+]?[\d.,' \u00a0\u202f]*\d\.?(?:e[-+]?\d+)?)\s*%?$"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_SURELY_DECIMAL = re.compile(r"-?(0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))")
_SENTINELS = (-9999, -999, -99, 999, 9999)


@dataclass(frozen=True)
class Values:
    """NaN is a missing cell. `note` says what had to be corrected."""

    cells: pd.Series
    note: str = ""

    @property
    def are_numbers(self) -> bool:
        return bool(pd.api.types.is_float_dtype(self.cells))


def has_decimal_commas(columns: Iterable[list[str]]) -> bool:
    """Going by the first rows' cells in which the mark cannot be grouping thousands."""
    marks = [found[2] or found[3] for own in columns for cell in own[:50] if (found := _SURELY_DECIMAL.fullmatch(cell))]
    return marks.count(",") > marks.count(".")


def values_of(cells: pd.Series, decimal_commas: bool = False) -> Values:
    """Numbers if nearly all cells are. A limit such as `<0.1` counts as that number."""
    with suppress(ValueError, TypeError):
        if not decimal_commas:
            return _of_numbers(cells.replace("", np.nan).astype(float), [])
    text = cells.astype(object).fillna("").astype(str).str.normalize("NFKC").str.strip().str.casefold()
    text = text.where(~text.isin(_NO_VALUE))
    signed = text.str.replace("\u2212", "-").str.replace(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", regex=True)
    numbers = _parsed(signed.str.extract(_NUMBER_WITH_SIGNS)[0], decimal_commas)
    words = text[numbers.isna()].dropna()
    is_one_word_for_none = words.nunique() <= 2 and numbers.nunique() > 10
    if numbers.count() < _MOSTLY_NUMBERS * text.count() and not is_one_word_for_none:
        return Values(text.str.rstrip(".").astype(object))
    notes = (
        [f"{len(words)} cell(s) are no number, such as {words.iloc[0]!r}, and count as missing"] if len(words) else []
    )
    if limits := int(text.str.match("[<>≤≥]", na=False).sum()):
        notes.append(f"{limits} limit(s) count as their number")
    return _of_numbers(numbers, notes)


def days_of(cells: list[str]) -> Values:
    """Dates as numbers of days. Only the audit reads them, so an order in doubt is noted and not refused."""
    try:
        dates, note = read_dates("", cells), ""
    except InputError:
        dates = read_dates("", cells, month_first=False)
        note = "the day or the month could come first, and the day was taken; write dates as 2024-02-01"
    return Values(pd.Series([one.toordinal() if one else np.nan for one in dates], dtype=float), note)


def _parsed(text: pd.Series, decimal_commas: bool) -> pd.Series:
    """The mark that cannot be grouping thousands is the decimal one. A lone comma in doubt is taken for decimal."""
    text = text.str.replace(r"[' \u00a0\u202f]", "", regex=True)
    with_comma = text[text.str.contains(",", na=False)]
    groups_thousands = with_comma.str.fullmatch(_GROUPED % "," + r"(\.\d*)?").all() and (
        text.str.contains(r"\.|,.*,", na=False).any() or len(with_comma) < 0.9 * text.count()
    )
    if groups_thousands and not decimal_commas:
        text = text.str.replace(",", "")
    elif len(with_comma) or decimal_commas:
        is_grouped = text.str.fullmatch(_GROUPED % re.escape(".") + r"(,\d*)?", na=False)
        text = text.mask(is_grouped, text.str.replace(".", "")).str.replace(",", ".")
    return pd.to_numeric(text, errors="coerce").astype(float)


def _of_numbers(numbers: pd.Series, notes: list[str]) -> Values:
    """A code such as -999 counts as missing where it lies far from all other values."""
    numbers = numbers.where(np.isfinite(numbers))
    coded = numbers.isin(_SENTINELS)
    if coded.any() and numbers[coded].abs().min() > 3 * numbers[~coded].abs().max():
        notes = [*notes, f"{coded.sum()} cell(s) hold the code {numbers[coded].iloc[0]:g}, and count as missing"]
        numbers = numbers.mask(coded)
    return Values(numbers, "; ".join(notes))
