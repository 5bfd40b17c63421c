"""The columns that a study names, as times, levels and numbers. What could be read in two ways is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio._wording import unknown
from pdbio.cohort import DATE, ORDER, RECORD_NAMES, Origin, Register, level_key, levels_of, role_of_words, typed
from pdbio.endpoints._trial import NO_ARM
from pdbio.errors import InputError
from pdbio.formats.text import Table, plain_name, plain_word, read_dates, words_of

_DAYS_A_YEAR = 365.25
USUAL_STATES = ["off", "on"]
USUAL_CONTROLS = {"placebo", "control", "sham"}
_MOST_LEVELS = 12


@dataclass(frozen=True)
class Cells:
    """What the clinic's tables say of each record. `names` are the records' own, and `name_column` holds those."""

    register: Register
    subjects: list[str]
    rows: list[dict[str, str]]
    names: list[str]
    name_column: str | None
    other_columns: list[str]  # of the table of measures, to suggest after a misspelling

    def take(self, rows: Sequence[int]) -> "Cells":
        kept: dict[str, Any] = {
            name: [getattr(self, name)[row] for row in rows] for name in ("subjects", "rows", "names")
        }
        return replace(self, **kept)

    def text(self, key: str, name: str) -> tuple[Origin, list[str]]:
        if origin := self.register.origins.get(plain_name(name)):
            return origin, [row.get(plain_name(name), "") for row in self.rows]
        if plain_name(name) in (plain_name(self.name_column or ""), "record") and any(self.names):
            return Origin(name, Table("the records", {}, notation=self.register.notation)), self.names
        if plain_name(name) in RECORD_NAMES and any(self.names):
            raise InputError(f"{key}: no column is called {name}; for the one that names the records, write record")
        raise InputError(f"{key}: {unknown('column', name, [*self.register.origins, *self.other_columns])}")

    def numbers(self, key: str, name: str) -> FloatArray:
        values = typed(*self.text(key, name), key)
        if not pd.api.types.is_float_dtype(values):
            advice = "; for groups, use known_groups" if key == "anchors" else ""
            raise InputError(f"{key}: {name} holds words, such as {values.dropna().iloc[0]!r}, and not numbers{advice}")
        return np.asarray(values.replace([np.inf, -np.inf], np.nan), float)

    def moments(self, key: str, name: str) -> tuple[FloatArray, bool]:
        """The numbers, or the days of the dates, and whether they are dates. No word is passed over."""
        origin, cells = self.text(key, name)
        are_dates = DATE in (self.register.roles.get(plain_name(name)), role_of_words(name, cells))
        if are_dates:
            dates = read_dates(f"{origin.table.name}, column {name}", cells, origin.table.notation.dates)
            values = np.array([date.toordinal() if date else np.nan for date in dates], float)
            words = [cell for cell, date in zip(cells, dates, strict=True) if plain_word(cell) and not date]
        elif not (words := origin.table.numbers(name, cells).words):
            values = self.numbers(key, name)
        if words:
            raise InputError(
                f"{key}: {name} holds {words[0]!r}; give every record a date, or a number such as the months since "
                "the first visit"
            )
        if np.isnan(values).all():
            raise InputError(f"{key}: {name} is empty for all records")
        return values, are_dates

    def levels(self, key: str, name: str) -> pd.Series:
        """One spelling for each level, and NaN for none."""
        written = levels_of(self.text(key, name)[1])
        spelling: dict[str, str] = {}
        found = written.map({one: spelling.setdefault(_key(one), one) for one in written.dropna().unique()})
        if key != "only" and len(spelling) > _MOST_LEVELS:
            raise InputError(f"{key}: {name} has {len(spelling)} different values, and may have {_MOST_LEVELS}")
        return found.astype("str")

    def holds(self, name: str, wanted: Sequence[str]) -> BoolArray:
        """For the key `only`. What is said at one visit alone, as a diagnosis is, holds for the person."""
        levels = self.levels("only", name)
        if levels.groupby(self.subjects).nunique().max() == 1:
            levels = levels.groupby(self.subjects).transform("first")
        return np.asarray(levels.isin([_level("only", name, levels, one) for one in wanted]))


def times_of(cells: Cells, name: str) -> tuple[FloatArray, str]:
    """With their unit. Dates become the years since each person's first."""
    values, are_dates = cells.moments("time", name)
    if not are_dates:
        return values, name
    return (values - pd.Series(values).groupby(cells.subjects).transform("min").to_numpy()) / _DAYS_A_YEAR, "year"


