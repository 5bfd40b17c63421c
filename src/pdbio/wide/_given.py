"""What a caller from Python hands over, as one table."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from pdbio._wording import unknown
from pdbio.cohort import SUBJECT_NAMES, TABLE_LABEL, Outcome, OutcomeKind, written_outcome
from pdbio.errors import InputError
from pdbio.formats.text import Column, Notation, Table
from pdbio.wide._layout import Columns, required
from pdbio.wide._long import made_wide
from pdbio.wide._people import open_features

_LARGEST_EXACT = 2**53


class Given:
    """A path, a data frame or an array. A column is given by its name, or by its values, which then join the table."""

    def __init__(self, data: Any, subject: Any, notation: Notation) -> None:
        if isinstance(data, str | PathLike):
            self.table = open_features(Path(data), Columns(subject if isinstance(subject, str) else None), notation)
        else:
            self.table = Table("the data", _columns_of(data), notation=notation)
        key = self.table.named(*SUBJECT_NAMES) if subject is None else self.column("subject", subject)
        if key is None:
            raise InputError("subject: name the column that says whose row each is, or give its values")
        if not all(self.table.text(key)):
            raise InputError("subject: is empty in some rows")
        self.table = made_wide(replace(self.table, key=key))

    def column(self, key: str, given: Any) -> str:
        if isinstance(given, str):
            return required(self.table, key, given)
        values = _column_of(pd.Series(np.ravel(given)))
        if self.table.columns and len(values) != len(self.table):
            raise InputError(f"{key}: has {len(values)} values, and the data has {len(self.table)} rows")
        self.table = replace(self.table, columns={**self.table.columns, key: values})
        return key

    def columns(self, key: str, given: Any) -> list[str]:
        """Names, or a data frame or dictionary of values."""
        if isinstance(given, Mapping | pd.DataFrame):
            return [self.column(str(name), values) for name, values in given.items()]
        return [self.column(key, one) for one in listed(given)]

    def group(self, given: Any) -> str | bool | None:
        return given if given is None or given is False else self.column("group", given)

    def label(self, column: Any, case: Any, control: Any, kind: Any, values: Any) -> Outcome:
        name = self.column("label", column)
        if kind not in (None, *get_args(OutcomeKind)):
            raise InputError(f"kind: {unknown('kind', str(kind), get_args(OutcomeKind))}")
        if case is None and control is not None and kind in (None, "binary"):
            raise InputError("control: needs case too")
        if case is None and values is None and kind in (None, "binary"):
            label = replace(TABLE_LABEL, column=name)
        else:
            label = written_outcome(name, kind, listed(case), listed(control), listed(values))
        label.with_classes(self.table.text(name)).check(self.table.text(name), trains=True)
        return label


def listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if pd.api.types.is_list_like(given) else [given]


def _columns_of(data: Any) -> dict[str, Column]:
    table = pd.DataFrame(data)
    table = table.reset_index() if any(table.index.names) and table.index.names[0] not in table else table
    names = [name if isinstance(name, str) else f"x{name}" for name in table.columns]
    if len(set(names)) < len(names):
        raise InputError("the data: has two columns of one name")
    return {name: _column_of(values) for name, (_, values) in zip(names, table.items(), strict=True)}


def _column_of(values: pd.Series) -> Column:
    """A whole number that a float would round is an id, and stays text."""
    if values.dtype.kind == "f" or (values.dtype.kind in "iu" and not values.abs().max() >= _LARGEST_EXACT):
        return values.to_numpy(float, na_value=np.nan)
    return [str(cell).strip() for cell in values.astype(object).where(values.notna(), "")]
