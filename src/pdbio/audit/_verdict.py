"""From a study's scores and audit to plain words."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from pdbio.audit._table import CONFOUNDS, Row, find, with_interval

Kind = Literal["holds", "confounded", "identity", "no_signal", "too_few", "duplicates", "unscored"]

_MIN_PER_CLASS, _MIN_PEOPLE = 10, 5
_STEADY_PEOPLE, _ENOUGH_HELD_EQUAL = 20, 40
# Shuffling labels under fixed scores leaves out the luck of fitting, so that test has to be stricter.
_MAX_P = {"refitted": 0.05, "fixed": 0.01}
_USEFUL_AUROC, _LARGE_GAP, _MAX_CALIBRATION_ERROR = 0.8, 0.1, 0.15
_STRONG_CONFOUND_AUROC = 0.65
_HELD_EQUAL = {
    "age_sex": "people matched for age and sex",
    "device_site": "people of one device and site",
    "records": "people with as many records",
}


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    text: str
    warnings: list[str] = field(default_factory=list)


def judge(model: str, auroc: Row | None, audit: pd.DataFrame, people: int, smaller_class: int | None) -> Verdict:
    """`smaller_class` counts people, in a study that scores people and not windows."""
    if smaller_class is not None and smaller_class < _MIN_PER_CLASS:
        count = f"{smaller_class} in the smaller class, and a verdict needs {_MIN_PER_CLASS}"
        return Verdict("too_few", f"The cohort is too small to tell: {count}.")
    if auroc is None or people < _MIN_PEOPLE:
        why = f"{people} were scored, and a verdict needs {_MIN_PEOPLE}" if auroc else "only one class was scored"
        return Verdict("too_few", f"The cohort is too small to tell: {why}.")
    test = find(audit, "permutation", "refitted", model) or find(audit, "permutation", "fixed", model)
    if not auroc["ci_low"] > 0.5 or (test and test["p_value"] > max(_MAX_P[test["group"]], 1 / (test["n"] + 1)) + 1e-6):
        return _without_signal(auroc, audit)
    warnings = _cautions(model, audit, people)
    telling = {name: row for name in _HELD_EQUAL if (row := find(audit, "alone", name)) and _may_predict(row)}
    notes = {name: _confound_note(name, row, model, audit) for name, row in telling.items()}
    if explaining := [name for name in telling if not _survives(name, model, audit)]:
        names = " and by ".join(CONFOUNDS[name] for name in explaining)
        return Verdict(
            "confounded", f"The score can be explained by {names}, without the disease.", [*notes.values(), *warnings]
        )
    if smaller_class is None:
        return Verdict("holds", "The score holds on people whom the model has not seen.", warnings)
    checked = [CONFOUNDS[name] for name in _HELD_EQUAL if find(audit, "alone", name)]
    beyond = f", and is not explained by {', nor by '.join(checked)}" if checked else ""
    if unknown := [CONFOUNDS[name] for name in ("age_sex", "device_site") if not find(audit, "alone", name)]:
        warnings.append(f"Not checked, being unknown or the same for everyone: {'; '.join(unknown)}.")
    return Verdict(
        "holds", f"The score holds on people whom the model has not seen{beyond}.", [*notes.values(), *warnings]
    )


def _may_predict(alone: Row) -> bool:
    """A small cohort can leave even a strong confound's interval around chance."""
    return bool(alone["ci_low"] > 0.5 or alone["value"] >= _STRONG_CONFOUND_AUROC)


def _without_signal(auroc: Row, audit: pd.DataFrame) -> Verdict:
    gap, leaky = find(audit, "leakage", "gap"), find(audit, "leakage", "by_record")
    if gap and leaky and gap["ci_low"] > _LARGE_GAP and leaky["ci_low"] > 0.5:
        text = (
            "The data shows people's identity, not their class. On new people the model is no better than chance, "
            f"though a split by record, which leaks, would claim {with_interval(leaky)}."
        )
        return Verdict("identity", text)
    if auroc["ci_high"] > _USEFUL_AUROC:
        return Verdict("too_few", "The cohort is too small to tell: the score could be chance, or could be useful.")
    return Verdict("no_signal", "No signal was found: on new people the model is not clearly better than chance.")


def _survives(confound: str, model: str, audit: pd.DataFrame) -> bool:
    """Where the confound can be held equal in enough people, that decides. Elsewhere the model must add to it."""
    equal, added = find(audit, "held_equal", confound, model), find(audit, "added", confound, model)
    if equal and (equal["ci_low"] > 0.5 or equal["n"] >= _ENOUGH_HELD_EQUAL):
        return bool(equal["ci_low"] > 0.5)
    return bool(added and added["ci_low"] > 0)


def _confound_note(confound: str, alone: Row, model: str, audit: pd.DataFrame) -> str:
    equal, added = find(audit, "held_equal", confound, model), find(audit, "added", confound, model)
    note = f"From {CONFOUNDS[confound]} alone, AUROC is {with_interval(alone)}"
    note += f", and the model adds {with_interval(added, signed=True)}. " if added else ". "
    if equal:
        return note + f"Among {equal['n']:.0f} {_HELD_EQUAL[confound]}, it reaches {with_interval(equal)}."
    return note + f"There are too few {_HELD_EQUAL[confound]} to compare."


def _cautions(model: str, audit: pd.DataFrame, people: int) -> list[str]:
    cautions = []
    if people < _STEADY_PEOPLE:
        cautions.append(f"With only {people} people, the interval is itself uncertain, and tends to be too narrow.")
    if (together := find(audit, "added", "all", model)) and not together["ci_low"] > 0:
        cautions.append(f"The model adds nothing certain to all confounds together: {with_interval(together, True)}.")
    errors = audit[(audit["model"] == model) & (audit["metric"] == "calibration_error")]["value"]
    if (errors > _MAX_CALIBRATION_ERROR).any():
        cautions.append(f"Do not read its scores as probabilities: they are off by {errors.iloc[0]:.2f} on average.")
    return cautions
