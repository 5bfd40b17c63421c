"""Which column of a table of features is what, as far as names and settings tell. It imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import partial

from pdbio.cohort import (
    CONFOUND,
    CONFOUND_ROLES,
    GROUP,
    ID,
    LABEL,
    OF_THE_DISEASE,
    RECORD_NAMES,
    SUBJECT_NAMES,
    CohortSettings,
    role_of,
    role_of_words,
)
from pdbio.errors import InputError
from pdbio.formats.text import Table, is_number

SUBJECT, RECORD, FEATURE, IGNORED = "subject", "record", "feature", "ignored"


@dataclass(frozen=True)
class Columns:
    """A study's `columns`. In the lists, `*` is any text."""

    subject: str | None = None
    record: str | None = None
    features: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    trusted: list[str] = field(default_factory=list)

    @property
    def subject_names(self) -> Sequence[str]:
        return [self.subject] if self.subject else SUBJECT_NAMES


@dataclass(frozen=True)
class Layout:
    """Each column's role. The cohort gets those `of_people`, also where a model gets them too."""

    roles: dict[str, str]
    of_people: list[str]
    record: str | None


def layout_of(table: Table, columns: Columns, settings: CohortSettings) -> Layout:
    """Each rule overrules those before it."""
    found = {name: role for name in table.columns if (role := _role_by_itself(table, name))}
    found |= {name: CONFOUND for name in map(table.named, settings.confounds) if name}
    if settings.label:
        found |= dict.fromkeys(filter(settings.label.is_confounded_by, table.columns), CONFOUND)
    if isinstance(settings.group, str) and (group := table.named(settings.group)):
        found.setdefault(group, GROUP)
    roles = dict.fromkeys(table.columns, IGNORED if columns.features else FEATURE) | found
    listed = matching(table, columns.features, "features")
    # A pattern is not meant to catch ids.
    roles |= {name: FEATURE for name in listed if found.get(name) not in (ID, GROUP) or name in columns.features}
    roles |= dict.fromkeys(matching(table, columns.ignore, "ignore"), IGNORED)
    record = required(table, "columns.record", columns.record) if columns.record else table.named(*RECORD_NAMES)
    label = table.named(settings.label.column) if settings.label else None
    roles |= {name: role for name, role in ((record, RECORD), (label, LABEL), (table.key, SUBJECT)) if name}
    # To ignore a confound keeps it from the models, and not from the audit.
    kept = [name for name in found if roles[name] != IGNORED or found[name] in (CONFOUND, GROUP)]
    of_people = [name for name in dict.fromkeys([*kept, label]) if name and roles[name] != SUBJECT]
    return Layout(roles, [name for name in of_people if name != record or name == label], record)


def matching(table: Table, patterns: Sequence[str], key: str) -> list[str]:
    found = []
    for pattern in patterns:
        glob = pattern.casefold().replace("[", "[[]")
        names = [name for name in table.columns if fnmatchcase(name.casefold(), glob)] if "*" in pattern else []
        found += names or [required(table, f"columns.{key}", pattern)]
    return found


def required(table: Table, key: str, *wanted: str) -> str:
    if found := table.named(*wanted):
        return found
    nearest = get_close_matches(wanted[0], list(table.columns), n=1, cutoff=0)
    raise InputError(
        f"{key}: the table has no column {wanted[0]}" + "".join(f"; the nearest is {name}" for name in nearest)
    )


def _role_by_itself(table: Table, name: str) -> str | None:
    role, cells = role_of(name, partial(table.text, name)), table.columns[name]
    if role is None and isinstance(cells, Sequence) and not any(map(is_number, cells[:1])):
        role = role_of_words(name, cells)
    return CONFOUND if role in CONFOUND_ROLES else IGNORED if role == OF_THE_DISEASE else role
