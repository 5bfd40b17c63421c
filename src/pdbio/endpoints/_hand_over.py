"""One table with a row per record, under names that R, SPSS and Excel take as they are, and its dictionary."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date

import pandas as pd

from pdbio.cohort import DATE, Cohort, Register
from pdbio.endpoints._design import Design
from pdbio.endpoints._trial import Trial
from pdbio.formats.text import plain_name

_MOST_CHARACTERS, _MOST_LISTED_LEVELS = 60, 12  # SPSS takes 64, and a number may follow
_RESERVED = set(
    "all and by eq ge gt le lt ne not or to with "  # in SPSS
    "if else repeat while function for next break true false null inf nan na in".split()
)


def wide_tables(
    trial: Trial, cohort: Cohort, register: Register, design: Design, units: dict[str, str], notes: dict[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`cohort` has the trial's rows in their order."""
    keys = {plain_name(name): key.removesuffix("s") for key, name in reversed(design.columns)}
    columns = [("subject", "subject", trial.records["subject"]), ("record", "record", trial.records["record"])]
    for name, values in cohort.clinic.reset_index(drop=True).items():
        if name in ("subject", "record"):
            continue
        if register.roles.get(name) == DATE:
            values = values.map(lambda day: date.fromordinal(int(day)).isoformat(), na_action="ignore").astype("str")
        role = keys.get(plain_name(name)) or register.roles.get(name, "other")
        if role == "arm":
            values = trial.records["arm"].map(dict(enumerate(trial.facts.arms))).astype("str")
        elif role == "time" and trial.facts.time_unit == design.time:  # a column such as `day` would be one of levels
            values = trial.records["time"]
        columns.append((register.origins[name].name if name in register.origins else name, role, values))
    if design.time and trial.facts.time_unit != design.time:
        columns.append(("years_since_first_record", "time", trial.records["time"]))
    columns += [(name, "measure", values) for name, values in trial.measures.items()]
    names = portable_names(name for name, *_ in columns)
    rows = [
        {"column": portable, "name": name, "role": role, "unit": units.get(name, "")}
        | _description(values)
        | {"notes": notes.get(name, "")}
        for portable, (name, role, values) in zip(names, columns, strict=True)
    ]
    wide = pd.DataFrame({name: _plain(values) for name, (*_, values) in zip(names, columns, strict=True)})
    return wide, pd.DataFrame(rows)


def portable_names(names: Iterable[str]) -> list[str]:
    """Letters, digits, `_` and `.`, from a letter on, and different in more than their letter case."""
    taken: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name.replace("%", "_percent")).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9.]+", "_", letters)[-_MOST_CHARACTERS:].strip("_.")
        stem = stem if stem[:1].isalpha() and stem.lower() not in _RESERVED else f"x{stem[-_MOST_CHARACTERS + 1 :]}"
        portable, number = stem, 1
        while portable.lower() in taken:
            portable = f"{stem}_{(number := number + 1)}"
        taken[portable.lower()] = portable
    return list(taken.values())


def _plain(values: pd.Series) -> pd.Series:
    """Text on one line, and whole numbers without a decimal mark."""
    if not pd.api.types.is_float_dtype(values):
        return values.astype("str").str.replace(r"\s+", " ", regex=True)
    return values.astype("Int64") if not (values % 1 > 0).any() and not values.abs().max() > 2**53 else values


def _description(values: pd.Series) -> dict[str, object]:
    given = values.dropna()
    if pd.api.types.is_float_dtype(values):
        kind, spread = "number", f"from {given.min():.6g} to {given.max():.6g}" if len(given) else ""
    else:
        levels = sorted(set(given))
        kind, spread = "text", ", ".join(levels) if len(levels) <= _MOST_LISTED_LEVELS else f"{len(levels)} different"
    return {"type": kind, "values": spread, "missing": len(values) - len(given)}
