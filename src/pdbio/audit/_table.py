"""The rows of audit.tsv."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from pdbio.storage import write_tsv

Row = dict[str, Any]
_COLUMNS = ["model", "check", "group", "metric", "value", "ci_low", "ci_high", "p_value", "n", "no_interval"]
CONFOUNDS = {
    "age_sex": "age and sex",
    "device_site": "device or site",
    "records": "the number of records",
    "all": "all of these together",
}


def write_audit(path: Path, rows: Iterable[Row]) -> None:
    write_tsv(path, pd.DataFrame(list(rows), columns=_COLUMNS).round(6))


def find(audit: pd.DataFrame, check: str, group: str, model: str = "") -> Row | None:
    found = audit[(audit["check"] == check) & (audit["group"] == group) & (audit["model"] == model)]
    return found.iloc[0].to_dict() if len(found) else None


def with_interval(row: Row, signed: bool = False) -> str:
    value, low, high = (format(row[key], "+.2f" if signed else ".2f") for key in ("value", "ci_low", "ci_high"))
    return value if pd.isna(row["ci_low"]) else f"{value} ({low} to {high})"
