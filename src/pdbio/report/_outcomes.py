"""The sections of a study whose outcome is a number, one of several classes, or a state of a person."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pdbio.cohort import INTERVAL_SHARE, Outcome, scoring_of
from pdbio.report._contents import PERSON, Dots, Section
from pdbio.report._figures import Drawn, Saver, colour, curves

_MOST_LINES, _MOST_LEVELS = 300, 12
_OF_CALLS = {"recall": "Recall", "specificity": "Specificity", "balanced_accuracy": "Balanced accuracy"}
_OF_NUMBERS = {
    "spearman": "Spearman",
    "concordance": "Concordance",
    "mae": "Mean error",
    "mae_of_mean": "Error of guessing the mean",
    "coverage": f"Coverage of the {INTERVAL_SHARE:.0%} intervals",
}
IN_USE = Section(
    "In use",
    "At the study's own specificity and prevalence. Without a specificity, they are of the model's own calls.",
    {
        "sensitivity_at_specificity": "Sensitivity",
        "ppv": "Positive predictive value",
        "npv": "Negative predictive value",
    },
)


def outcome_sections(scores: pd.DataFrame, outcome: Outcome, saved: Saver) -> list[Section]:
    """The pictures are of the first model."""
    first = scores[scores["model"].isin(scores["model"][:1])]
    labelled = first[first["truth"] != ""]
    if outcome.is_graded:
        metrics = _OF_NUMBERS | ({"weighted_kappa": "Weighted kappa"} if "level" in scores else {})
        pictures = [_against_truth(labelled, outcome), _level_confusions(labelled, outcome)]
    elif outcome.kind == "classes":
        each = {f"auroc_{name}": f"{name} against the rest" for name in outcome.classes}
        metrics = {"auroc": "Mean AUROC", **each, "balanced_accuracy": "Balanced accuracy"}
        pictures = [_confusions(labelled["truth"], labelled["predicted"], outcome.classes)]
    else:
        metrics, pictures = {"auroc": "AUROC", **_OF_CALLS}, [_curves(scores[scores["truth"] != ""])]
    text = f"One prediction for each {outcome.unit}, by a model that never saw that person."
    sections = [Section(f"Predicting {outcome.column}", text, metrics, saved(*pictures))]
    if outcome.per_record:
        text = (
            "Between people compares each person's mean. Within people compares a person's own records, and is the "
            "one that matters for following a change. A score that only recognises the person is at chance there."
        )
        metrics = {f"{outcome.metric}_{part}": f"{part.capitalize()} people" for part in ("between", "within")}
        sections.append(Section("Between and within people", text, metrics, saved(_paired_lines(labelled, outcome))))
    return [*sections, _units(first, outcome), IN_USE]


def _units(own: pd.DataFrame, outcome: Outcome) -> Section:
    names = {"subject": PERSON, "record": "Record", "truth": "True", "predicted": "Predicted"}
    names |= {"predicted_low": "From", "predicted_high": "To"} if outcome.is_graded else {}
    names |= {f"p_{name}": f"Score of {name}" for name in outcome.classes[outcome.kind == "binary" :]}
    table = own.sort_values(["subject", "record"])[list(names)]
    numbers = list(names)[2 if outcome.is_graded else 4 :]
    table[numbers] = table[numbers].replace("", np.nan).astype(float).map("{:.4g}".format, "ignore").astype(object)
    if (errors := _errors(own, outcome)).notna().any():
        table["Off by"] = errors.map("{:.3g}".format, "ignore").astype(object)
    rows = table.rename(columns=names).fillna("").astype(str).to_dict("records")
    dots = (
        Dots("True", "Predicted", diagonal=True)
        if outcome.is_graded
        else Dots("True", list(names.values())[-1], "True", groups=tuple(outcome.classes))
    )
    text = "What the first model predicts for each."
    if "Off by" in table:
        text += " Sort by Off by to find who is scored worst."
    return Section("People", text, rows=rows, dots=dots)


def _errors(own: pd.DataFrame, outcome: Outcome) -> pd.Series:
    """How far a number is from the truth, or the score of the true class from 1."""
    labelled = own[own["truth"] != ""]
    if outcome.is_graded:
        return (labelled["predicted"].astype(float) - labelled["truth"].astype(float)).abs()
    return pd.Series([1 - row[f"p_{row['truth']}"] for row in labelled.to_dict("records")], labelled.index, float)


def _curves(labelled: pd.DataFrame) -> Drawn:
    if labelled["truth"].nunique() == 2:
        yield curves(labelled, "case"), "curves", "Over all records. Grey lines are chance."


def _against_truth(own: pd.DataFrame, outcome: Outcome) -> Drawn:
    if own.empty:
        return
    truth, predicted = (own[name].astype(float) for name in ("truth", "predicted"))
    figure = Figure(figsize=(9.5, 4.2))
    pairs, errors = figure.subplots(1, 2)
    style = {"s": 14 if len(own) < 1000 else 3, "alpha": 0.55, "color": colour(0), "linewidths": 0}
    guide = {"color": "0.6", "linestyle": "--", "linewidth": 0.8}
    pairs.scatter(truth, predicted, **style)
    pairs.plot(*[[min(truth.min(), predicted.min()), max(truth.max(), predicted.max())]] * 2, **guide)
    pairs.set(xlabel=f"True {outcome.column[:40]}", ylabel="Predicted")
    errors.scatter(predicted, truth - predicted, **style)
    errors.axhline(0, **guide)
    reach = (own["predicted_high"].astype(float) - predicted).median()
    if np.isfinite(reach):
        errors.axhspan(-reach, reach, color="0.92", zorder=0)
    errors.set(xlabel="Predicted", ylabel="True less predicted")
    yield (
        figure,
        "predicted_against_true",
        f"What {own['model'].iloc[0]} predicts. On the dashed lines it is right. The band is its usual interval.",
    )


def _level_confusions(own: pd.DataFrame, outcome: Outcome) -> Drawn:
    if "level" in own and len(levels := np.unique(both := own[["truth", "level"]].astype(float))) <= _MOST_LEVELS:
        words = {outcome.grade_of(name): name for name in outcome.values}
        names = {level: words.get(level, f"{level:g}") for level in levels}
        yield from _confusions(both["truth"].map(names), both["level"].map(names), list(names.values()))


def _confusions(truth: pd.Series, called: pd.Series, names: list[str]) -> Drawn:
    if truth.empty:
        return
    counts = pd.crosstab(truth, called).reindex(index=names, columns=names, fill_value=0).to_numpy()
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes = (figure := Figure(figsize=(2.6 + 0.6 * len(names), 1.8 + 0.6 * len(names)))).subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        axes.text(
            column, row, str(count), ha="center", va="center", color="white" if shares[row, column] > 0.6 else "black"
        )
    short = [name[:16] for name in names]
    axes.set_xticks(range(len(names)), short, rotation=30 * (max(map(len, short)) > 6))
    axes.set_yticks(range(len(names)), short)
    axes.set(xlabel="Called", ylabel="True")
    yield figure, "confusions", "Counts. A cell's colour is its share of its row."


def _paired_lines(own: pd.DataFrame, outcome: Outcome) -> Drawn:
    """Of classes, the score of the last one."""
    if own.empty:
        return
    truth = own["truth"].astype(float) if outcome.is_graded else own["truth"].map(outcome.classes.index)
    score = scoring_of(outcome).contrasts(own).scores[:, -1]
    means = pd.Series(score, own.index).groupby([own["subject"], truth]).mean()
    lines = [
        np.column_stack([part.index.get_level_values(1), part]) for _, part in means.groupby(level=0) if len(part) > 1
    ]
    if not lines:
        return
    rises = [line[-1, 1] > line[0, 1] for line in lines]
    axes = (figure := Figure(figsize=(6.5 if outcome.is_graded else 4.5, 4.2))).subplots()
    shown = [colour(0 if rose else 1) for rose in rises[:_MOST_LINES]]
    axes.add_collection(LineCollection(lines[:_MOST_LINES], colors=shown, linewidths=0.9, alpha=0.6))
    axes.autoscale()
    axes.set(xlabel=outcome.column[:40], ylabel="Predicted" if outcome.is_graded else f"Score of {outcome.classes[-1]}")
    if not outcome.is_graded:
        sides = [", ".join(own)[:24] for own in (outcome.control or ["control"], outcome.case)]
        axes.set_xticks(range(len(outcome.classes)), sides if outcome.case else outcome.classes)
    caption = f"A line for each person. It rises with the label (blue) in {sum(rises)} of {len(lines)}."
    if len(lines) > _MOST_LINES:
        caption += f" The first {_MOST_LINES} are drawn."
    yield figure, "paired_lines", caption
