"""Each record's outcome, as the cohort table has it."""

import numpy as np
import pandas as pd

from pdbio.cohort._outcome import UNLABELLED, Outcome
from pdbio.cohort._register import Register
from pdbio.cohort._settings import class_of_record
from pdbio.cohort._typed import typed
from pdbio.errors import InputError
from pdbio.formats.text import plain_name

_MOST_BANDS, _PEOPLE_PER_BAND = 10, 5
BANDS = [f"band {number}" for number in range(1, _MOST_BANDS + 1)]


def truths_of(keys: list[tuple[str, str]], register: Register, outcome: Outcome | None) -> pd.DataFrame:
    """`truth` is a class, or a band of people with similar grades, by which folds are dealt. `value` is a grade.

    `why_none` is for those without.
    """
    table = pd.DataFrame([class_of_record(register, outcome, *key) for key in keys], columns=["truth", "why_none"])
    table = table.astype({"truth": int})
    if outcome is None or not outcome.is_graded:
        return table
    column = plain_name(outcome.column)
    cells = [register.row(*key).get(column, "") for key in keys]
    value = pd.Series(map(outcome.grade_of, cells), dtype=float)
    if not outcome.values and any(cells):
        value = typed(register.origins[column], cells, "label")
        if not pd.api.types.is_float_dtype(value):
            raise InputError(f"label: needs numbers, and {outcome.column} has too many words")
    subject = pd.Series([subject for subject, _ in keys])
    means = value.groupby(subject).mean().dropna()
    bands = min(max(len(means) // _PEOPLE_PER_BAND, 1), _MOST_BANDS)
    band = subject.map(np.floor(bands * (means.rank() - 0.5) / max(len(means), 1)))
    return table.assign(truth=band.where(value.notna(), UNLABELLED).astype(int), value=value)
