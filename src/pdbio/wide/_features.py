"""A table's features as numbers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray
from pdbio._wording import counted
from pdbio.formats.text import Table, codes_among, may_be_coded, plain_word


@dataclass(frozen=True)
class Features:
    """Both tables have a row for each of the table's. NaN is a missing cell. `notes` say what was corrected."""

    numbers: pd.DataFrame
    words: pd.DataFrame
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def empty(self) -> pd.DataFrame:
        return pd.concat([self.numbers.isna(), self.words.isna()], axis=1)

    def take(self, rows: BoolArray | pd.Index) -> "Features":
        return replace(self, numbers=self.numbers.loc[rows], words=self.words.loc[rows])

    def without(self, names: Sequence[str]) -> "Features":
        numbers, words = (part.drop(columns=list(names), errors="ignore") for part in (self.numbers, self.words))
        return replace(self, numbers=numbers, words=words)

    def as_numbers(self, needed: Sequence[str]) -> pd.DataFrame:
        """A column of words becomes one column `name=word` for each word, also for those that are only `needed`."""
        parts = [self.numbers]
        for name, cells in self.words.items():
            lent = {feature.removeprefix(f"{name}=") for feature in needed if feature.startswith(f"{name}=")}
            marks = {f"{name}={word}": cells == word for word in sorted({*cells.dropna(), *lent})}
            parts.append(pd.DataFrame(marks, cells.index, dtype=float).where(cells.notna(), axis=0))
        return pd.concat(parts, axis=1)


def features_of(table: Table, names: list[str]) -> Features:
    numbers: dict[str, Sequence[float] | FloatArray] = {}
    words, notes = {}, defaultdict[str, list[str]](list)
    for name in names:
        if isinstance(cells := table.columns[name], np.ndarray):
            numbers[name] = cells
            continue
        if not (found := table.numbers(name)).fill_the_column:
            words[name] = [plain_word(cell) or None for cell in cells]
            continue
        numbers[name] = np.array(found.values)
        if found.words:
            notes[name].append(
                f"no number, and so missing: {counted(len(found.words), 'cell')}, such as {found.words[0]!r}"
            )
        if found.limits:
            notes[name].append(f"a limit counts as its number in {counted(found.limits, 'cell')}")
    values = np.array(list(numbers.values()), float).reshape(len(numbers), len(table))
    values[np.isinf(values)] = np.nan
    numeric = list(numbers)
    for at in np.flatnonzero(may_be_coded(values, table.notation.missing).any(axis=1)):
        name = numeric[at]
        for code in codes_among(f"{table.name}, column {name}", values[at], table.notation.missing):
            notes[name].append(
                f"the code {code:g} counts as missing in {counted(int(np.sum(values[at] == code)), 'cell')}"
            )
            values[at, values[at] == code] = np.nan
    return Features(
        pd.DataFrame(values.T, columns=numeric, copy=False),
        pd.DataFrame(words, pd.RangeIndex(len(table)), dtype=object),
        {name: "; ".join(said) for name, said in notes.items()},
    )
