"""Whose each row of a table of features is, and what the study's tables say of them. It imports nothing heavy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pdbio.cohort import SUBJECT_NAMES, CohortSettings, Extract, Register, person_key
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.text import NoHeader, Notation, Table, id_key, read_table
from pdbio.wide._layout import Columns, Layout, layout_of
from pdbio.wide._long import assumptions_of, made_wide, units_of

_MAX_BYTES = 2**30


@dataclass(frozen=True)
class Reading:
    """`source` is the table's path, or what errors call it. `known` is what other studies know of the same people."""

    source: str
    columns: Columns
    settings: CohortSettings
    participants: str | None = None
    known: list[Extract] = field(default_factory=list)


@dataclass(frozen=True)
class Joined:
    """One source. Its features' names start with `prefix`. Its own `labels` are no features."""

    prefix: str
    labels: list[str] = field(default_factory=list)
    columns: Columns = field(default_factory=Columns)
    notation: Notation = field(default_factory=Notation)


@dataclass(frozen=True)
class People:
    """A subject and a record for each row. `respelt` are the spellings that were taken for an earlier row's id."""

    subjects: list[str]
    records: list[str]
    record_names: list[str]  # as written, without the numbers that tell rows apart
    respelt: dict[str, str]
    register: Register


def open_features(path: Path, columns: Columns, notation: Notation) -> Table:
    return made_wide(_as_written(path, columns, notation))


def units_in(path: Path) -> dict[str, str]:
    """By column. Only pdbio's summary of measures states them."""
    return units_of(_as_written(path, Columns(), Notation())) if path.name == "summary.tsv" else {}


def assumptions_in(path: Path) -> set[tuple[str, str, str]]:
    """Each column and person for whom something was assumed, and what. Only pdbio's own measures say so."""
    if path.name not in ("summary.tsv", "days.tsv"):
        return set()
    return {found for found in assumptions_of(_as_written(path, Columns(), Notation())) if found[2]}


def _as_written(path: Path, columns: Columns, notation: Notation) -> Table:
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}; one table is needed")
    try:
        table = read_table(DataFile(str(path), path), columns.subject_names, notation, max_bytes=_MAX_BYTES)
    except NoHeader as error:
        raise InputError(f"{error}; columns.subject can name the column of people") from error
    if not len(table):
        raise InputError(f"{path}: has no rows under its header")
    return table


def people_in(table: Table, layout: Layout, reading: Reading) -> People:
    """The table of features goes before the tables of visits and of people."""
    spelling: dict[str, str] = {}
    subjects = [spelling.setdefault(person_key(written), written) for written in table.text(table.key)]
    respelt = {one: meant for one, meant in zip(table.text(table.key), subjects, strict=True) if one != meant}
    named = table.text(layout.record) if layout.record else [""] * len(table)
    records = _numbered(subjects, named)
    columns = {name: table.columns[name] for name in layout.of_people} | {table.key: subjects, "record": records}
    register = Register(reading.settings.notation)
    register.add(replace(table, columns=columns, notation=replace(table.notation, decimal=table.decimal)))
    if visits := reading.settings.named_visits(reading.columns.subject_names):
        if layout.record is None:
            raise InputError(f"visits: {table.name} does not say which visit a row is of; name that in columns.record")
        register.add_visits(visits)
    _add_participants(register, reading)
    for extract in reading.known:
        register.add(extract.table(), may_repeat=True)
    register.share_visits(zip(subjects, named, records, strict=True))
    return People(subjects, records, list(named), respelt, register)


def people_beside_sources(reading: Reading, has_table: bool) -> tuple[list[str], Register]:
    """What the own tables of a study with `from` say. Rows without a record's name are of the person."""
    register, subjects, notation = Register(reading.settings.notation), [], reading.settings.notation
    if has_table:
        columns, settings = (
            Columns(reading.columns.subject, reading.columns.record),
            replace(reading.settings, visits=None),
        )
        table = open_features(Path(reading.source), columns, notation)
        people = people_in(
            table, layout := layout_of(table, columns, settings), Reading(reading.source, columns, settings)
        )
        subjects = people.subjects
        is_of_people = layout.record is None and len(set(subjects)) == len(subjects)
        for extract in people.register.extract(people.register.origins):
            register.add((extract.of_people() if is_of_people else extract).table())
    if visits := reading.settings.named_visits(reading.columns.subject_names):
        register.add_visits(visits)
    _add_participants(register, reading)
    return subjects, register


def _add_participants(register: Register, reading: Reading) -> None:
    if reading.participants:
        file = DataFile(reading.participants, Path(reading.participants))
        names = [*reading.columns.subject_names, *SUBJECT_NAMES]
        register.add_people(read_table(file, names, reading.settings.notation))


def _numbered(subjects: list[str], named: Sequence[str]) -> list[str]:
    """Rows of one person that have no name, or the same, get numbers."""
    keys = list(zip(subjects, map(id_key, named), strict=True))
    times, so_far, records = Counter(keys), Counter[tuple[str, str]](), []
    for key, name in zip(keys, named, strict=True):
        so_far[key] += 1
        records.append(name if name and times[key] == 1 else f"{name} {so_far[key]}".strip())
    return records
