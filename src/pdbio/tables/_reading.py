"""Step: a table of features as a cohort, with rows for models and an account of every column."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pandas as pd

from pdbio._wording import counted
from pdbio.audit import DISGUISE, ID, OWN, mixed_shares
from pdbio.cohort import CASE, CLASSES, UNLABELLED, Inventory, record_item
from pdbio.errors import InputError
from pdbio.formats.text import Cells, Label, People, as_number, centre_of, plain_name, read_cells, sex_of
from pdbio.learning import Items, load_model
from pdbio.storage import write_tsv
from pdbio.tables import _layout
from pdbio.tables._layout import DATE, FEATURE, LABEL, RECORD, Columns
from pdbio.tables._people import people_in, subjects_of, with_participants, with_two_labels
from pdbio.tables._suspects import why_a_disguise, why_an_id
from pdbio.tables._values import days_of, has_decimal_commas, values_of

_MOST_GAP_PATTERNS, _SHOWN, _FEW_CODES = 10, 8, 12
_RARE, _LEAST_RARE_CELLS = 3, 3  # how often a rare value occurs in its column; how many make a row one of a kind


@dataclass(frozen=True)
class Reading:
    """`source` names the table in errors."""

    source: str
    columns: Columns
    label: Label | None
    confounds: list[str]
    trains: bool
    participants: Path | None = None


@dataclass
class Table:
    """`rows` are the usable records. `people` is what is written of each, as text, and `recorded` how they were."""

    rows: Items
    people: pd.DataFrame
    recorded: pd.DataFrame
    columns: pd.DataFrame
    found: Inventory = field(default_factory=Inventory)

    def save(self, inventory: Path, records: Path, rows: Path, people: Path, recorded: Path, columns: Path) -> None:
        self.found.save(inventory)
        Items(self.rows.table, {"x": np.empty((len(self.rows), 0), np.float32)}).save(records)
        self.rows.save(rows)
        self.people.to_parquet(people)
        self.recorded.to_parquet(recorded)
        write_tsv(columns, self.columns)


def read_features(
    reading: Reading,
    inventory: Path,
    records: Path,
    rows: Path,
    people: Path,
    recorded: Path,
    columns: Path,
    lent_models: list[Path] | None = None,
) -> None:
    """The table must have most of the features that `lent_models` were trained on."""
    path = Path(reading.source)
    needed = {name for model in lent_models or [] for name in load_model(model).values["features"]}
    table = table_of(read_cells(path, reading.columns.subject), reading, sorted(needed))
    table.found.checksums[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
    table.save(inventory, records, rows, people, recorded, columns)


def findings_of(written: dict[str, Any]) -> Iterator[str]:
    """For `pdbio check`, from a plan's `reading`."""
    reading = msgspec.convert(written, Reading, dec_hook=lambda _, text: Path(text))
    table = table_of(read_cells(Path(reading.source), reading.columns.subject), reading)
    yield f"usable: {counted(len(table.found.classes), 'person')}, with {counted(len(table.rows), 'record')}"
    for role, own in table.columns.groupby("role", sort=False):
        yield f"{role}: {', '.join(own['column'][:_SHOWN])}" + f" and {len(own) - _SHOWN} more" * (len(own) > _SHOWN)
    yield from (
        f"{one.column}: {one.notes}" for one in table.columns[table.columns["notes"] != ""][:_SHOWN].itertuples()
    )


