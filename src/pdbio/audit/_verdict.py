"""From a study's scores and audit to plain words."""

from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from pdbio.audit._conditional import LEAST_AUROC
from pdbio.audit._findings import Findings, word_for
from pdbio.audit._table import Row, find, with_interval
from pdbio.learning import BY_SITE

Kind = Literal["holds", "confounded", "identity", "no_signal", "too_few", "duplicates", "unscored"]

_MIN_PER_CLASS, _MIN_PEOPLE = 10, 5
_MIN_COMPARABLE, _MIN_WITHIN, _PEOPLE_PER_CONFOUND = 12, 3, 15
# Shuffling labels under fixed scores leaves out the luck of fitting, so that test has to be stricter.
_MAX_P = {"refitted": 0.05, "fixed": 0.01, "adjusted": 0.025}
_USEFUL_AUROC, _LARGE_GAP, _MAX_CALIBRATION_ERROR = 0.8, 0.1, 0.15
_WEAK_AUROC, _BACKWARDS_AUROC = 0.6, 0.35
_LEAST_EPISODE_F1, _MOST_FALSE_TIME = 0.2, 0.5
_SLIGHT_SHARE = 0.25  # of a score's lead over chance


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    text: str
    warnings: list[str] = field(default_factory=list)


def judge(
    model: str, scores: dict[str, Row], audit: pd.DataFrame, people: int, smaller_class: int | None, choices: int
) -> Verdict:
    """`scores` are by metric. `smaller_class` counts people, in a study that scores people and not windows."""
    auroc = scores.get("auroc")
    if smaller_class is not None and smaller_class < _MIN_PER_CLASS:
        count = f"{smaller_class} in the smaller class, and a verdict needs {_MIN_PER_CLASS}"
        return Verdict("too_few", f"The cohort is too small to tell: {count}.")
    if auroc is None or people < _MIN_PEOPLE:
        why = f"{people} were scored, and a verdict needs {_MIN_PEOPLE}" if auroc else "only one class was scored"
        return Verdict("too_few", f"The cohort is too small to tell: {why}.")
    if auroc["no_interval"]:
        return Verdict(
            "too_few", f"The cohort is too small to tell: the AUROC has no interval, as {auroc['no_interval']}."
        )
    test = find(audit, "permutation", "refitted", model) or find(audit, "permutation", "fixed", model)
    item = "window" if smaller_class is None else "record"
    if not auroc["ci_low"] > 0.5 or (test and test["p_value"] > max(_MAX_P[test["group"]], 1 / (test["n"] + 1)) + 1e-6):
        # A score that runs backwards at one site can cancel what the others show.
        at_sites = _cautions(model, auroc, audit[audit["check"] == BY_SITE])
        return replace(_without_signal(auroc, audit, item), warnings=[*_if_backwards(auroc), *at_sites])
    cautions = _cautions(model, auroc, audit)
    if smaller_class is None:
        return _of_moments(find(audit, "within_person", "", model), scores, cautions)
    found = Findings(audit, model, auroc["value"])
    return replace(_of_people(found, auroc, audit, choices), warnings=[*found.notes(), *found.limits(), *cautions])


def is_clear(adjusted: Row, choices: int = 1) -> bool:
    """Whether enough of the score is left, among enough people, once the confounds are held equal."""
    return bool(adjusted["n"] >= _MIN_COMPARABLE and adjusted["p_value"] * choices <= _MAX_P["adjusted"])


def _of_people(found: Findings, auroc: Row, audit: pd.DataFrame, choices: int) -> Verdict:
    left = found.together
    assert left is not None
    if is_clear(left) and (unclear := [row for row in found.among_known if not is_clear(row)]):
        word = word_for(unclear[0]["group"])
        text = f"The score is not shown to hold among those for whom {word} is known, so {word} could explain it."
        return Verdict("confounded", text)
    if is_clear(left, choices):
        beyond = f", and is not explained by {', nor by '.join(found.checked())}" if found.checked() else ""
        return Verdict("holds", f"The score holds on people whom the model has not seen{beyond}.")
    if is_clear(left):
        return Verdict("too_few", f"The cohort is too small to tell this model from the luckiest of {choices}.")
    if found.remainder and left["ci_low"] > LEAST_AUROC and left["n"] >= _MIN_COMPARABLE:
        text = (
            f"The score could be explained by {found.suspects()}. If that is known only coarsely or with errors, what "
            f"remains of it could give an AUROC of {found.remainder['value']:.2f}, and the score is not clearly higher."
        )
        if found.explained_share(left) >= _SLIGHT_SHARE:
            return Verdict("confounded", text)
    if found.explained_share(left) < _SLIGHT_SHARE and left["n"] >= _MIN_COMPARABLE:
        return _without_signal(auroc | {"ci_high": left["ci_high"]}, audit)
    if found.are_too_many(_PEOPLE_PER_CONFOUND) and left["ci_high"] >= auroc["value"] - _LARGE_GAP:
        text = "The cohort is too small to hold so many confounds equal at once, though none explains much by itself."
        return Verdict("too_few", f"{text} Name only those that could matter.")
    if left["n"] >= _MIN_COMPARABLE and left["ci_high"] < (auroc["value"] + _WEAK_AUROC) / 2:
        return Verdict("confounded", f"The score can be explained by {found.suspects()}, without the disease.")
    text = f"In this cohort the disease cannot be separated from {found.suspects().replace(' and by ', ' nor from ')}."
    return Verdict("confounded", f"{text} Too few cases and controls are alike in that.")


