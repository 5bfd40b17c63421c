"""What a clinic's tables say of people and of their records, as text. Here, and only here, ids are matched."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from pdbio.cohort._roles import DEVICE, RECORD_NAMES, SITE, role_of, role_of_words
from pdbio.errors import InputError
from pdbio.formats.text import (
    UNSTATED,
    Decimal,
    Notation,
    Table,
    id_key,
    is_number,
    plain_name,
    plain_value,
    plain_word,
    refuse_rounded,
)

Row = dict[str, str]  # by the plain name of a column
Loss = tuple[str, str, str]  # a row of exclusions.tsv
_USUAL_NAMES = ("age", "sex", "gender", "device", "scanner", "site", "centre", "center", "hospital", "clinic", "source")


@dataclass(frozen=True)
class Origin:
    """A column's name as written, and its table without the rows."""

    name: str
    table: Table


@dataclass(frozen=True)
class Extract:
    """Some columns of a table, as plain values that a job can be given."""

    name: str
    columns: dict[str, list[str]]
    notation: Notation
    usual_decimal: Decimal

    def of_people(self) -> "Extract":
        """As if each row were said of the person."""
        return replace(self, columns={name: cells for name, cells in self.columns.items() if name != "record"})

    def table(self) -> Table:
        return Table(self.name, self.columns, "subject", self.notation, self.usual_decimal)


