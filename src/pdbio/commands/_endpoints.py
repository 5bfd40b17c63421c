"""Which columns of a table of visits make a trial of a study: its ratings, states, times and arms."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pdbio.cohort import RECORD_NAMES, names_a_rating, role_of
from pdbio.commands._draft import Draft
from pdbio.commands._labels import has_states, motor_first
from pdbio.commands._people import clinic_table
from pdbio.endpoints import USUAL_CONTROLS, USUAL_STATES, looks_like_time
from pdbio.formats import DataRoot
from pdbio.formats.text import (
    Table,
    is_number,
    looks_like_a_date,
    plain_name,
    plain_word,
    words_of,
)

_NAMES_AN_ARM = {"arm", "treatment", "allocation", "randomisation", "randomization", "trt"}
_NAMES_A_STAGE = {"stage", "hoehn", "hy", "nhy"}
_MOST_ANCHORS, _MOST_ARMS, _MOST_STAGES = 3, 6, 12
_LEAST_FOLLOWED_SHARE = 0.1


def add_trial(draft: Draft, root: DataRoot) -> None:
    """A second study that weighs the first one's measures, if the folder's visits.tsv gives it something to do."""
    trial, visits = Draft({"analysis": "endpoints"}), clinic_table(root, "visits")
    if visits and (set_design(trial, [visits], clinic_table(root, "participants")) or "anchors" in trial.settings):
        draft.trial = keep_to_cases(trial, draft.settings.get("label"))
        if "label" in draft.settings:
            trial.settings["columns"] = {"features": ["*.motor_*"]}


def keep_to_cases(trial: Draft, label: dict[str, Any] | None) -> Draft:
    """A trial would enrol no controls."""
    if label:
        trial.settings["only"] = {label["column"]: label["case"]}
    return trial


def set_design(draft: Draft, tables: Sequence[Table], people: Table | None) -> bool:
    """Whether states or times were found. The `tables` have a row for each record."""
    of_records = {name: cells for table in tables for name, cells in _given(table).items()}
    every = (_given(people) if people else {}) | of_records
    ratings = [name for name, cells in every.items() if _are_numbers(cells) and len(set(cells)) > 1]
    stages = [
        name
        for name in ratings
        if _NAMES_A_STAGE.intersection(words_of(name)) and len(set(every[name])) <= _MOST_STAGES
    ]
    # The motor score leads, since measures are set beside the first anchor.
    anchors = sorted(
        (name for name in ratings if names_a_rating(name) and name not in stages),
        key=lambda name: (name not in of_records, motor_first(name)),
    )
    found: dict[str, Any] = {"anchors": anchors[:_MOST_ANCHORS], "known_groups": stages}
    for name, cells in of_records.items():
        if has_states(cells):
            found.setdefault("state", {"column": name, "levels": list(USUAL_STATES)})
    times = [
        name
        for name, cells in of_records.items()
        if looks_like_time(name, role_of(name, cells.copy))
        and plain_name(name) not in RECORD_NAMES
        and (_are_numbers(cells) or all(map(looks_like_a_date, cells)))
        and any(_follows_people(table, name) for table in tables if name in table.columns)
    ]
    found["time"] = min(times, key=lambda name: not _are_numbers(of_records[name]), default=None)
    draft.settings |= {key: one for key, one in found.items() if one}
    _set_arm(draft, every)
    _ask_the_rest(draft)
    return bool(draft.settings.keys() & {"state", "time"})


def _follows_people(table: Table, name: str) -> bool:
    """A few who came back make no course."""
    ids = table.text(table.key)
    times = Counter(subject for subject, _ in set(zip(ids, table.text(name), strict=True)))
    return sum(count > 1 for count in times.values()) >= _LEAST_FOLLOWED_SHARE * len(times)


def _set_arm(draft: Draft, columns: Mapping[str, list[str]]) -> None:
    """A `control` in a column of diagnoses is no arm."""
    for name, cells in columns.items():
        levels = sorted({plain_word(cell): cell for cell in cells}.values())
        controls = [level for level in levels if plain_word(level) in USUAL_CONTROLS]
        is_named = bool(
            _NAMES_AN_ARM.intersection(words_of(name)) and not {"left", "right"} & set(map(plain_word, levels))
        )
        if not 1 < len(levels) <= _MOST_ARMS or name == draft.settings.get("state", {}).get("column"):
            continue
        if len(controls) == 1 and (is_named or plain_word(controls[0]) != "control"):
            draft.settings["arm"] = {"column": name, "control": controls[0]}
            return
        if is_named:
            text = f"Are the values of {name} the arms of a trial? Then say which of {', '.join(levels)} is untreated."
            draft.ask(text, {"arm": {"column": name, "control": levels[0]}})
            return


def _ask_the_rest(draft: Draft) -> None:
    if "anchors" not in draft.settings:
        draft.ask("Which columns hold clinical ratings that the measures should follow?", {"anchors": ["updrs3"]})
    if "time" in draft.settings:
        text = "By what share is the planned trial's treatment to slow the course? The sample sizes rest on it."
        draft.ask(text, {"slowing": 0.3})
    else:
        draft.ask(
            "Were people followed over time? Until its column is named, their records count as repeats.",
            {"time": "month"},
        )


def _given(table: Table) -> dict[str, list[str]]:
    columns = {name: list(filter(plain_word, table.text(name))) for name in table.columns if name != table.key}
    return {name: cells for name, cells in columns.items() if cells}


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(map(is_number, cells))
