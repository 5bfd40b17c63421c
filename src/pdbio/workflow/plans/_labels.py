"""A study's `label`, checked against its table of people."""

from collections.abc import Collection

from pdbio.cohort import CASE, CLASSES
from pdbio.errors import InputError
from pdbio.formats.text import Label, People, check_legible, plain_name
from pdbio.workflow.configuration import Settings, unknown


def written_label(written: Settings) -> Label:
    control = list(map(str, written["control"])) if "control" in written else None
    return Label(written["column"], list(map(str, written["case"])), control)


def check_label(label: Label, people: People, path: str) -> None:
    columns = dict.fromkeys(column for row in people.values() for column in row)
    if not columns:
        raise InputError(f"label: {path} has no table of people, such as participants.tsv")
    if plain_name(label.column) not in columns:
        raise InputError(f"label: {unknown('column', label.column, columns)}")
    for subject in people:
        check_legible(f"label: {path}, {subject}", label.written(people, subject))
    if both := [value for value in label.control or [] if label.class_of(value) == CASE]:
        raise InputError(f"label: '{both[0]}' is listed as case and as control")


def check_both_classes(label: Label, people: People, subjects: Collection[str]) -> None:
    values = {label.written(people, subject) for subject in subjects}
    for number, name in reversed(list(enumerate(CLASSES))):
        if number not in map(label.class_of, values):
            raise InputError(
                f"label: one class only; nobody with a recording is a {name}. Their {label.column} is "
                f"{', '.join(sorted(values - {''})[:10]) or 'missing; do the ids in the two tables match?'}"
            )
