"""Which column says who has the disease, and what else a model could predict."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pdbio.cohort import level_key, names_a_rating, role_of
from pdbio.commands._draft import Draft
from pdbio.endpoints import USUAL_STATES
from pdbio.formats.text import as_number, is_number, plain_name, plain_value, plain_word, words_of

Label = dict[str, Any]

_CASE = re.compile(r"i?pd|pwpd?|parkinson.?s?(.disease)?|patients?|cases?")
_CONTROL = re.compile(r"hc|ctl|ctrl|(healthy.)?controls?|healthy|normal")
_NAMES_A_LABEL = re.compile(r"label|diagnos(is|ed)|dx|group|status|class|condition|cohort|(has_|is_)?(pd|parkinsons?)")
_MAY_NAME_A_LABEL = {"label", "diagnosis", "dx", "group", "class", "subtype", "phenotype", "outcome", "target"}
_MAY_NAME_A_GRADE = {"severity", "rating", "stage", "grade"}
_MOST_VALUES, _MOST_OFFERS = 8, 5


def set_label(draft: Draft, columns: Mapping[str, Sequence[str]]) -> bool:
    """Whether patients and controls were found. Any other outcome is only offered."""
    values = {name: sorted({cell for cell in cells if plain_word(cell)}) for name, cells in columns.items()}
    values = {name: found for name, found in values.items() if len(set(map(plain_value, found))) > 1}
    groups = {
        name: values[name]
        for name in sorted(values, key=lambda name: not _names_a_label(name))
        if len(values[name]) <= min(_MOST_VALUES, len(columns[name]) - 1)
    }
    is_found = any(_set_diagnosis(draft, name, found) for name, found in groups.items())
    taken = draft.settings.get("label")
    offers = [label for name, found in groups.items() for label in _of_groups(name, found)]
    offers = [label for label in offers if not taken or label["column"] != taken["column"] or _adds_classes(label)]
    offers += [{"column": name, "case": ["off"], "control": ["on"]} for name in groups if has_states(groups[name])]
    grades = sorted((name for name in values if is_a_grade(name, values[name])), key=motor_first)
    _offer(
        draft,
        offers + [_of_a_grade(name, values[name]) for name in grades],
        [name for name in values if name != "subject"],
    )
    return is_found


def is_a_grade(name: str, cells: Sequence[str]) -> bool:
    is_named = names_a_rating(name) or not _MAY_NAME_A_GRADE.isdisjoint(words_of(name)) or "h_y" in plain_name(name)
    return is_named and all(is_number(cell) for cell in cells if plain_word(cell))


def motor_first(name: str) -> bool:
    """A key for sorting ratings."""
    return not re.search(r"updrs_?(part_?)?(3|iii|m)(_|$)|np3|motor", plain_name(name))


def has_states(cells: Sequence[str]) -> bool:
    return set(USUAL_STATES) <= set(map(plain_word, cells))


def _set_diagnosis(draft: Draft, name: str, values: list[str]) -> bool:
    is_flag = set(map(level_key, values)) == {"0", "1"} and _names_a_label(name) and not has_states(values)
    case = [value for value in values if (level_key(value) == "1" if is_flag else _CASE.fullmatch(plain_value(value)))]
    control = [value for value in values if value not in case] if is_flag else _controls(values)
    if not (case and control):
        return False
    draft.settings["label"] = {"column": name, "case": case, "control": control}
    if is_flag:
        draft.ask(f"Does {case[0]} in the column {name} stand for Parkinson's? If not, swap case and control.")
    if others := [value for value in values if value not in case + control]:
        draft.ask(f"People whose {name} is {', '.join(others)} are left out. Are they cases or controls?")
    return True


def _controls(values: list[str]) -> list[str]:
    return [value for value in values if _CONTROL.fullmatch(plain_value(value))]


def _of_groups(name: str, values: list[str]) -> list[Label]:
    """Without a word for controls, nothing says which group are the cases."""
    controls = _controls(values)
    is_named = _names_a_label(name) or not _MAY_NAME_A_LABEL.isdisjoint(words_of(name))
    if not (controls or is_named) or role_of(name, values.copy) or has_states(values):
        return []
    classes = [{"column": name, "kind": "classes", "values": values}]
    if not (controls and (cases := [value for value in values if value not in controls])):
        return classes
    against_controls = [{"column": name, "case": cases, "control": controls}]
    return against_controls + classes if len(cases) > 1 else against_controls


def _adds_classes(label: Label) -> bool:
    return len(label.get("values", ())) > 2


def _of_a_grade(name: str, values: list[str]) -> Label:
    """A stage or a single item has a few levels from about zero, and a sum of items has many."""
    numbers = set(map(as_number, values))
    has_levels = len(numbers) <= _MOST_VALUES and max(numbers) <= _MOST_VALUES and not any(2 * n % 1 for n in numbers)
    return {"column": name, "kind": "ordinal" if has_levels else "continuous"}


def _offer(draft: Draft, labels: list[Label], columns: list[str]) -> None:
    answers = [{"label": label} for label in labels[:_MOST_OFFERS]]
    is_measured = draft.settings["analysis"] == "measures"
    if "label" in draft.settings:
        if answers:
            draft.ask("Should a model predict something else? Put one of these in place of label above.", *answers)
    elif answers:
        also = ", and set analysis to screening" if is_measured else ""
        draft.ask(f"Should a model predict one of these? Choose one line{also}.", *answers)
    elif not is_measured:
        seen = f" These columns vary: {', '.join(columns[:_MOST_VALUES])}." if 0 < len(columns) <= _MOST_VALUES else ""
        draft.ask(
            f"What should a model predict? No column looks like a diagnosis, a rating or a state.{seen} "
            "Name one, which may stand in a participants.tsv.",
            {"label": {"column": "diagnosis", "case": ["pd"], "control": ["control"]}},
        )


def _names_a_label(name: str) -> bool:
    return bool(_NAMES_A_LABEL.fullmatch(plain_name(name)))
