"""Which column of a table of features is what, as far as names and settings tell. It imports nothing heavy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from fnmatch import fnmatchcase

from pdbio.errors import InputError
from pdbio.formats.text import NAMES_A_CONFOUND, Label, column_named, plain_name, subject_names

SUBJECT, RECORD, LABEL, FEATURE = "subject", "record", "label", "feature"
CONFOUND, DATE, IGNORED = "confound", "date", "ignored"
_RECORD_NAMES = ("record", "recording", "visit", "session")
_NAMES_A_DATE = re.compile(r"(^|_)(date|datetime|timestamp|createdon)(_|$)")


@dataclass(frozen=True)
class Columns:
    """A study's `columns`. In the lists, `*` is any text."""

    subject: str | None = None
    record: str | None = None
    features: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    trusted: list[str] = field(default_factory=list)


def roles_of(names: list[str], columns: Columns, label: Label | None, confounds: Sequence[str]) -> dict[str, str]:
    """By name. Each rule overrules those before it."""
    roles = dict.fromkeys(names, IGNORED if columns.features else FEATURE)
    roles |= {name: DATE for name in names if _NAMES_A_DATE.search(plain_name(name))}
    roles |= dict.fromkeys(about_people(names, confounds), CONFOUND)
    roles |= dict.fromkeys(matching(names, columns.features, "features"), FEATURE)
    roles |= dict.fromkeys(matching(names, columns.ignore, "ignore"), IGNORED)
    record = (
        required(names, "columns.record", columns.record) if columns.record else column_named(names, *_RECORD_NAMES)
    )
    roles |= {record: RECORD} if record else {}
    roles |= {name: LABEL for name in names if label and name == column_named(names, label.column)}
    return roles | {required(names, "columns.subject", *subject_names(columns.subject)): SUBJECT}


def about_people(names: list[str], confounds: Sequence[str]) -> list[str]:
    """The audit holds these equal, also where a model gets them."""
    wanted = set(map(plain_name, confounds))
    return [name for name in names if plain_name(name) in wanted or NAMES_A_CONFOUND.fullmatch(plain_name(name))]


def matching(names: list[str], patterns: Sequence[str], key: str) -> list[str]:
    found = []
    for pattern in patterns:
        glob = pattern.casefold().replace("[", "[[]")
        own = [name for name in names if "*" in pattern and fnmatchcase(name.casefold(), glob)]
        found += own or [required(names, f"columns.{key}", pattern)]
    return found


def required(names: Sequence[str], key: str, *wanted: str) -> str:
    if found := column_named(names, *wanted):
        return found
    nearest = get_close_matches(wanted[0], names, n=1, cutoff=0)
    raise InputError(
        f"{key}: the table has no column {wanted[0]}" + "".join(f"; the nearest is {one}" for one in nearest)
    )
