"""Step: which of the cleaned records take part, with their labels."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from pdbio.cohort import CONTROL, CohortSettings, Inventory, build_cohort, load_inventories, register_of_sensors
from pdbio.formats import DataRoot
from pdbio.formats.sensors import ReadOptions, Visit, import_format
from pdbio.formats.text import Notation, read_dates
from pdbio.learning import save_cohort
from pdbio.screening._series import load_index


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
    settings: CohortSettings,
    rules: CohortRules,
    inventory: Path,
    records: Path,
    cohort: Path,
) -> None:
    entries = import_format(reader).list_entries(DataRoot(path), options)
    visits = {(entry.subject, entry.record): entry.visit for entry in entries}
    register = register_of_sensors({"": (reader, str(path))}, settings)
    usable = {(one.series.subject, one.series.record) for shard in signals for one in load_index(shard)}
    read = load_inventories(inventories)
    found = Inventory(exclusions=read.exclusions, checksums=read.checksums, sketches=read.sketches)
    found.exclusions += register.without_data(visits, "recording")
    # The cap keeps a person's earliest records.
    in_order = _in_order(visits, path, settings.notation) if rules.max_records_per_person else list(visits)
    rows = [(*key, visits[key].device, visits[key].medication) for key in in_order if key in usable]
    listed = pd.DataFrame(rows, columns=["subject", "record", "device", "medication"], dtype=str)
    whole = build_cohort(listed, register, settings, found)
    kept = whole.records.loc[_admitted(whole.records, rules, settings, found)]
    whole = whole.take(kept.sort_values(["subject", "record"]).index)
    whole.enrol(found, read.sites)
    save_cohort(whole, found, inventory, records, cohort)


def _admitted(records: pd.DataFrame, rules: CohortRules, settings: CohortSettings, found: Inventory) -> list[int]:
    admitted, untested, trains = [], set(), settings.trains
    has_controls = settings.label is not None and settings.label.is_case_control
    counts: Counter[str] = Counter()
    for row in records.itertuples():
        if rules.min_test_age is not None and not row.age >= rules.min_test_age:
            fate = "; trained on, and not tested" if trains else ""
            found.exclude(row.subject, "", f"is not known to be {rules.min_test_age:g} or older (min_test_age){fate}")
            if not trains:
                continue
            untested.add(row.subject)
        if reason := _why_dropped(row.medication, has_controls and row.truth == CONTROL, counts[row.subject], rules):
            found.exclude(row.subject, row.record, reason)
            continue
        counts[row.subject] += 1
        admitted.append(row.Index)
    found.untested = sorted(untested)
    return admitted


def _in_order(visits: dict[tuple[str, str], Visit], path: Path, notation: Notation) -> list[tuple[str, str]]:
    """Without dates, the table's order."""
    dates = read_dates(f"{path}: createdOn", [visit.created for visit in visits.values()], notation.dates)
    date_of = dict(zip(visits, dates, strict=True))
    return sorted(visits, key=lambda key: date_of[key] or datetime.max)


def _why_dropped(medication: str, is_control: bool, kept_so_far: int, rules: CohortRules) -> str | None:
    if rules.drop_medicated_controls and is_control and medication not in ("", "none"):
        return "a control who reports Parkinson's medication (drop_medicated_controls)"
    if rules.drop_after_medication and medication == "after":
        return "recorded just after medication (drop_after_medication)"
    if rules.max_records_per_person is not None and kept_so_far >= rules.max_records_per_person:
        return f"beyond the person's first {rules.max_records_per_person} records (max_records_per_person)"
    return None
