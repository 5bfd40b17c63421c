"""Step: a study's tables as a trial, and as one wide table to hand over."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pdbio._wording import counted
from pdbio.cohort import ID, Inventory, build_cohort, is_years_of_disease, names_a_rating, person_key, relatives_among
from pdbio.endpoints._arranging import arranged, note_unplaced
from pdbio.endpoints._cautions import cautions_of
from pdbio.endpoints._cells import Cells, looks_like_time
from pdbio.endpoints._design import Design
from pdbio.endpoints._hand_over import wide_tables
from pdbio.endpoints._titles import GUESSED, with_guesses, with_prefix
from pdbio.endpoints._trial import Trial
from pdbio.errors import InputError
from pdbio.formats.text import Notation, Table, words_of
from pdbio.storage import write_tsv
from pdbio.wide import (
    FEATURE,
    Columns,
    Features,
    Joined,
    Reading,
    features_of,
    find_ids,
    joined_table,
    layout_of,
    matching,
    open_features,
    people_in,
    refuse_long,
    units_in,
)

_OF_WEARING = {"worn_h", "valid_days"}
_OF_A_MODEL = {"predicted", "estimated", "digital", "sensor", "model"}
_LEAST_TO_TELL_A_COPY = 3  # measures with a different value in most records


@dataclass(frozen=True)
class ReadTrial:
    trial: Trial
    found: Inventory
    wide: pd.DataFrame
    dictionary: pd.DataFrame


def read_trial(
    reading: Reading,
    design: Design,
    inventory: Path,
    trial: Path,
    wide: Path,
    dictionary: Path,
    sources: list[Joined] | None = None,
    joined: list[Path] | None = None,
) -> None:
    """`joined` are the files of `sources`."""
    read = trial_of_files(reading, design, sources or [], joined or [])
    read.trial.save(trial)
    read.found.save(inventory)
    write_tsv(wide, read.wide)
    write_tsv(dictionary, read.dictionary)


def trial_of_files(reading: Reading, design: Design, sources: list[Joined], files: list[Path]) -> ReadTrial:
    read = _read_files(reading, design, sources, files)
    prefixed = [(source.prefix, file) for source, file in zip(sources, files, strict=True)]
    trial = with_guesses(read.trial, prefixed or [("", Path(reading.source))])
    is_guessed, notes = read.dictionary["name"].isin(trial.facts.guessed), read.dictionary["notes"]
    dictionary = read.dictionary.assign(notes=notes.mask(is_guessed, (notes + f"; {GUESSED}").str.lstrip("; ")))
    return replace(read, trial=with_prefix(trial) if sources else trial, dictionary=dictionary)


def _read_files(reading: Reading, design: Design, sources: list[Joined], files: list[Path]) -> ReadTrial:
    if not sources:
        return trial_of(
            open_features(Path(reading.source), reading.columns, reading.settings.notation), reading, design
        )
    if design.days:  # joining would pool the days of a record
        table = open_features(files[0], Columns(), Notation())
        columns = {sources[0].prefix * ("." in name) + name: cells for name, cells in table.columns.items()}
        own = replace(reading.columns, subject=None, record=None)
        return trial_of(replace(table, columns=columns), replace(reading, columns=own), design)
    units = {
        source.prefix + name: unit
        for source, file in zip(sources, files, strict=True)
        for name, unit in units_in(file).items()
    }
    table, reading = joined_table(sources, files, reading, rated=[name for _, name in design.columns])
    return trial_of(table, reading, design, units)


def trial_of(table: Table, reading: Reading, design: Design, units: dict[str, str] | None = None) -> ReadTrial:
    """`reading` has the design's columns among its confounds, so that they are no measures."""
    found = Inventory()
    features, others, cells, records = _rows(table, reading, design)
    cohort = build_cohort(records, cells.register, replace(reading.settings, confounds=[], trains=False), found)
    cohort = replace(cohort, clinic=cohort.clinic.join(others.drop(columns=list(cohort.clinic), errors="ignore")))
    kept = _chosen(features.numbers, records, cells, design, found)
    cells = cells.take(kept)
    relatives = relatives_among(cells.register, set(cells.subjects), reading.settings.group)
    trial, cohort = arranged(features.numbers.loc[kept], cohort.take(kept), cells, design, relatives)
    for subject in sorted(set(trial.records["subject"][trial.is_measured])):
        found.add_person(subject, [], [])
    trial.facts.ratings.extend(name for name in trial.measures if _is_a_rating(name, reading.columns.features))
    note_unplaced(trial, design, found)
    trial.facts.warnings.extend(cautions_of(trial, cohort, cells.register, design))
    wide, dictionary = wide_tables(trial, cohort, cells.register, design, units or {}, features.notes)
    return ReadTrial(trial, found, wide, dictionary)


