"""Result tables: TSV in which a user's text stays text when a spreadsheet opens it."""

import re
from pathlib import Path

import pandas as pd

_FORMULA_START = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_TEXT_COLUMNS = (
    *("model", "other", "protocol", "subject", "record", "segment", "site", "item", "truth", "predicted", "reason"),
    *("feature", "session", "source", "scanner", "other_subject", "other_item", "group"),
)


def write_tsv(path: Path, table: pd.DataFrame) -> None:
    """Text that would start a formula gets a leading apostrophe, which `read_tsv` removes."""
    _replace_in_text(table, _FORMULA_START, "'").to_csv(path, sep="\t", index=False, lineterminator="\n")


def read_tsv(path: Path) -> pd.DataFrame:
    """Ids such as `007` and `NA` come back as written."""
    as_text = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, sep="\t", dtype=as_text, keep_default_na=False, na_values=[""])
    return _replace_in_text(table, _GUARD, "")


def _replace_in_text(table: pd.DataFrame, pattern: re.Pattern[str], replacement: str) -> pd.DataFrame:
    table = table.copy()
    for column in table.columns.intersection(_TEXT_COLUMNS):
        text = table[column].astype(object).fillna("").astype(str)
        table[column] = text.map({value: pattern.sub(replacement, value) for value in text.unique()}).astype(str)
    return table
