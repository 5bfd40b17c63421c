"""The studies of one table with a row for each person or visit."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pdbio.cohort import RECORD_NAMES, SUBJECT_NAMES, person_key, role_of
from pdbio.commands._draft import Draft
from pdbio.commands._endpoints import keep_to_cases, set_design
from pdbio.commands._labels import is_a_grade, set_label
from pdbio.commands._people import clinic_table, has_few_rows_each, table_of_people
from pdbio.errors import InputError
from pdbio.formats import DataFile, DataRoot
from pdbio.formats.text import UNSTATED, Table, is_number, plain_name
from pdbio.wide import Columns, open_features


def table_study(path: Path) -> Draft:
    table = _opened(path)
    place: dict[str, Any] = {"format": "features", "path": str(path)}
    if plain_name(table.key) not in SUBJECT_NAMES:
        place["columns"] = {"subject": table.key}
    beside = {stem: found for stem in ("visits", "participants") if (found := _beside(path, table, stem))}
    place |= {stem: str(path.parent / found.name) for stem, found in beside.items()}
    trial = Draft({"analysis": "endpoints"} | place)
    of_records = [table, beside["visits"]] if "visits" in beside else [table]
    has_design = set_design(trial, of_records, beside.get("participants"))
    screening = _screening(place, table, list(beside.values()), trial)
    label = screening.settings.get("label")
    if has_design and ("arm" in trial.settings or not label):
        draft, trial.offered = trial, screening
    else:
        draft = screening
        if has_design or ("visits" in beside and "anchors" in trial.settings):
            draft.trial = keep_to_cases(trial, label)
    if "columns" in place:
        draft.ask(
            f"Does the column {table.key} name the person? All rows of one person must have the same value there."
        )
    return draft


def _opened(path: Path) -> Table:
    written = table_of_people(DataFile(str(path), path))
    if not written or not has_few_rows_each(written):
        raise InputError(
            f"{path}: is no table of features, which needs a row for each record and a column of people, such as "
            "subject. For one device's file, use pdbio measure; for a study of sensors, name their folder"
        )
    table = open_features(path, Columns(written.key), UNSTATED)
    if not any(_is_a_measure(name, table.text(name)) for name in table.columns if name != table.key):
        raise InputError(f"{path}: describes people or visits, and holds no measures; name the folder that has those")
    return table


def _is_a_measure(name: str, cells: Sequence[str]) -> bool:
    is_known = role_of(name, lambda: cells) or plain_name(name) in RECORD_NAMES or is_a_grade(name, cells)
    return not is_known and any(map(is_number, cells))


def _beside(path: Path, table: Table, stem: str) -> Table | None:
    """Another table of the same folder, if it is of the same people and its rows can be matched."""
    with suppress(InputError):
        other = clinic_table(DataRoot(path.parent), stem)
        if not other or other.name == path.name:
            return None
        if stem == "visits" and not (table.named(*RECORD_NAMES) and other.named(*RECORD_NAMES)):
            return None
        if set(map(person_key, table.text(table.key))) & set(map(person_key, other.text(other.key))):
            return other
    return None


def _screening(place: dict[str, Any], table: Table, beside: list[Table], trial: Draft) -> Draft:
    draft = Draft({"analysis": "screening"} | place)
    set_label(draft, {name: each.text(name) for each in (*beside, table) for name in each.columns if name != each.key})
    ratings = [name for name in table.columns if name != table.key and is_a_grade(name, table.text(name))]
    design = [trial.settings[key]["column"] for key in ("state", "arm") if key in trial.settings]
    design += [trial.settings["time"]] if "time" in trial.settings else []
    of_design = [name for name in design if name in table.columns and not role_of(name, partial(table.text, name))]
    if ignored := ratings + of_design:
        draft.settings["columns"] = place.get("columns", {}) | {"ignore": ignored}
        draft.ask("Ratings and treatments give a label away, so no model gets them. Does ignore above list them all?")
    text = "Does a column say how people were recorded? The audit knows age, sex, site and device by their names."
    draft.ask(f"{text} List any others, so that no model gets them.", {"confounds": ["microphone"]})
    return draft