def _of_moments(within: Row | None, scores: dict[str, Row], cautions: list[str]) -> Verdict:
    """Only freezing has `within`."""
    holds = "The score holds on people whom the model has not seen."
    if within is None:
        return Verdict("holds", holds, cautions)
    if within["n"] < _MIN_WITHIN:
        count = f"{within['n']:.0f} of its people have moments both with and without a freeze"
        return Verdict("too_few", f"The cohort is too small to tell: {count}, and a verdict needs {_MIN_WITHIN}.")
    own = f"Within each of {within['n']:.0f} people, AUROC is on average {with_interval(within)}."
    notes = [f"The pooled AUROC also rewards knowing who freezes much. {own}", *cautions]
    if not within["ci_low"] > LEAST_AUROC:
        text = "The score tells who freezes, and not when: within a person it is not clearly better than chance."
        return Verdict("identity", text, notes)
    values = {name: row["value"] for name, row in scores.items()}
    if "episode_f1" not in values or "false_time_share" not in values:
        return Verdict("holds", holds, notes)
    calls = f"catches {values['episodes_caught']:.0%} of the episodes, and "
    calls += f"calls {values['false_time_share']:.0%} of the other time frozen"
    if values["episode_f1"] < _LEAST_EPISODE_F1 or values["false_time_share"] > _MOST_FALSE_TIME:
        text = f"The score ranks moments better than chance, but its alarms do not find the episodes: it {calls}."
        return Verdict("no_signal", text, [f"Only {values.get('alarms_true', 0):.0%} of its alarms are true.", *notes])
    return Verdict("holds", holds, [f"It {calls}.", *notes])


def _if_backwards(auroc: Row) -> list[str]:
    hint = "The score is far below chance. Check that the labels of the two classes are not swapped."
    return [hint] * bool(auroc["value"] < _BACKWARDS_AUROC and auroc["ci_high"] < 0.5)


def _without_signal(auroc: Row, audit: pd.DataFrame, item: str = "record") -> Verdict:
    gap, leaky = find(audit, "leakage", "gap"), find(audit, "leakage", "by_record")
    if gap and leaky and gap["ci_low"] > _LARGE_GAP and leaky["ci_low"] > 0.5:
        text = (
            "The data shows people's identity, not their class. On new people the model is no better than chance, "
            f"though a split by {item}, which leaks, would claim {with_interval(leaky)}."
        )
        return Verdict("identity", text)
    if auroc["ci_high"] > _USEFUL_AUROC:
        return Verdict("too_few", "The cohort is too small to tell: the score could be chance, or could be useful.")
    return Verdict("no_signal", "No signal was found: on new people the model is not clearly better than chance.")


def _cautions(model: str, auroc: Row, audit: pd.DataFrame) -> list[str]:
    cautions = []
    for row in audit[audit["model"] == model].to_dict("records"):
        if row["check"] == BY_SITE and row["group"] == "all":
            outcome = "It carries over" if row["ci_low"] > 0.5 else "It is not shown to carry over"
            cautions.append(
                f"{outcome} to a site that it was not trained on: within those, AUROC is {with_interval(row)}."
            )
        elif row["check"] in ("subgroup", BY_SITE) and row["value"] < _WEAK_AUROC and row["ci_high"] < auroc["value"]:
            where = (
                f"in the subgroup {row['group']}" if row["check"] == "subgroup" else f"at the left-out {row['group']}"
            )
            cautions.append(f"It fails {where}: AUROC is {with_interval(row)}.")
        elif row["metric"] == "calibration_error" and row["value"] > _MAX_CALIBRATION_ERROR and row["p_value"] <= 0.05:
            cautions.append(f"Do not read its scores as probabilities: they are off by {row['value']:.2f} on average.")
    return cautions
