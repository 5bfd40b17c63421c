"""Which column of a table says who has the disease."""

import re
from collections.abc import Mapping, Sequence

from pdbio.cohort import role_of
from pdbio.commands._draft import Draft
from pdbio.formats.text import plain_name, plain_value

_CASE = re.compile(r"i?pd|pwpd?|parkinson.?s?( disease)?|patients?|cases?")
_CONTROL = re.compile(r"hc|ctl|ctrl|(healthy.)?controls?|healthy|normal")
_NAMES_A_LABEL = re.compile(r"label|diagnosis|dx|group|status|class|condition|cohort|(has_|is_)?(pd|parkinsons?)")
_MOST_VALUES = 8


def set_label(draft: Draft, columns: Mapping[str, Sequence[str]]) -> bool:
    """Whether a column was found. If none was, the likeliest one is offered in a question."""
    values = {name: sorted({one for one in own if plain_value(one)}) for name, own in columns.items()}
    values = {name: own for name, own in values.items() if 1 < len(own) <= min(_MOST_VALUES, len(columns[name]) - 1)}
    names = sorted(values, key=lambda name: (not _names_a_label(name), role_of(name, values[name].copy) is not None))
    for name in names:
        plain = {one: plain_value(one) for one in values[name]}
        is_flag = set(plain.values()) == {"0", "1"} and _names_a_label(name)
        case = [one for one, word in plain.items() if (word == "1" if is_flag else _CASE.fullmatch(word))]
        control = [one for one, word in plain.items() if (word == "0" if is_flag else _CONTROL.fullmatch(word))]
        if case and control:
            draft.settings["label"] = {"column": name, "case": case, "control": control}
            if is_flag:
                draft.ask(f"Does {case[0]} in the column {name} stand for Parkinson's? If not, swap case and control.")
            if others := [one for one in plain if one not in case + control]:
                draft.ask(f"People whose {name} is {', '.join(others)} are left out. Are they cases or controls?")
            return True
    if names:
        offered = "; ".join(f"{name} ({', '.join(values[name])})" for name in names[:4])
        needs = " and set analysis to screening" * (draft.settings["analysis"] == "measures")
        label = {"column": names[0], "case": values[names[0]][:1], "control": values[names[0]][1:2]}
        text = f"Should a model tell two groups of people apart? These columns have few values: {offered}."
        draft.ask(f"{text} Name the column and its values{needs}.", {"label": label})
    return False


def _names_a_label(name: str) -> bool:
    return bool(_NAMES_A_LABEL.fullmatch(plain_name(name)))
