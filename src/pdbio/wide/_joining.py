"""Several sources' measures of the same people as one table of features."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pdbio.cohort import Extract, person_key
from pdbio.errors import InputError
from pdbio.formats.text import Column, Table, id_key, plain_name
from pdbio.wide._features import features_of
from pdbio.wide._ids import find_ids
from pdbio.wide._layout import FEATURE, layout_of
from pdbio.wide._people import Joined, Reading, open_features, people_in

_Key = tuple[str, str]  # a person and a record, as all their spellings share them


@dataclass(frozen=True)
class _Part:
    """`features` has a row for each of `keys`. `names` are the same as they are written."""

    features: pd.DataFrame
    keys: list[_Key]
    names: list[tuple[str, str]]
    known: list[Extract]


def joined_table(
    sources: list[Joined], files: list[Path], reading: Reading, rated: Sequence[str] = ()
) -> tuple[Table, Reading]:
    """A row for each record that the sources share a name for, or else for those of the first.

    A source that names its records otherwise gives each of a person's rows their median. Anyone may lack a source.
    The `rated` columns, like the label, hold only at the visits where they were written down.
    """
    parts = [_part(source, file, reading) for source, file in zip(sources, files, strict=True)]
    label = reading.settings.label
    labels = set(map(plain_name, [*rated, label.column] if label else rated))
    visits = {
        key for own in reading.known if labels.intersection(map(plain_name, own.columns)) for key in _keys_of(own)
    }
    named = [{key for key in part.keys if key[1]} for part in parts]
    leading = visits if any(visits & own for own in named) else next(filter(None, named), set())
    by_record = [not leading.isdisjoint(own) for own in named]
    rows: dict[_Key, tuple[str, str]] = {}
    for part in (part for part, is_matched in zip(parts, by_record, strict=True) if is_matched):
        rows = dict(zip(part.keys, part.names, strict=True)) | rows
    people = {person for person, _ in rows}
    for part in parts:
        rows |= {
            (key[0], ""): (name[0], "") for key, name in zip(part.keys, part.names, strict=True) if key[0] not in people
        }
    columns: dict[str, Column] = {
        "subject": [one for one, _ in rows.values()],
        "record": [one for _, one in rows.values()],
    }
    for part, is_matched in zip(parts, by_record, strict=True):
        own, wanted = ([str(key) if is_matched else key[0] for key in keys] for keys in (part.keys, rows))
        columns |= {
            name: values.to_numpy(float) for name, values in part.features.groupby(own).median().reindex(wanted).items()
        }
    known = [
        _fitted_to(extract, set(rows), labels)
        for extract in (*reading.known, *(one for part in parts for one in part.known))
    ]
    settings = replace(reading.settings, visits=None)
    own_columns = replace(reading.columns, subject=None, record=None)
    return Table(reading.source, columns, "subject"), Reading(reading.source, own_columns, settings, None, known)


def _part(source: Joined, file: Path, reading: Reading) -> _Part:
    settings = replace(reading.settings, visits=None, notation=source.notation)
    if file.suffix == ".parquet":
        stored = pd.read_parquet(file)
        names = list(zip(stored.pop("subject"), stored.pop("record"), strict=True))
        return _Part(stored.add_prefix(source.prefix), list(map(_key, names)), names, [])
    table = open_features(file, source.columns, source.notation)
    layout = layout_of(table, source.columns, settings)
    people = people_in(table, layout, Reading(str(file), source.columns, settings))
    labels = set(map(plain_name, source.labels))
    found = features_of(
        table, [name for name, role in layout.roles.items() if role == FEATURE and plain_name(name) not in labels]
    )
    features = found.without(list(find_ids(found, pd.Series(people.subjects)))).as_numbers([])
    names = list(zip(people.subjects, people.record_names, strict=True))
    known = people.register.extract([*people.register.roles, *settings.confounds]) if source.prefix else []
    return _Part(features.add_prefix(source.prefix), list(map(_key, names)), names, known)


def _fitted_to(extract: Extract, rows: set[_Key], labels: set[str]) -> Extract:
    """What is said of visits that are none of these rows is said of the person."""
    if not rows.isdisjoint(keys := _keys_of(extract)) or not keys:
        return extract
    for label, cells in (pair for pair in extract.columns.items() if plain_name(pair[0]) in labels):
        if len({(key[0], cell) for key, cell in zip(keys, cells, strict=True) if cell}) > len({key[0] for key in keys}):
            raise InputError(
                f"{extract.name}: gives {label} for records such as {keys[0][1]}, and no source under from names its "
                "records so"
            )
    return extract.of_people()


def _keys_of(extract: Extract) -> list[_Key]:
    return list(map(_key, zip(extract.columns["subject"], extract.columns.get("record", []), strict=False)))


def _key(name: tuple[str, str]) -> _Key:
    return person_key(name[0]), id_key(name[1])