def table_of(cells: Cells, reading: Reading, needed: Sequence[str] = ()) -> Table:
    own, found = reading.columns, Inventory()
    roles = _layout.roles_of(list(cells), own, reading.label, reading.confounds)
    about, subjects = _layout.about_people(list(cells), reading.confounds), subjects_of(cells, own.subject)
    people = people_in(cells, own.subject, [name for name in cells if name in about or roles[name] == LABEL])
    people = with_participants(people, reading.participants, own.subject)
    commas = has_decimal_commas(cells.values())
    shares = _over_records({name: cells[name] for name in about if roles[name] != LABEL}, subjects, commas, people)
    records = _records(cells, roles, people, reading, found)
    values = {name: values_of(pd.Series(cells[name], dtype=object), commas) for name in cells if roles[name] == FEATURE}
    notes = {name: one.note for name, one in values.items()}
    for name in values.keys() - {*_layout.matching(list(cells), [one for one in own.features if "*" not in one], "")}:
        if reason := why_an_id(name, values[name].cells, records["subject"]):
            roles[name], notes[name] = ID, reason
    measures = pd.DataFrame({name: one.cells for name, one in values.items() if roles[name] == FEATURE}, records.index)
    if measures.isna().all(axis=None):
        raise InputError(f"{reading.source}: no column is left as a feature; name some under columns.features")
    for row in records[records["kept"] & measures.isna().all(axis=1)].itertuples():
        found.exclude(row.subject, row.record, "has no feature filled in")
    kept = records.pop("kept") & measures.notna().any(axis=1)
    records, measures = records[kept], measures[kept]
    for name, reason in _disguises(measures, records, _layout.matching(list(cells), own.trusted, "trusted")):
        roles[name], notes[name] = DISGUISE, reason
    for subject, truth in records.groupby("subject")["truth"].first().items():
        found.add_person(subject, [CLASSES[truth]] * (truth != UNLABELLED), [])
    for at, sketch in _sketches(measures):
        found.add_sketch(records["subject"][at], records["record"][at], sketch)
    x = _as_numbers(measures, needed, reading, found)
    rows = Items(records.reset_index(drop=True), {"x": x.to_numpy(np.float32)}, list(x))
    days = {name: days_of(cells[name]) for name in cells if roles[name] == DATE}
    notes |= {name: one.note for name, one in days.items()}
    account = [(name, role, notes.get(name, "")) for name, role in roles.items()]
    return Table(
        rows.take(rows.table.sort_values(["subject", "record"]).index),
        pd.DataFrame.from_dict({one: people[one] for one in sorted(found.classes)}, "index"),
        _recorded(measures, [one.cells[kept] for one in days.values()], records["subject"]).join(shares),
        pd.DataFrame(account, columns=["column", "role", "notes"]),
        found,
    )


def _over_records(cells: Cells, subjects: list[str], decimal_commas: bool, people: People) -> pd.DataFrame:
    """For confounds that differ between a person's records: a measure's mean goes into `people`, and the shares of a
    code's levels come back."""
    subject, shares = pd.Series(subjects), [pd.DataFrame(index=sorted(people))]
    for name, own in cells.items():
        values = values_of(pd.Series(own, dtype=object), decimal_commas)
        if values.are_numbers and values.cells.nunique() > _FEW_CODES:
            for one, mean in values.cells.groupby(subject).mean().dropna().items():
                people[one][plain_name(name)] = f"{mean:.10g}"
        elif values.cells.groupby(subject).nunique().max() > 1:
            shares.append(mixed_shares(values.cells.astype(str), subject, f"{OWN}{name} = "))
    return pd.concat(shares, axis=1)


def _records(cells: Cells, roles: dict[str, str], people: People, reading: Reading, found: Inventory) -> pd.DataFrame:
    """A row for each of the table's. Those without a usable label are not `kept`."""
    label, subject = reading.label, pd.Series(subjects_of(cells, reading.columns.subject), dtype=object)
    torn, known = with_two_labels(cells, reading.columns.subject, label), {}
    for one, own in people.items():
        truth = label.class_of(label.written(people, one)) if label else UNLABELLED
        if one in torn:
            found.exclude(one, "", "has rows with different labels")
        elif label and reading.trains and truth == UNLABELLED:
            found.exclude(one, "", label.why_none(people, one))
        device = own.get("device") or own.get("scanner", "")
        kept = one not in torn and not (reading.trains and truth == UNLABELLED)
        known[one] = (truth, device, centre_of(own), as_number(own.get("age", "")), sex_of(own), kept)
    record = pd.Series(
        next((cells[name] for name in cells if roles[name] == RECORD), [""] * len(subject)), dtype=object
    )
    number = (record.groupby([subject, record]).cumcount() + 1).astype(str)
    is_named_once = (record != "") & ~pd.DataFrame({"subject": subject, "record": record}).duplicated(keep=False)
    record = record.where(is_named_once, (record + " " + number).str.strip())
    table = pd.DataFrame([known[one] for one in subject], columns=["truth", "device", "source", "age", "sex", "kept"])
    return table.assign(subject=subject, record=record, item=list(map(record_item, subject, record)), synthetic=False)


