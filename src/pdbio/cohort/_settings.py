"""What a study says of its cohort, and the tables that describe it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pdbio._wording import unknown
from pdbio.cohort._outcome import UNLABELLED, Outcome
from pdbio.cohort._register import Register
from pdbio.cohort._roles import SUBJECT_NAMES
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot
from pdbio.formats.sensors import import_format
from pdbio.formats.text import UNSTATED, Notation, Table, find_table, plain_name, read_table


@dataclass(frozen=True)
class CohortSettings:
    """`visits` is the path of a table. `group` is a column's name, False for none, or None to look for one.

    A study that `trains` leaves out those without a label.
    """

    label: Outcome | None = None
    trains: bool = True
    confounds: list[str] = field(default_factory=list)
    group: str | bool | None = None
    visits: str | None = None
    notation: Notation = UNSTATED

    def named_visits(self, keys: Iterable[str] = ()) -> Table | None:
        if self.visits is None:
            return None
        return read_table(DataFile(self.visits, Path(self.visits)), [*keys, *SUBJECT_NAMES], self.notation)


def register_of_sensors(readers: Mapping[str, tuple[str, str]], settings: CohortSettings) -> Register:
    """`readers` has each data set's format module and path, by the prefix of its ids. The study's own has none."""
    register = Register(settings.notation)
    for prefix, (reader, path) in readers.items():
        module, root = import_format(reader), DataRoot(Path(path))
        if hasattr(module, "list_people"):
            for table in module.list_people(root):
                register.add(table, prefix, may_repeat=getattr(module, "REPEATS_PEOPLE", False))
        elif file := find_table(root, "participants"):
            register.add_people(read_table(file, SUBJECT_NAMES), prefix)
        if not prefix and (visits := settings.named_visits()):
            register.add_visits(visits)
        elif file := find_table(root, "visits"):
            register.add_visits(read_table(file, SUBJECT_NAMES), prefix)
    return register


def class_of_person(register: Register, label: Outcome | None, subject: str) -> tuple[int, str]:
    """A person's class, and why they have none. Where that changes between their records, it is one of them."""
    if label is None:
        return UNLABELLED, "has no label"
    written = register.values(subject, label.column)
    classes = set(map(label.class_of, written))
    if label.per_record or label.is_graded:
        classes = {max(classes, default=UNLABELLED)}
    if len(classes) > 1:
        return UNLABELLED, f"has rows with different labels; {label.column} is {' and '.join(sorted(set(written)))}"
    return min(classes, default=UNLABELLED), label.why_none("".join(written[:1]))


def class_of_record(register: Register, label: Outcome | None, subject: str, record: str) -> tuple[int, str]:
    """A person's class holds at all their visits. A grade or a state holds only where it was taken."""
    if label is None or not (label.per_record or label.is_graded):
        return class_of_person(register, label, subject)
    written = register.row(subject, record).get(plain_name(label.column), "")
    return label.class_of(written), label.why_none(written)


def check_label(register: Register, label: Outcome, subjects: Iterable[str], where: str, trains: bool) -> None:
    if not register.origins:
        raise InputError(f"label: {where} has no table of people, such as participants.tsv")
    require_column(register, "label", label.column)
    label.check((cell for subject in subjects for cell in register.values(subject, label.column)), trains)


def has_values_of(register: Register, label: Outcome, subjects: Iterable[str]) -> bool:
    """Whether a format's usual label applies."""
    cells = {cell for subject in subjects for cell in register.values(subject, label.column)}
    return any(label.class_of(cell) != UNLABELLED for cell in cells)


def require_column(register: Register, key: str, name: str) -> str:
    if plain_name(name) not in register.origins:
        raise InputError(f"{key}: {unknown('column', name, register.origins)}")
    return plain_name(name)