def _rows(table: Table, reading: Reading, design: Design) -> tuple[Features, pd.DataFrame, Cells, pd.DataFrame]:
    """The measures, the table's other columns, the clinic's cells and the ids. Visits without a measure come last."""
    layout = layout_of(table, reading.columns, reading.settings)
    people = people_in(table, layout, reading)
    listed = set(matching(table, [name for name in reading.columns.features if "*" not in name], "features"))
    of_design = {table.named(name) for _, name in design.columns}
    names = [name for name, role in layout.roles.items() if role == FEATURE and name not in of_design]
    refuse_long(table, [*names, *(name for name, role in layout.roles.items() if role == ID)], listed)
    features = features_of(table, names)
    unfit = [*find_ids(features.without(list(listed)), pd.Series(people.subjects)), *features.words]
    unfit += [name for name in names if name not in listed and _is_no_measure(name)]
    others = pd.concat([features.numbers, features.words], axis=1)[list(dict.fromkeys(unfit))]
    features = features.without(unfit)
    if features.numbers.isna().all(axis=None):
        raise InputError(f"{reading.source}: no column of numbers is left as a measure; name some in columns.features")

    keys = [*zip(people.subjects, people.records, strict=True)]
    spelling = {person_key(subject): subject for subject in people.subjects}
    unmeasured = [
        (spelling.setdefault(person_key(subject), subject), record)
        for subject, record, _ in people.register.without_data(
            [*keys, *zip(people.subjects, people.record_names, strict=True)], "measure"
        )
        if record or not people.register.has_visits(subject)
    ]
    records = pd.DataFrame([*keys, *unmeasured], columns=["subject", "record"])
    cells = Cells(
        people.register,
        list(records["subject"]),
        [people.register.row(*key) for key in (*keys, *unmeasured)],
        [*people.record_names, *(record for _, record in unmeasured)],
        layout.record,
        names,
    )
    numbers = features.numbers.reindex(records.index)
    return replace(features, numbers=numbers), others, cells, records


def _is_no_measure(name: str) -> bool:
    """A clock, or how long a sensor was worn, would change over a trial and say nothing of the disease."""
    return looks_like_time(name, None) or is_years_of_disease(name) or name.rpartition(".")[2] in _OF_WEARING


def _is_a_rating(name: str, listed: list[str]) -> bool:
    """A study's name may stand before a full stop."""
    own = name.rpartition(".")[2]
    return names_a_rating(own) and _OF_A_MODEL.isdisjoint(words_of(own)) and name not in listed


def _chosen(measures: pd.DataFrame, records: pd.DataFrame, cells: Cells, design: Design, found: Inventory) -> pd.Index:
    """The rows that `only` asks for, less those that were entered twice."""
    reasons = pd.Series("", records.index)
    for name, values in design.only.items():
        reasons[~cells.holds(name, values)] = f"is left out by the key only, for its {name}"
    continuous = measures.loc[:, measures.nunique() > measures.count() / 3]
    is_telling = (continuous % 1 > 0).sum(axis=1) >= _LEAST_TO_TELL_A_COPY
    is_copy = pd.concat([records["subject"], measures], axis=1, ignore_index=True).duplicated()
    reasons[is_copy & is_telling & (reasons == "")] = "has the same measures as an earlier record of this person"
    has_none = measures.isna().all(axis=1)
    for row in records[(reasons != "") | has_none].itertuples():
        found.exclude(row.subject, row.record, reasons[row.Index] or "has no measure")
    if (has_none | (reasons != "")).all():
        raise InputError("only: leaves no record with a measure")
    return records.index[reasons == ""]


def described(read: ReadTrial) -> list[str]:
    """For `pdbio check`."""
    trial = read.trial
    sizes = counted(len(read.found.classes), "person"), counted(int(trial.is_measured.sum()), "record")
    lines = [f"usable: {sizes[0]}, with {sizes[1]} and {counted(trial.measures.shape[1], 'measure')}"]
    return lines + trial.facts.warnings
