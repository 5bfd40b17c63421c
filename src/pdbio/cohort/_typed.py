"""A column of the clinic's tables as numbers, days or levels, as its role asks."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.cohort._register import Origin, one_spelling
from pdbio.cohort._roles import AGE, BATCH, DATE, DEVICE, GROUP, ID, SEX, SEXES, SITE
from pdbio.errors import InputError
from pdbio.formats.text import as_number, codes_among, is_number, plain_word, read_dates

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_BAND = re.compile(rf"[^\d]*{_NUMBER}\s*(?:-|\u2013|to|,\s|;)\s*<?{_NUMBER}[^\d]*")
_OPEN_BAND = re.compile(rf"[^\d]*{_NUMBER}[^\d]*")
_BELOW = re.compile(r"<|≤|under|below|less|younger|up to")
_MOSTLY_CLOSED = 0.8
_MOST_LEVELS_SHARE = 0.6  # of the cells; with more, the numbers are no codes


def typed(origin: Origin, cells: Sequence[str], role: str | None) -> pd.Series:
    """Floats, or text with one spelling for each level. A missing cell is NaN in both."""
    where, table = f"{origin.table.name}, column {origin.name}", origin.table
    if role == DATE:
        dates = read_dates(where, cells, table.notation.dates)
        return pd.Series([date.toordinal() if date else np.nan for date in dates], dtype=float)
    if role == SEX:
        return levels_of([SEXES.get(plain_word(cell), cell) for cell in cells])
    are_codes = len(set(cells)) <= _MOST_LEVELS_SHARE * len(cells) or role != BATCH
    if role in (SITE, DEVICE, BATCH, GROUP, ID) and are_codes:
        return levels_of(cells)
    try:
        numbers = table.numbers(origin.name, cells)
        values = np.array(numbers.values)
        bands = [_band(plain_word(word)) for word in set(numbers.words)]
        if role == AGE and (numbers.words or numbers.limits) and np.isfinite(bands).sum() >= len(bands) / 2:
            values = _with_bands(values, cells)
        elif not numbers.fill_the_column:
            return levels_of(cells)
        return pd.Series(values).mask(np.isin(values, codes_among(where, values, table.notation.missing)))
    except InputError:
        if role is None:  # nothing computes with it, so it can stay as it was written
            return levels_of(cells)
        raise


def band_variance(cells: Sequence[str]) -> float | None:
    """How far values scatter within their bands, if nearly all cells are bands with both their ends."""
    bands = [_BAND.fullmatch(word) for word in map(plain_word, cells) if word]
    widths = [as_number(band[2]) - as_number(band[1]) + 1 for band in bands if band]
    return float(np.mean(np.square(widths)) / 12) if len(widths) > _MOSTLY_CLOSED * len(bands) else None


def levels_of(cells: Sequence[str]) -> pd.Series:
    spelling = one_spelling(cells)
    return pd.Series([spelling[cell] or None for cell in cells], dtype="str")


def _with_bands(values: FloatArray, cells: Sequence[str]) -> FloatArray:
    """A band such as `60-69` counts as its middle, and `under 65` as just below 65."""
    bands = {cell: _band(plain_word(cell)) for cell in set(cells)}
    return np.array([value if is_number(cell) else bands[cell] for value, cell in zip(values, cells, strict=True)])


def _band(word: str) -> float:
    if found := _BAND.fullmatch(word):
        return (as_number(found[1]) + as_number(found[2])) / 2
    if found := _OPEN_BAND.fullmatch(word):
        return as_number(found[1]) * (0.99 if _BELOW.search(word) else 1)
    return np.nan
