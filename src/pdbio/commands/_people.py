"""The tables that have a column of people."""

import re
from collections.abc import Sequence
from contextlib import suppress

from pdbio.cohort import SUBJECT_NAMES
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot
from pdbio.formats.text import NoHeader, Table, decode, find_table, plain_name, read_table

_PERSON_NAMES = [
    *SUBJECT_NAMES,
    *(
        noun + end
        for noun in ("subject", "participant", "patient", "person", "subj", "sub", "pat")
        for end in ("", "_id", "id", "_no", "_nr", "_number", "_code")
    ),
    *("patno", "pid", "usubjid", "healthcode"),
]
_VAGUE_NAMES = ["id", "study_id", "record_id", "name"]
_HEADER_BYTES, _MAX_BYTES = 2**16, 2**30
_MOST_ROWS_EACH = 200


def start_of(file: DataFile, size_bytes: int = 2**13) -> bytes:
    with suppress(InputError):
        return file.read_start(size_bytes)
    return b""


def table_of_people(file: DataFile, takes_vague_names: bool = True) -> Table | None:
    """Its key is the column of people. With `takes_vague_names`, that may be called no more than id or name."""
    names, start = _PERSON_NAMES + _VAGUE_NAMES if takes_vague_names else _PERSON_NAMES, start_of(file, _HEADER_BYTES)
    with suppress(NoHeader):
        # A sensor's file can be large, so only a likely table is read whole.
        words = set(re.findall(r"[a-z]+", decode(start).lower()))
        if start.startswith((b"PK", b"PAR1")) or any(name.partition("_")[0] in words for name in names):
            return read_table(file, names, max_bytes=_MAX_BYTES)
    return None


def has_few_rows_each(table: Table) -> bool:
    """With more, its rows are samples."""
    return len(table) <= _MOST_ROWS_EACH * len(set(table.text(table.key)))


def clinic_table(root: DataRoot, stem: str) -> Table | None:
    """The folder's participants or visits, if a study could read it."""
    with suppress(InputError):
        if file := find_table(root, stem):
            return read_table(file, SUBJECT_NAMES)
    return None


def clinic_columns(root: DataRoot) -> dict[str, Sequence[str]]:
    """Of the tables of people and of visits, under their plain names. The ids are in `subject`."""
    tables = filter(None, (clinic_table(root, stem) for stem in ("visits", "participants")))
    return {
        "subject" if name == table.key else plain_name(name): table.text(name)
        for table in tables
        for name in table.columns
    }
