"""Which rows of a table of events belong to which recording."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product
from pathlib import PurePosixPath

from pdbio.errors import InputError
from pdbio.formats.text import Table, id_key, is_number, plain_name, words_of

Names = tuple[str, str, str, str]  # a sensor's subject, record, segment and file
_FIELDS = ("subject", "record", "segment", "file")
_SUBJECT, _RECORD, _SEGMENT, _FILE = range(4)
_FIELDS_OF_WORD = {
    **dict.fromkeys(["subject", "subj", "participant", "patient", "person", "patno", "pid", "proband"], (_SUBJECT,)),
    **dict.fromkeys(["record", "recording", "visit", "session", "trial", "run", "timepoint"], (_RECORD, _SEGMENT)),
    **dict.fromkeys(["segment", "task", "test", "condition"], (_SEGMENT, _RECORD)),
    **dict.fromkeys(["file", "filename", "path", "video"], (_FILE, _SUBJECT, _RECORD)),
}
_NAMES_SOMETHING = {"id", "code", "name", "no", "nr", "number"}


class Owners:
    """`columns` leads from each column that says whose a row is to the field that it names."""

    def __init__(self, table: Table, candidates: Sequence[str], served: Collection[Names]) -> None:
        self._table, self._served = table, served
        self._known = [{_key(names[at], at) for names in served} for at in range(len(_FIELDS))]
        self.columns: dict[str, int] = {}
        for name in sorted(candidates, key=lambda name: (plain_name(name) not in _FIELDS[:_FILE], not _hints(name))):
            if (field := self._field_of(name)) is not None:
                self.columns[name] = field
        if len(table):
            self._refuse_strangers()
        self._rows: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for row in range(len(table)):
            self._rows[tuple(_key(table.text(name)[row], at) for name, at in self.columns.items())].append(row)
        self._refuse_gaps()
        self._orphans = self._rows.keys() - {key for names in served for key in self._keys_of(names)}

    def rows_of(self, sensors: Collection[Names]) -> list[int]:
        """Of one recording. If it has none while some rows belong to nobody, they may be its own, misspelt."""
        keys = {key for names in sensors for key in self._keys_of(names)}
        rows = sorted(row for key in keys for row in self._rows.get(key, ()))
        if not rows and self._orphans:
            row = self._rows[min(self._orphans)][0]
            named = " ".join(self._table.text(name)[row] for name in self.columns)
            raise InputError(
                f"{self._table.name}: none of its rows names this recording, while some name {named}, which is no "
                "recording; mend or remove those"
            )
        return rows

    def _keys_of(self, names: Names) -> list[tuple[str, ...]]:
        """An empty cell stands for all of a person's records or tasks."""
        return list(product(*({_key(names[at], at), ""} for at in self.columns.values())))

    def _varies(self, field: int) -> bool:
        return len({names[field] for names in self._served}) > 1

    def _field_of(self, name: str) -> int | None:
        if plain_name(name) in _FIELDS[:_FILE]:
            return _FIELDS.index(plain_name(name))
        cells, hints = [cell for cell in self._table.text(name) if cell], _hints(name)
        open_fields = [at for at in hints or range(len(_FIELDS)) if at not in self.columns.values()]
        fitting = [at for at in open_fields if any(_key(cell, at) in self._known[at] for cell in set(cells))]
        is_task = hints[:1] == (_SEGMENT,)  # in one recording's own table, that is a label
        if hints and not (is_task and not self._varies(_RECORD) and not self._varies(_SEGMENT)):
            is_someones = hints == (_SUBJECT,) and any(map(str.isdecimal, "".join(cells)))
            is_settled = hints[0] in self.columns.values() or (hints[0] == _FILE and bool(self.columns))
            if not fitting and not is_settled and (len(set(cells)) > 1 or is_someones):
                raise InputError(
                    f"{self._table.name}: {name} seems to say whose each row is, and {cells[0]} names no "
                    f"{_FIELDS[hints[0]]}; mend its values, or remove it"
                )
            return next(iter(fitting), None)
        # Numbers may match by chance, as a count of rows or a rating would.
        counts_rows = cells == [str(number) for number in range(1, len(cells) + 1)]
        is_an_id = bool(_NAMES_SOMETHING & set(words_of(name))) and not counts_rows
        if is_an_id or not all(map(is_number, cells)):
            return next((at for at in fitting if self._varies(at) or (is_an_id and not is_number(cells[0]))), None)
        return None

    def _refuse_strangers(self) -> None:
        """No row may serve two people."""
        owner: dict[tuple[str, ...], str] = {}
        for names in self._served:
            key = tuple(_key(names[at], at) for at in self.columns.values())
            if owner.setdefault(key, names[_SUBJECT]) != names[_SUBJECT]:
                raise InputError(
                    f"{self._table.name}: serves several people; say whose each row is in a column `subject`"
                )

    def _refuse_gaps(self) -> None:
        """A spreadsheet writes a merged cell only in its first row."""
        for place, (name, field) in enumerate(self.columns.items()):
            others = [(key[:place] + key[place + 1 :], bool(key[place])) for key in self._rows]
            mixed = {rest for rest, filled in others if filled} & {rest for rest, filled in others if not filled}
            gaps = [rows[0] for key, rows in self._rows.items() if not key[place]]
            if gaps and self._varies(field) and (mixed or field == _SUBJECT):
                raise InputError(f"{self._table.where(min(gaps))}: {name} is empty")


def names_an_owner(name: str) -> bool:
    """Whatever it holds, such a column is no label."""
    return bool(_hints(name)[:1] not in ((), (_SEGMENT,)) or {"segment", "id"} & set(words_of(name)))


def _hints(name: str) -> tuple[int, ...]:
    return next((_FIELDS_OF_WORD[word] for word in words_of(name) if word in _FIELDS_OF_WORD), ())


def _key(cell: str, field: int) -> str:
    """A file is known by its name, without its folders and endings."""
    return id_key(PurePosixPath(cell.replace("\\", "/")).name.partition(".")[0] if field == _FILE else cell)
