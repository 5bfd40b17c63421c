"""What rules a measure out, however well it responds. The verdict and the choice of measures both go by it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from pdbio.endpoints._intervals import LEVEL
from pdbio.endpoints._rows import Tables
from pdbio.endpoints._trial import Trial

LEAST_ICC = 0.7
_BARRING_SHARE = 0.3  # of the records, at the floor or the ceiling
_MOST_MISSING_SHARE = 0.5
Reason = tuple[str, str]  # what it shares with other measures, and its own figures
CONSTANT: Reason = ("does not vary", "")
_TableRows = dict[str, list[Any]]  # of one measure, by table


def faults_of(trial: Trial, tables: Tables) -> dict[str, list[Reason]]:
    """By measure."""
    rows: dict[str, _TableRows] = {name: defaultdict(list) for name in trial.measures}
    for table in ("coverage", "reliability", "validity", "known_groups"):
        for row in tables[table].itertuples() if table in tables else ():
            rows[row.measure][table].append(row)
    return {name: list(_faults(trial, name, rows[name])) for name in trial.measures}


def _faults(trial: Trial, name: str, rows: _TableRows) -> Iterator[Reason]:
    (reach,) = rows["coverage"]
    if name in trial.facts.ratings:
        yield "looks like a clinical rating", ""
    if trial.measures[name].nunique() < 2:
        yield CONSTANT
        return
    for row in rows["reliability"]:
        # A visit's value is the mean of its records.
        if reach.records_per_visit * row.icc < LEAST_ICC * (1 + (reach.records_per_visit - 1) * row.icc) or row.icc < 0:
            more = f", and {row.records_for_icc_80:.0f} records a visit would give 0.8" * (row.records_for_icc_80 > 0)
            yield "is not reliable enough", f" (ICC {row.icc:.2f}{more})"
    for end, share in (("floor", reach.floor_share), ("ceiling", reach.ceiling_share)):
        if share >= _BARRING_SHARE:
            yield f"often sits at its {end}", f" ({share:.0%} of records)"
    if reach.missing_q_value < LEVEL:
        yield missing_words(trial, reach)
    elif np.mean(np.isnan(trial.measures[name].to_numpy()[trial.is_measured])) > _MOST_MISSING_SHARE:
        yield "is missing in most records", ""
    yield from _validity_faults(rows["validity"], rows["known_groups"])


def _validity_faults(validity: list[Any], groups: list[Any]) -> Iterator[Reason]:
    """One anchor or one set of known groups is enough."""
    tested = [row.anchor for row in validity if np.isfinite([row.p_value, row.within_p_value]).any()]
    tested += dict.fromkeys(row.column for row in groups if np.isfinite(row.p_value))
    if tested and not (any(map(_follows, validity)) or any(row.q_value < LEVEL for row in groups)):
        beyond = " beyond age and sex" if any(row.q_value < LEVEL for row in validity) else ""
        yield f"is not shown to follow {' or '.join(tested)}{beyond}", ""


def _follows(row: Any) -> bool:
    beyond_age = np.isnan(row.rho_adjusted) or (row.adjusted_p_value < LEVEL and row.rho_adjusted * row.rho > 0)
    return bool((row.q_value < LEVEL and beyond_age) or row.within_q_value < LEVEL)


def missing_words(trial: Trial, reach: Any) -> Reason:
    """`reach` is a row of the table of coverage."""
    is_higher = reach.where_missing > reach.where_given
    if reach.missing_with == trial.facts.state_column:
        return f"is missing more often in the state {trial.facts.states[int(is_higher)]}", ""
    figures = f" ({reach.where_missing:.3g} on average, against {reach.where_given:.3g})"
    return f"is missing where {reach.missing_with} is {'higher' if is_higher else 'lower'}", figures