def states_of(cells: Cells, name: str, wanted: list[str]) -> tuple[IntArray, list[str]]:
    """The two states to contrast are numbered 0 and 1. Any other, and an empty cell, is a state of its own."""
    levels = cells.levels("state", name)
    if not wanted and set(USUAL_STATES) != set(map(plain_word, levels.dropna().unique())):
        listed = ", ".join(sorted(levels.dropna().unique())) or "nothing"
        raise InputError(f"state: {name} holds {listed}; say with levels which two to contrast, and in which order")
    states = [_level("state.levels", name, levels, one) for one in wanted or USUAL_STATES]
    if states[0] == states[1]:
        raise InputError(f"state.levels: names {states[0]} twice")
    every = [*states, *sorted(set(levels.fillna("")) - set(states))]
    return np.asarray(pd.Index(every).get_indexer(levels.fillna(""))), states


def arms_of(cells: Cells, name: str, control: str | None) -> tuple[IntArray, list[str]]:
    """The control is numbered 0. An arm that is given at one visit holds at all."""
    levels = cells.levels("arm", name)
    if (counts := levels.groupby(cells.subjects).nunique()).max() > 1:
        raise InputError(f"arm: {counts.idxmax()} is in two arms; for a crossover, name {name} under state")
    present = sorted(levels.dropna().unique())
    if control is None:
        if len(usual := [one for one in present if plain_word(one) in USUAL_CONTROLS]) != 1:
            raise InputError(
                f"arm: {name} holds {', '.join(present) or 'nothing'}; say with control which is untreated"
            )
        control = usual[0]
    control = _level("arm.control", name, levels, control)
    arms = [control, *(one for one in present if one != control)]
    filled = levels.groupby(cells.subjects).transform("first")
    return filled.map({one: number for number, one in enumerate(arms)}).fillna(NO_ARM).to_numpy(int), arms


def order_of(cells: Cells, name: str | None, others: set[str]) -> FloatArray:
    """Ranks, by the column `name`, or else by dates, by columns such as `trial`, and by the digits in records' names.

    `others` are columns that have another use. Records that nothing tells apart share a rank.
    """
    if name:
        return cells.moments("order", name)[0]
    keys = []
    for wanted in (DATE, ORDER):
        for column in (one for one, role in cells.register.roles.items() if role == wanted and one not in others):
            origin, written = cells.text("order", column)
            keys += _complete(cells, _instants(origin, written) if wanted == DATE else _digits(written))
    keys += _complete(cells, _digits(cells.names))
    if not keys:
        return np.zeros(len(cells.names))
    combined = list(zip(*keys, strict=True))
    ranks = {key: rank for rank, key in enumerate(sorted(set(combined)))}
    return np.array([ranks[key] for key in combined], float)


def looks_like_time(name: str, role: str | None) -> bool:
    units = {"time", "timepoint", *(unit + end for unit in ("day", "week", "month", "year") for end in ("", "s"))}
    beside = {"study", "visit", "since", "from", "baseline", "follow", "up", "followup", "in", "test", "number"}
    words = set(words_of(name))
    return role == DATE or (bool(words & units) and words <= units | beside and plain_name(name) not in RECORD_NAMES)


def _complete(cells: Cells, key: list[tuple[float, ...]]) -> list[list[tuple[float, ...]]]:
    """A key that some of a person's records lack says nothing of that person."""
    lacking = {subject for subject, own in zip(cells.subjects, key, strict=True) if not own}
    return [[() if subject in lacking else own for subject, own in zip(cells.subjects, key, strict=True)]]


def _digits(written: Sequence[str]) -> list[tuple[float, ...]]:
    return [tuple(map(float, re.findall(r"^-?\d+\.\d+$|^-\d+$|\d+", cell))) for cell in written]


def _instants(origin: Origin, written: Sequence[str]) -> list[tuple[float, ...]]:
    dates = read_dates(f"{origin.table.name}, column {origin.name}", written, origin.table.notation.dates)
    return [tuple(date.timetuple()[:6]) if date else () for date in dates]


def _key(written: str) -> str:
    return level_key(written) if len(plain_word(written)) > 1 else plain_word(written)


def _level(key: str, name: str, levels: pd.Series, wanted: str) -> str:
    """As the table spells it. YAML makes False of `off`."""
    present = list(levels.dropna().unique())
    for same in (plain_word, level_key, lambda one: plain_name(level_key(one))):
        if found := [one for one in present if same(one) == same(wanted)]:
            return str(found[0])
    raise InputError(f"{key}: in the column {name}, {unknown('value', wanted, sorted(present))}")
