"""A trial as numbers: who was recorded when and how, and what was measured and rated."""

from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray, IntArray

Row = dict[str, Any]  # of a result table
CONTROL, NO_ARM = 0, -1
FIRST_STATE, SECOND_STATE = 0, 1
EVERYONE = "all"  # the one group of a study without arms
MOST_OF_THE_STUDY = 0.8  # whoever is followed for less of its length has dropped out
_PARTS = ("records", "measures", "anchors", "groups")


@dataclass(frozen=True)
class Records:
    """An array for each thing that is known of the records, which are in the order of person, time and `order`.

    `state`, `arm` and `device` are numbered levels. An `occasion` is one person at one time in one state, and its
    records are numbered by `repeat`. `time` and `order` are NaN where they are not known.
    """

    person: IntArray
    family: IntArray
    time: FloatArray
    state: IntArray
    arm: IntArray
    device: IntArray
    order: FloatArray
    occasion: IntArray
    repeat: IntArray

    def take(self, rows: BoolArray | IntArray) -> "Records":
        return Records(**{name: values[rows] for name, values in vars(self).items()})

    def families_of(self, people: IntArray | None = None) -> IntArray:
        """The family of each of these people, or else of each who has a record."""
        return self.family[first_rows(self.person) if people is None else np.searchsorted(self.person, people)]


@dataclass(frozen=True)
class Facts:
    """`arms` start with the control. `follow_up` is the study's usual length, or 0 where nobody was seen twice.

    `warnings` concern the whole table. `copies` are measures that equal an earlier one, and `ratings` those
    that seem to be a clinician's. The `guessed` ones rest on an assumed height. `prefix` is the start that the names of
    all measures share, such as their study and body site.
    """

    state_column: str = ""
    states: list[str] = field(default_factory=list)
    arms: list[str] = field(default_factory=lambda: [EVERYONE])
    time_unit: str = ""
    follow_up: float = 0
    copies: list[str] = field(default_factory=list)
    ratings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    prefix: str = ""


@dataclass(frozen=True)
class Trial:
    """All tables have the same rows. `records` has the fields of Records, `subject`, `record`, `age` and `sex`.

    `groups` are the known groups, as text.
    """

    records: pd.DataFrame
    measures: pd.DataFrame
    anchors: pd.DataFrame
    groups: pd.DataFrame
    facts: Facts

    @cached_property
    def arrays(self) -> Records:
        return Records(**{one.name: self.records[one.name].to_numpy() for one in fields(Records)})

    @cached_property
    def is_measured(self) -> BoolArray:
        """A visit may have ratings alone."""
        return np.asarray(self.measures.notna().any(axis=1))

    @cached_property
    def has_repeats(self) -> bool:
        return bool(np.any(np.bincount(self.arrays.occasion, self.is_measured) > 1))

    @cached_property
    def measured_anchors(self) -> dict[str, FloatArray]:
        """NaN at the visits without a measure."""
        return {name: np.where(self.is_measured, values.to_numpy(), np.nan) for name, values in self.anchors.items()}

    @cached_property
    def covariates(self) -> FloatArray:
        """Age and sex, as far as they differ and are known of most people. NaN where one is not."""
        sex = self.records["sex"]
        is_commonest = (sex == sex[sex != ""].mode().get(0)).astype(float).where(sex != "")
        age = self.records["age"].fillna(self.records.groupby("person")["age"].transform("mean"))
        columns = [one for one in (age, is_commonest) if one.nunique() > 1 and one.notna().mean() > 0.5]
        return np.array(columns, float).reshape(len(columns), len(sex)).T

    def take(self, rows: BoolArray) -> "Trial":
        return Trial(**{part: getattr(self, part)[rows].reset_index(drop=True) for part in _PARTS}, facts=self.facts)

    def save(self, path: Path) -> None:
        table = pd.concat([getattr(self, part).add_prefix(f"{part}:") for part in _PARTS], axis=1)
        table.attrs = asdict(self.facts)
        table.to_parquet(path, index=False)


def load_trial(path: Path) -> Trial:
    table = pd.read_parquet(path)
    facts, table.attrs = Facts(**table.attrs), {}
    parts = {
        part: table.filter(regex=f"^{part}:").rename(columns=lambda name: name.partition(":")[2]) for part in _PARTS
    }
    return Trial(**parts, facts=facts)


def numbered(*labels: Any) -> IntArray:
    """From 0 without gaps, for each combination of these labels, in their sorted order."""
    places = np.unique(labels[0], return_inverse=True)[1]
    for label in labels[1:]:
        levels, own = np.unique(label, return_inverse=True)
        places = np.unique(places * len(levels) + own, return_inverse=True)[1]
    return places


def means_of(group: IntArray, values: Any) -> FloatArray:
    """`group` is numbered from 0 without gaps."""
    return np.bincount(group, values) / np.bincount(group)


def first_rows(group: IntArray) -> IntArray:
    return np.unique(group, return_index=True)[1]


def spans_of(person: IntArray, time: FloatArray) -> FloatArray:
    """How long each person was followed. Their rows are together, and in the order of time."""
    starts = first_rows(person)
    return np.maximum.reduceat(time, starts) - time[starts] if len(starts) else np.zeros(0)
