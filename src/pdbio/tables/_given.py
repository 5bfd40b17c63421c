"""What a caller from Python hands over, as the cells of one table."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio.errors import InputError
from pdbio.formats.text import TABLE_LABEL, Cells, Label, column_named, read_cells, subject_names
from pdbio.tables._layout import required


class Given:
    """A path, a data frame or an array. A column is given by its name, or by its values, which then join the table."""

    def __init__(self, data: Any, subject: Any) -> None:
        self.source = str(data) if isinstance(data, str | PathLike) else "the data"
        named = subject if isinstance(subject, str) else None
        self.cells = read_cells(Path(data), named) if isinstance(data, str | PathLike) else _cells_of(data)
        if subject is None and not column_named(self.cells, *subject_names(None)):
            raise InputError("subject: name the column that says whose row each is, or give its values")
        self.subject = self.column("subject", subject) if subject is not None else None
        if not all(self.cells[required(list(self.cells), "subject", *subject_names(self.subject))]):
            raise InputError("subject: is empty in some rows")

    def column(self, key: str, given: Any) -> str:
        if isinstance(given, str):
            return required(list(self.cells), key, given)
        values, rows = _texts(pd.Series(np.ravel(given))), len(next(iter(self.cells.values()), []))
        if self.cells and len(values) != rows:
            raise InputError(f"{key}: has {len(values)} values, and the data has {rows} rows")
        self.cells[key] = values
        return key

    def columns(self, key: str, given: Any) -> list[str]:
        """Names, or a data frame or dictionary of values."""
        if isinstance(given, Mapping | pd.DataFrame):
            return [self.column(str(name), values) for name, values in given.items()]
        return [self.column(key, one) for one in listed(given)]

    def label(self, column: Any, case: Any, control: Any) -> Label:
        name = self.column("label", column)
        if case is None and control is not None:
            raise InputError("control: needs case too")
        if case is None:
            label = Label(name, TABLE_LABEL.case, TABLE_LABEL.control)
        else:
            label = Label(name, list(map(str, listed(case))), list(map(str, listed(control))) or None)
        if not {0, 1} <= set(map(label.class_of, values := sorted(set(self.cells[name])))):
            raise InputError(
                f"label: needs cases and controls, and has {', '.join(values[:10])}; say which is the case"
            )
        return label


def listed(given: Any) -> list[Any]:
    return list(given) if pd.api.types.is_list_like(given) else [given] * (given is not None)


def _cells_of(data: Any) -> Cells:
    table = pd.DataFrame(data)
    table = table.reset_index() if any(table.index.names) and table.index.names[0] not in table else table
    names: Sequence[str] = [name if isinstance(name, str) else f"x{name}" for name in table.columns]
    if len(set(names)) < len(names):
        raise InputError("the data: has two columns of one name")
    return {name: _texts(table.iloc[:, at]) for at, name in enumerate(names)}


def _texts(values: pd.Series) -> list[str]:
    return [str(one).strip() for one in values.astype(object).where(values.notna(), "")]