def _disguises(measures: pd.DataFrame, records: pd.DataFrame, trusted: list[str]) -> Iterator[tuple[str, str]]:
    """They are named and stay, since dropping a column for its labels would let the test people shape the model."""
    labelled = records[records["truth"] != UNLABELLED]
    is_case = (labelled.groupby("subject")["truth"].first() == CASE).to_numpy()
    person = measures.loc[labelled.index].groupby(labelled["subject"])
    each = person.median(numeric_only=True).combine_first(person.first().select_dtypes(exclude=float))
    for name in measures.columns.difference(trusted, sort=False):
        if reason := why_a_disguise(each[name], is_case, measures.shape[1]):
            yield name, reason


def _sketches(measures: pd.DataFrame) -> Iterator[tuple[int, str]]:
    """Of the rows that no other person would match by chance. Six digits outlast a change of file format."""
    numbers = measures.select_dtypes(float).sort_index(axis=1)
    times = numbers.rank(method="max") - numbers.rank(method="min") + 1
    for at, row in numbers[(times <= _RARE).sum(axis=1) >= _LEAST_RARE_CELLS].iterrows():
        yield at, hashlib.md5(" ".join(map("{:.6g}".format, row)).encode(), usedforsecurity=False).hexdigest()


def _as_numbers(measures: pd.DataFrame, needed: Sequence[str], reading: Reading, found: Inventory) -> pd.DataFrame:
    """A column of words becomes one column `name=word` for each word, also for those that only a lent model knows."""
    parts = [measures.select_dtypes(float)]
    for name in measures.columns.difference(parts[0].columns, sort=False):
        lent = {one.removeprefix(f"{name}=") for one in needed if one.startswith(f"{name}=")}
        marks = {f"{name}={word}": measures[name] == word for word in sorted({*measures[name].dropna(), *lent})}
        parts.append(pd.DataFrame(marks, dtype=float).where(measures[name].notna(), axis=0))
    x = pd.concat(parts, axis=1)
    if lacking := [name for name in needed if name not in x and name not in ("age", "sex")]:
        text = f"lacks {len(lacking)} of the {len(needed)} features of model_from's models, such as {lacking[0]}"
        if 2 * len(lacking) > len(needed):
            raise InputError(f"{reading.source}: {text}")
        found.exclude(next(iter(found.classes), ""), Path(reading.source).name, f"the table {text}")
    return x


def _recorded(measures: pd.DataFrame, dates: list[pd.Series], subject: pd.Series) -> pd.DataFrame:
    """By subject, for the audit: when people were measured, and which cells they lack."""
    empty = measures.isna()
    patterns = empty.loc[:, empty.any()].T.drop_duplicates().T
    commonest = patterns[patterns.sum().sort_values(ascending=False, kind="stable").index[:_MOST_GAP_PATTERNS]]
    facts = {"missing": empty.mean(axis=1)} | {f"missing:{name}": commonest[name] for name in commonest}
    facts |= {f"date:{at}": days for at, days in enumerate(dates or [pd.Series(np.nan, subject.index)])}
    return pd.DataFrame(facts).astype(float).groupby(subject).mean().round(6)
