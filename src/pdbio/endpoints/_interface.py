"""`pdbio.endpoints`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from pdbio.cohort import CohortSettings
from pdbio.endpoints._assessing import assessed
from pdbio.endpoints._design import aims_of, design_of
from pdbio.endpoints._reading import trial_of
from pdbio.endpoints._rows import tables_of
from pdbio.endpoints._selection import selections
from pdbio.endpoints._verdict import Verdict, judge
from pdbio.wide import Columns, Given, Reading, listed
from pdbio.workflow.configuration import settings_of_call
from pdbio.workflow.plans import notation_of

_Names = str | Sequence[str]


@dataclass(frozen=True)
class Endpoints:
    """`verdict` has a `kind`, a `text`, `findings`, `warnings` and `notes`. The tables are as the result files."""

    verdict: Verdict
    measures: pd.DataFrame = field(repr=False)
    reliability: pd.DataFrame = field(repr=False)
    validity: pd.DataFrame = field(repr=False)
    known_groups: pd.DataFrame = field(repr=False)
    contrasts: pd.DataFrame = field(repr=False)
    change: pd.DataFrame = field(repr=False)
    anchor_change: pd.DataFrame = field(repr=False)
    important_change: pd.DataFrame = field(repr=False)
    sample_size: pd.DataFrame = field(repr=False)
    coverage: pd.DataFrame = field(repr=False)
    selection: pd.DataFrame = field(repr=False)
    composite: pd.DataFrame = field(repr=False)
    held_out: pd.DataFrame = field(repr=False)
    wide: pd.DataFrame = field(repr=False)
    dictionary: pd.DataFrame = field(repr=False)
    exclusions: pd.DataFrame = field(repr=False)


def endpoints(
    data: pd.DataFrame | str | PathLike[str],
    *,
    anchors: _Names = (),
    state: str | Mapping[str, Any] | None = None,
    time: str | None = None,
    arm: str | Mapping[str, Any] | None = None,
    subject: str | None = None,
    record: str | None = None,
    order: str | None = None,
    features: _Names = (),
    ignore: _Names = (),
    known_groups: _Names = (),
    only: Mapping[str, Any] | None = None,
    group: str | bool | None = None,
    slowing: float | None = None,
    power: float | None = None,
    duration: float | None = None,
    important_change: Mapping[str, float] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    missing: Sequence[float] | None = None,
    seed: int = 1,
) -> Endpoints:
    """Find which measures are reliable, follow the disease and need the fewest people in a trial.

    Args:
        data: A data frame or a path, with a row for each record. Its columns of numbers are the measures.
        anchors: The columns of clinical ratings. Measures are set beside the first.
        state: A column of `off` and `on`, or `{"column": ..., "levels": [first, second]}`.
        time: The column that says when a record was taken, as a number or a date.
        arm: A column with `placebo`, `control` or `sham`, or `{"column": ..., "control": ...}`.
        subject: The column of people, if it is not `subject`.
        record: The column that names a person's records, if it is not `record` or `visit`.
        order: A column that orders a person's records, where dates and the digits in their names do not.
        features: The measures, if not all columns of numbers are. `*` is any text.
        ignore: Columns that are no measures.
        known_groups: Columns of groups that are known to differ, such as stages.
        only: The values to keep, by column, such as `{"diagnosis": ["pd"]}`.
        group: The column of families, who then share a fold and widen the intervals, or False for none.
        slowing: The share by which the planned trial's treatment is to slow the course; 0.3 by default.
        power: The planned trial's power; 0.8 by default.
        duration: Its length in the unit of `time`; this study's by default.
        important_change: The least change that matters, by anchor, such as `{"updrs3": 4.63}`.
        decimal: `point` or `comma`, where the cells leave that open.
        dates: `day_first` or `month_first`, where the cells leave that open.
        missing: The numbers that stand for no value.
        seed: Seeds the folds in which the best measure and the composite are scored.
    """
    written: dict[str, Any] = {"state": state, "time": time, "arm": arm, "order": order, "only": only, "group": group}
    written |= {"anchors": listed(anchors) or None, "known_groups": listed(known_groups) or None}
    planned = {"slowing": slowing, "power": power, "duration": duration, "important_change": important_change}
    others = {"decimal": decimal, "dates": dates, "missing": missing, "seed": seed}
    settings = settings_of_call({"analysis": "endpoints", **_plain({**written, **planned, **others})})
    design, aims, notation = design_of(settings), aims_of(settings), notation_of(settings)
    table = Given(data, subject, notation).table
    cohort = CohortSettings(None, False, [name for _, name in design.columns], settings.get("group"), None, notation)
    columns = Columns(table.key, record, listed(features), listed(ignore))
    read = trial_of(table, Reading(table.name, columns, cohort), design)
    tables = tables_of([assessed(read.trial, aims), selections(read.trial, aims, seed)])
    verdict, measures = judge(read.trial, tables)
    exclusions = pd.DataFrame(sorted(set(read.found.exclusions)), columns=["subject", "item", "reason"])
    return Endpoints(verdict, measures, **tables, wide=read.wide, dictionary=read.dictionary, exclusions=exclusions)


def _plain(given: Any) -> Any:
    """As YAML would have it, which has no tuples or arrays."""
    if isinstance(given, Mapping):
        return {key: _plain(one) for key, one in given.items()}
    if pd.api.types.is_list_like(given):
        return list(map(_plain, given))
    return given.item() if isinstance(given, np.generic) else given
