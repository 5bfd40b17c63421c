"""The audit's part of a study's page."""

import pandas as pd
from matplotlib.figure import Figure

from pdbio._wording import p_text
from pdbio.audit._table import CONFOUNDS, Row, find, with_interval
from pdbio.audit._verdict import Verdict
from pdbio.audit._visits import STATE
from pdbio.cohort import Outcome, scoring_of
from pdbio.metrics import AUROC, Yardstick
from pdbio.report import Drawn, Saver, Section, colour

_HELD_EQUAL = {
    "age_sex": "matched for age and sex",
    "device_site": "within device and site",
    "records": "within number of records",
}
_COLOURS = {
    "alone": "Orange: confounds alone.",
    "held_equal": "Green: the model with one held equal.",
    "subgroup": "Pink: in subgroups.",
}


def audit_sections(
    verdicts: dict[str, Verdict], scores: dict[str, Row], checks: pd.DataFrame, outcome: Outcome | None, saved: Saver
) -> list[Section]:
    """`scores` are the first model's, by metric."""
    yardstick = scoring_of(outcome).yardstick if outcome else AUROC
    text = "The verdict rests on what is left of the score when all confounds are held equal at once. "
    if outcome and outcome.is_case_control:
        text += "What a model adds is the gain in AUROC when its log-odds join a confound's own. "
    text += "The permutation test shuffles labels by person. audit.tsv has it all, for up to 12 models."
    pictures = saved(_forest(next(iter(verdicts)), scores.get(yardstick.metric), checks, yardstick))
    rows = [_model_row(model, own, checks, yardstick) for model, own in verdicts.items()]
    first = next(iter(verdicts.values()))
    others = {model: own for model, own in verdicts.items() if own.kind != "holds" and own.text != first.text}
    reasons = [{"Model": model, "Why": own.text} for model, own in others.items()]
    return [
        Section("Audit", text if outcome else "", pictures=pictures, rows=rows),
        Section("Other models' verdicts", "Of those that fail for another reason than the first model.", rows=reasons),
        _leakage_section(checks, "record" if outcome else "window"),
    ]


def _model_row(model: str, verdict: Verdict, checks: pd.DataFrame, yardstick: Yardstick) -> dict[str, str]:
    row = {"Model": model, "Verdict": verdict.kind.replace("_", " ")}
    for check, group, title in (
        ("adjusted", "all", f"{yardstick.name}, all held equal"),
        ("within_person", "", "Within a person"),
        ("within_person", "all", "Within a person, all held equal"),
    ):
        if ((checks["check"] == check) & (checks["group"] == group)).any():
            found = find(checks, check, group, model)
            row[title] = with_interval(found) if found and pd.notna(found["value"]) else ""
    if adjusted := find(checks, "adjusted", "all", model):
        row["Comparable people"] = f"{adjusted['n']:.0f}"
    elif (checks["check"] == "adjusted").any():
        row["Comparable people"] = ""
    for name in filter(lambda name: find(checks, "alone", name), CONFOUNDS):
        added = find(checks, "added", name, model)
        row[f"Adds to {CONFOUNDS[name]}"] = with_interval(added, signed=True) if added else ""
    for group, title in (("fixed", "Permutation p"), ("refitted", "With refitting")):
        if (checks["group"] == group).any():
            row[title] = p_text(test["p_value"]) if (test := find(checks, "permutation", group, model)) else ""
    return row


def _leakage_section(checks: pd.DataFrame, item: str) -> Section:
    titles = {"by_record": f"Split by {item} (leaks)", "by_person": "Split by person", "gap": "Gap"}
    found = {title: row for group, title in titles.items() if (row := find(checks, "leakage", group))}
    cells = {title: with_interval(row, signed=title == "Gap") for title, row in found.items()}
    text = (
        f"One cheap model, scored on single {item}s in two ways. The gap is what a study gains by letting "
        "its model see the test people. The other scores by person on this page are free of it."
    )
    return Section("Leakage", text, rows=[{"Metric": row["metric"]} | cells for row in list(found.values())[:1]])


def _forest(model: str, everyone: Row | None, checks: pd.DataFrame, yardstick: Yardstick) -> Drawn:
    own = checks[checks["model"].isin([model, ""])]
    lines = [(f"{model}: everyone", everyone, 0)] if everyone else []
    if (left := find(checks, "adjusted", "all", model)) and pd.notna(left["value"]):
        among = "within people, " * (find(checks, "outcome", STATE) is not None)
        lines.append((f"{among}with all confounds held equal", left, 0))
    for number, check in enumerate(_COLOURS, start=1):
        for row in own[own["check"] == check].to_dict("records"):
            names = {"alone": f"{CONFOUNDS.get(row['group'])}, alone", "held_equal": _HELD_EQUAL.get(row["group"])}
            lines.append((str(names.get(check, row["group"]))[:50], row, number))
    if len(lines) < 2:
        return
    figure = Figure(figsize=(9.5, 1 + 0.24 * len(lines)))
    axes = figure.subplots()
    for at, (_, row, number) in enumerate(lines):
        axes.hlines(at, row["ci_low"], row["ci_high"], color=colour(number))
        axes.plot(row["value"], at, "o", color=colour(number), clip_on=False)
    axes.axvline(yardstick.chance, color="0.7", linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(lines)), [f"{name} ({row['n']:.0f})" for name, row, _ in lines])
    axes.set(xlabel=f"{yardstick.name}, with its 95% interval", xlim=(None, 1), ylim=(len(lines) - 0.5, -0.5))
    colours = [words for check, words in _COLOURS.items() if (own["check"] == check).any()]
    yield figure, "audit", " ".join([*colours, "In brackets, how many were scored."])