@dataclass
class Register:
    """Fill it before asking it. Where two tables fill one cell, the earlier counts."""

    notation: Notation = UNSTATED
    origins: dict[str, Origin] = field(default_factory=dict)
    passed_over: list[Loss] = field(default_factory=list)
    _people: dict[str, Row] = field(default_factory=dict)
    _visits: dict[str, dict[str, Row]] = field(default_factory=dict)
    _spellings: dict[tuple[str, str | None], tuple[str, str]] = field(default_factory=dict)

    def add(self, table: Table, prefix: str = "", may_repeat: bool = False) -> None:
        """A table of people, or of visits if it has the column `record`. `prefix` goes before each id.

        Two rows of one person or visit must agree, unless they `may_repeat`.
        """
        names: dict[str, str] = {}
        for name in (name for name in table.columns if name not in (table.key, "record")):
            if names.setdefault(plain_name(name), name) != name:
                raise InputError(f"{table.name}: has 2 columns named {plain_name(name)}")
        notation = replace(self.notation, decimal=self.notation.decimal or table.decimal)
        without_rows = Table(table.name, {}, notation=notation, usual_decimal=table.usual_decimal)
        self.origins = self.origins | {
            plain: Origin(name, without_rows) for plain, name in names.items() if plain not in self.origins
        }
        self.passed_over += [("", f"{table.name}, line {line}", f"is {what}") for line, what in table.passed_over]
        records: Sequence[str | None] = table.text("record") if "record" in table.columns else [None] * len(table)
        columns = {plain: table.text(name) for plain, name in names.items()}
        seen: dict[tuple[str, str | None], Row] = {}
        for at, (subject, record) in enumerate(zip(table.text(table.key), records, strict=True)):
            refuse_rounded(table.name, subject)
            key = person_key(prefix + subject), record and id_key(record)
            row = {plain: cells[at] for plain, cells in columns.items() if plain_word(cells[at])}
            if seen.setdefault(key, row) is row:
                self._spellings.setdefault(key, (prefix + subject, record or ""))
                self._row_at(*key).update(row | self._row_at(*key))
            elif not may_repeat and _plain(seen[key]) != _plain(row):
                who = " and ".join(dict.fromkeys([self._spellings[key][0], prefix + subject]))
                at_visit = f" at {record}" if record else ""
                raise InputError(f"{table.name}: has two different rows for {who}{at_visit}")

    def add_visits(self, table: Table, prefix: str = "") -> None:
        if (record := table.named(*RECORD_NAMES)) is None:
            raise InputError(f"{table.name}: needs the column record, to say which of a person's records a row is")
        columns = {("record" if name == record else name): cells for name, cells in table.columns.items()}
        self.add(replace(table, columns=columns), prefix)

    def add_people(self, table: Table, prefix: str = "") -> None:
        """A table of people that has a row for each of their visits is one of visits."""
        repeats = len(set(map(person_key, table.text(table.key)))) < len(table)
        if repeats and table.named(*RECORD_NAMES):
            self.add_visits(table, prefix)
        else:
            self.add(
                replace(table, columns={name: table.columns[name] for name in table.columns if name != "record"}),
                prefix,
            )

    def share_visits(self, records: Iterable[tuple[str, str, str]]) -> None:
        """From each subject, visit and record. Several records of one visit all get what is said of it."""
        for subject, visit, record in records:
            rows = self._visits[person_key(subject)]
            rows[id_key(record)] = rows.get(id_key(visit), {}) | rows[id_key(record)]

    def row(self, subject: str, record: str = "") -> Row:
        """What is said of this record goes before what is said of the person."""
        key = person_key(subject)
        return self._people.get(key, {}) | self._visits.get(key, {}).get(id_key(record), {})

    def values(self, subject: str, column: str) -> list[str]:
        """All that a column says of a person: at their visits, or else in their own row."""
        key, column = person_key(subject), plain_name(column)
        at_visits = [row[column] for row in self._visits.get(key, {}).values() if column in row]
        return at_visits or [row[column] for row in [self._people.get(key, {})] if column in row]

    def has_visits(self, subject: str) -> bool:
        return person_key(subject) in self._visits

    def cells(self, column: str) -> list[str]:
        visits = (row for rows in self._visits.values() for row in rows.values())
        return [row[column] for row in (*self._people.values(), *visits) if column in row]

    @property
    def subjects(self) -> list[str]:
        """As the tables first spell them, in their order."""
        return list({key: written for (key, _), (written, _) in reversed(self._spellings.items())}.values())[::-1]

    @cached_property
    def roles(self) -> dict[str, str]:
        """Of the columns that have one, with the usual names first."""
        roles = {}
        for column in sorted(self.origins, key=lambda one: [*_USUAL_NAMES, one].index(one)):
            name, cells = self.origins[column].name, self.cells(column)
            if role := role_of(name, cells.copy) or role_of_words(name, cells):
                roles[column] = role
        return roles

    def extract(self, columns: Iterable[str]) -> list[Extract]:
        """What is said in these columns, for another study of the same people."""
        found, wanted = [], sorted(self.origins.keys() & set(map(plain_name, columns)))
        for name in dict.fromkeys(self.origins[column].table.name for column in wanted):
            own = {column: origin for column in wanted if (origin := self.origins[column]).table.name == name}
            table = next(iter(own.values())).table
            for of_visits in (False, True):
                keys = [key for key in self._spellings if (key[1] is not None) == of_visits]
                cells = {origin.name: [self._row_at(*key).get(one, "") for key in keys] for one, origin in own.items()}
                ids = {"subject": [self._spellings[key][0] for key in keys]}
                ids |= {"record": [self._spellings[key][1] for key in keys]} if of_visits else {}
                if cells := {column: texts for column, texts in cells.items() if any(texts)}:
                    found.append(Extract(name, cells | ids, table.notation, table.usual_decimal))
        return found

    def centre(self, subject: str, record: str = "") -> str:
        """The study site, in one spelling for everyone."""
        return self._level(SITE, subject, record)

    def device(self, subject: str, record: str = "") -> str:
        return self._level(DEVICE, subject, record)

    def without_data(self, records: Iterable[tuple[str, str]], what: str) -> Iterator[Loss]:
        """The tables' rows that none of these records belongs to. `what` such a row lacks."""
        keys = {(person_key(subject), id_key(record)) for subject, record in records}
        people = {person for person, _ in keys}
        for (person, visit), (subject, record) in self._spellings.items():
            if visit is None and person not in people:
                yield subject, "", f"is in the table of people, and has no {what}"
            elif visit is not None and (person, visit) not in keys:
                yield subject, record, f"is in the table of visits, and has no {what}"

    def _row_at(self, person: str, visit: str | None) -> Row:
        if visit is None:
            return self._people.setdefault(person, {})
        return self._visits.setdefault(person, {}).setdefault(visit, {})

    def _level(self, role: str, subject: str, record: str) -> str:
        for column, spelling in self._levels[role].items():
            if cell := self.row(subject, record).get(column) or next(iter(self.values(subject, column)), ""):
                return spelling[cell]
        return ""

    @cached_property
    def _levels(self) -> dict[str, dict[str, dict[str, str]]]:
        return {
            role: {column: one_spelling(self.cells(column)) for column, own in self.roles.items() if own == role}
            for role in (SITE, DEVICE)
        }


def person_key(subject: str) -> str:
    """An id may start with the name of its data set and a full stop."""
    data_set, stop, rest = subject.partition(".")
    return f"{id_key(data_set)}.{id_key(rest)}" if stop and not data_set[-1:].isdecimal() else id_key(subject)


def refuse_respelt(where: str, subjects: Iterable[str]) -> None:
    """Folders and files keep their names, so two spellings there cannot be made one."""
    first: dict[str, str] = {}
    for subject in sorted(set(subjects)):
        if first.setdefault(person_key(subject), subject) != subject:
            raise InputError(
                f"{where}: the ids {first[person_key(subject)]} and {subject} differ only in letter case, spaces or "
                "zeros; spell them alike if they are one person, and else rename one"
            )


def one_spelling(cells: Iterable[str]) -> dict[str, str]:
    """From each cell to the commonest spelling of its level, such as `north` for `North`. Empty for no value."""
    counts, chosen = Counter(cells), {"": ""}
    keys = {cell: plain_value(cell) if is_number(cell) else id_key(plain_value(cell)) for cell in counts}
    return {cell: chosen.setdefault(keys[cell], cell) for cell in sorted(counts, key=lambda one: (-counts[one], one))}


def _plain(row: Row) -> Row:
    return {column: plain_value(cell) for column, cell in row.items()}
