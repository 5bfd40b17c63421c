"""What a table of features says of each person. It imports nothing heavy."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

from pdbio.formats.text import (
    Cells,
    Label,
    People,
    column_named,
    plain_name,
    plain_value,
    read_cells,
    subject_names,
    with_ids_of,
)
from pdbio.tables._layout import required


def subjects_of(cells: Cells, subject: str | None) -> list[str]:
    return cells[required(list(cells), "columns.subject", *subject_names(subject))]


def people_in(cells: Cells, subject: str | None, names: Collection[str]) -> People:
    """Of the columns with these `names`, each person's commonest value."""
    subjects = subjects_of(cells, subject)
    people: People = {one: {} for one in subjects}
    for name in names:
        for (one, value), _ in Counter(zip(subjects, cells[name], strict=True)).most_common():
            if not plain_value(people[one].get(plain_name(name), "")):
                people[one][plain_name(name)] = value
    return people


def with_participants(people: People, participants: Path | None, subject: str | None) -> People:
    """The table of features goes first."""
    if participants is None:
        return people
    cells = read_cells(participants, subject)
    names = [name for name in cells if name != column_named(cells, *subject_names(subject))]
    listed = with_ids_of(people_in(cells, subject, names), people)
    return {
        one: listed.get(one, {}) | {key: value for key, value in own.items() if value} for one, own in people.items()
    }


def with_two_labels(cells: Cells, subject: str | None, label: Label | None) -> set[str]:
    """Those whose rows put them in different classes."""
    if label is None or not (name := column_named(cells, label.column)):
        return set()
    pairs = {
        (one, value) for one, value in zip(subjects_of(cells, subject), cells[name], strict=True) if plain_value(value)
    }
    counts = Counter(one for one, _ in {(one, label.class_of(value)) for one, value in pairs})
    return {one for one, count in counts.items() if count > 1}
