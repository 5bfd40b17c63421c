"""From the cells of a study's records to the numbered people, times, states and arms of its trial."""

import numpy as np
import pandas as pd

from pdbio.cohort import Cohort, Inventory, person_key
from pdbio.endpoints._cells import Cells, arms_of, order_of, states_of, times_of
from pdbio.endpoints._design import Design
from pdbio.endpoints._trial import EVERYONE, NO_ARM, Facts, Trial, numbered, spans_of
from pdbio.formats.text import id_key, plain_name
from pdbio.learning import first_twins

_MOST_DEVICES = 6  # with more, the column is taken for the serial numbers of like devices
_USUAL_LENGTH_QUANTILE = 0.75  # of people's spans, so that dropout does not shorten it


def arranged(
    measures: pd.DataFrame, cohort: Cohort, cells: Cells, design: Design, relatives: list[tuple[str, str]]
) -> tuple[Trial, Cohort]:
    """The first three have the same rows. The cohort comes back in the order of the trial's."""
    records = cohort.records[["subject", "record", "age", "sex", "device"]].copy()
    head = first_twins(pd.DataFrame(relatives, columns=["subject", "other_subject"]))
    records["person"] = numbered([person_key(subject) for subject in cells.subjects])
    records["family"] = numbered([person_key(head.get(subject, subject)) for subject in cells.subjects])
    records["time"], unit = times_of(cells, design.time) if design.time else (np.nan, "")
    records["state"], states = states_of(cells, design.state, design.levels) if design.state else (0, [])
    records["arm"], arms = arms_of(cells, design.arm, design.control) if design.arm else (0, [EVERYONE])
    records["order"] = order_of(cells, design.order, {plain_name(design.state or "")})
    devices = records["device"].to_numpy(str)
    records["device"] = numbered(devices) if len(set(devices)) <= _MOST_DEVICES else 0
    # A record whose time is missing shares it with no other.
    alone = np.arange(1, len(records) + 1) * (records["time"].isna().to_numpy() & bool(design.time))
    records["occasion"] = numbered(records["person"], records["time"], records["state"], alone)
    records = records.assign(
        name=list(map(id_key, cells.names)),
        **{f"anchor:{name}": cells.numbers("anchors", name) for name in design.anchors},
        **{f"group:{name}": cells.levels("known_groups", name).to_numpy() for name in design.known_groups},
    ).sort_values(["occasion", "order", "name"], kind="stable")
    cohort, measures = cohort.take(records.index), measures.loc[records.index].reset_index(drop=True)
    records = records.drop(columns="name").reset_index(drop=True)
    anchors = pd.DataFrame({name: records.pop(f"anchor:{name}") for name in design.anchors}, records.index)
    groups = pd.DataFrame(
        {name: records.pop(f"group:{name}") for name in design.known_groups}, records.index, dtype="str"
    )
    is_measured = measures.notna().any(axis=1)
    records["repeat"] = is_measured.groupby(records["occasion"]).cumsum() - 1
    facts = Facts(design.state or "", states, arms, unit, _usual_length(records[is_measured]), _copies_among(measures))
    return Trial(records, measures, anchors, groups, facts), cohort


def note_unplaced(trial: Trial, design: Design, found: Inventory) -> None:
    records = trial.records[trial.is_measured]
    for row in records[records["time"].isna()].itertuples() if design.time else ():
        found.exclude(row.subject, row.record, f"has no {design.time}, and counts neither in reliability nor in change")
    for subject in set(records["subject"][records["arm"] == NO_ARM]):
        found.exclude(subject, "", f"has no {design.arm}, and does not count in change")


def _usual_length(records: pd.DataFrame) -> float:
    timed = records.dropna(subset="time")
    spans = spans_of(timed["person"].to_numpy(), timed["time"].to_numpy())
    return float(np.quantile(spans[spans > 0], _USUAL_LENGTH_QUANTILE, method="lower")) if spans.any() else 0


def _copies_among(measures: pd.DataFrame) -> list[str]:
    """A visit's measure equals its task's, where only one task gives it."""
    contents = pd.Series({name: pd.util.hash_pandas_object(values).sum() for name, values in measures.items()})
    return list(contents.index[contents.duplicated()])
