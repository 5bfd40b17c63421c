"""Step: which of the cleaned records take part, with their labels."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort import CLASSES, CONTROL, UNLABELLED, Inventory, load_inventories, record_item
from pdbio.formats import DataRoot
from pdbio.formats.sensors import ReadOptions, Visit, import_format
from pdbio.formats.text import Label, as_number, centre_of, read_dates, sex_of
from pdbio.learning import Items
from pdbio.screening._series import load_index

_RECORD_COLUMNS = ["subject", "record", "item", "truth", "device", "source", "medication", "age", "sex"]


@dataclass(frozen=True)
class CohortRules:
    drop_medicated_controls: bool
    drop_after_medication: bool
    max_records_per_person: int | None = None
    min_test_age: float | None = None


def select_cohort(
    reader: str,
    path: Path,
    options: ReadOptions,
    inventories: list[Path],
    signals: list[Path],
    label: Label | None,
    trains: bool,
    rules: CohortRules,
    inventory: Path,
    records: Path,
    people: Path,
) -> None:
    """`people` keeps every column of the study's table of people, as text, for pictures. No model reads it."""
    source = import_format(reader)
    visits = {(one.subject, one.record): one.visit for one in source.list_entries(DataRoot(path), options)}
    listed = source.list_people(DataRoot(path), {subject for subject, _ in visits})
    usable = {(one.series.subject, one.series.record) for shard in signals for one in load_index(shard)}
    read = load_inventories(inventories)
    found = Inventory(exclusions=read.exclusions, checksums=read.checksums, sketches=read.sketches)
    for subject in sorted(listed.keys() - {subject for subject, _ in visits}):
        found.exclude(subject, "", "is in the table of people, and has no recording")
    rows = []
    counts: Counter[str] = Counter()
    # The cap keeps a person's earliest records.
    for subject, record in filter(
        usable.__contains__, _in_order(visits, path) if rules.max_records_per_person else visits
    ):
        visit, own = visits[subject, record], listed.get(subject, {})
        truth = label.class_of(label.written(listed, subject)) if label else UNLABELLED
        age = as_number(own.get("age", ""))
        if trains and label and truth == UNLABELLED:
            found.exclude(subject, "", label.why_none(listed, subject))
            continue
        if rules.min_test_age is not None and not age >= rules.min_test_age:
            fate = "; trained on, and not tested" if trains else ""
            found.exclude(subject, "", f"is not known to be {rules.min_test_age:g} or older (min_test_age){fate}")
            if not trains:
                continue
            found.untested += [subject] * (subject not in found.untested)
        if reason := _why_dropped(visit, truth, counts[subject], rules):
            found.exclude(subject, record, reason)
            continue
        counts[subject] += 1
        found.add_person(subject, [CLASSES[truth]] * (truth != UNLABELLED), read.sites[subject])
        sex = sex_of(own)
        device = visit.device or own.get("device", "")
        rows.append(
            (subject, record, record_item(subject, record), truth, device, centre_of(own), visit.medication, age, sex)
        )
    table = pd.DataFrame(rows, columns=_RECORD_COLUMNS).astype({"truth": int}).assign(synthetic=False)
    Items(table.sort_values(["subject", "record"]), {"x": np.empty((len(table), 0), np.float32)}).save(records)
    pd.DataFrame.from_dict({one: listed[one] for one in sorted(counts) if one in listed}, "index").to_parquet(people)
    found.save(inventory)


def _in_order(visits: dict[tuple[str, str], Visit], path: Path) -> list[tuple[str, str]]:
    """Without dates, the table's order."""
    dates = dict(zip(visits, read_dates(f"{path}: createdOn", [one.created for one in visits.values()]), strict=True))
    return sorted(visits, key=lambda key: dates[key] or datetime.max)


def _why_dropped(visit: Visit, truth: int, kept_so_far: int, rules: CohortRules) -> str | None:
    if rules.drop_medicated_controls and truth == CONTROL and visit.medication not in ("", "none"):
        return "a control who reports Parkinson's medication (drop_medicated_controls)"
    if rules.drop_after_medication and visit.medication == "after":
        return "recorded just after medication (drop_after_medication)"
    if rules.max_records_per_person is not None and kept_so_far >= rules.max_records_per_person:
        return f"beyond the person's first {rules.max_records_per_person} records (max_records_per_person)"
    return None
