"""Result tables: TSV in which a user's text stays text when a spreadsheet opens it."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

_FORMULA_START = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_SUSPECT_STARTS = tuple("'=+-@\t\r")
_ROWS = 50_000  # at a time, since a week has a million windows and each cell of text is briefly an object
# These may look like numbers. Any other column of text is guarded too.
_TEXT_COLUMNS = (
    *("model", "other", "protocol", "subject", "record", "segment", "site", "item", "truth", "predicted", "reason"),
    *("feature", "session", "source", "scanner", "other_subject", "other_item", "group"),
    *("file", "columns", "notes", "no_interval", "column", "scan", "side", "assumed", "day", "unit"),
    *("region", "t1_session", "review_note", "freesurfer"),
)


def write_tsv(path: Path, tables: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
    """One table, or its parts. Text that would start a formula gets a leading apostrophe, which `read_tsv` removes."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for table in [tables] if isinstance(tables, pd.DataFrame) else tables:
            for first in range(0, max(len(table), 1), _ROWS):
                part = _replace_in_text(table.iloc[first : first + _ROWS], _FORMULA_START, "'")
                part.to_csv(file, sep="\t", index=False, header=not file.tell(), lineterminator="\n")


def read_tsv(path: Path) -> pd.DataFrame:
    """Ids such as `007` and `NA` come back as written."""
    as_text = dict.fromkeys(_TEXT_COLUMNS, str)
    with pd.read_csv(path, sep="\t", dtype=as_text, keep_default_na=False, na_values=[""], chunksize=_ROWS) as parts:
        return pd.concat([_replace_in_text(part, _GUARD, "") for part in parts], ignore_index=True)


def _replace_in_text(table: pd.DataFrame, pattern: re.Pattern[str], replacement: str) -> pd.DataFrame:
    changed = {}
    for name, dtype in zip(table.columns, table.dtypes, strict=True):
        is_number = name in ("truth", "predicted", "day", "session") and dtype.kind in "fi"  # a minus is no formula
        if (name in _TEXT_COLUMNS and not is_number) or dtype.kind == "O":
            cells = table[name].to_numpy(object, na_value="" if name in _TEXT_COLUMNS else None).tolist()
            cells = list(map(str, cells)) if name in _TEXT_COLUMNS else cells
            if suspects := {cell for cell in set(cells) if isinstance(cell, str) and cell.startswith(_SUSPECT_STARTS)}:
                cells = [pattern.sub(replacement, cell) if cell in suspects else cell for cell in cells]
            if suspects or (name in _TEXT_COLUMNS and (dtype != "str" or "" in cells)):
                changed[name] = pd.Series(cells, table.index, dtype=str if name in _TEXT_COLUMNS else object)
    return table.assign(**changed) if changed else table
