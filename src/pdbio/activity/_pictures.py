"""Step: the figures and the sections of an activity study's page."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio.activity._grid import RATE_HZ, STEP_SAMPLES
from pdbio.activity._traces import save_traces
from pdbio.report import PERSON, Dots, Drawn, Section, add_legend, colour, marker, save_contents, saving_in
from pdbio.storage import read_tsv

_METRICS = {
    "accuracy": "Accuracy",
    "balanced_accuracy": "Balanced accuracy",
    "f1": "Weighted F1",
    "macro_f1": "Macro F1",
    "mcc": "MCC",
    "auroc": "Mean AUROC",
}
_MAX_NAMED_PEOPLE = 60


def draw_activity(
    rows: Path,
    predictions: Path,
    people: Path,
    confusion: Path,
    folds: Path,
    sites: list[str],
    simulated: bool,
    figures: Path,
) -> None:
    saved = saving_in(figures, simulated)
    windows = read_tsv(predictions)
    classes = [column.removeprefix("p_") for column in windows if column.startswith("p_")]
    matrices = saved(_confusions(read_tsv(confusion), list(windows["model"].unique()), classes))
    accuracies = saved(_accuracies(read_tsv(people)))
    first = windows[windows["model"].isin(windows["model"][:1])]
    sections = [
        Section("Windows", "Pooled over every 2.56 s window of every person.", _METRICS),
        Section("Classes", "Each class's F1.", {f"f1_{name}": name for name in classes}, matrices),
        Section("Folds", "folds.tsv has these values.", rows=_fold_rows(read_tsv(folds))),
        Section(
            "People",
            "The first model's accuracy, and the minutes that it gives to each class. people.tsv has every model's "
            "accuracy. Open a person to see their signals.",
            pictures=accuracies,
            rows=_people_rows(first, classes),
            dots=Dots("Minutes", "Accuracy"),
            for_print=True,
        ),
    ]
    save_traces(rows, sites, first, classes, figures)
    save_contents(figures, sections)


def _confusions(confusion: pd.DataFrame, models: list[str], classes: list[str]) -> Drawn:
    """In the order of `models`, since the page starts with the first."""
    for model, own in sorted(confusion.groupby("model"), key=lambda group: models.index(group[0])):
        table = own.pivot_table("windows", "truth", "predicted", "sum").reindex(index=classes, columns=classes)
        counts = table.fillna(0).to_numpy(int)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        side = 2.2 + 0.4 * min(len(classes), 30)
        axes = (figure := Figure(figsize=(side + 1.5, side))).subplots()
        figure.colorbar(axes.imshow(shares, cmap="Blues", vmin=0, vmax=1), label="Share of the row")
        for row, column in zip(*counts.nonzero(), strict=True):
            ink = "white" if shares[row, column] > 0.5 else "black"
            axes.text(column, row, str(counts[row, column]), ha="center", va="center", size=8, color=ink)
        axes.set_xticks(range(len(classes)), classes, rotation=40, ha="right")
        axes.set_yticks(range(len(classes)), classes)
        axes.set(xlabel="Predicted", ylabel="Truth", title=model)
        yield figure, f"confusion_{model}", f"What the model {model} calls each activity, in windows of 2.56 s."


def _accuracies(people: pd.DataFrame) -> Drawn:
    if people.empty:
        return
    order = people.groupby("subject")["accuracy"].mean().sort_values().index
    axes = (figure := Figure(figsize=(9.5, 3.4))).subplots()
    for number, (model, own) in enumerate(people.groupby("model", sort=False)):
        style = {"color": colour(number), "marker": marker(number), "label": model}
        axes.scatter(order.get_indexer(own["subject"]), own["accuracy"], 18, **style)
    if len(order) <= _MAX_NAMED_PEOPLE:
        axes.set_xticks(range(len(order)), order, rotation=90 if order.str.len().max() > 2 else 0)
    axes.set(xlabel="Person", ylabel="Accuracy", ylim=(None, 1.01))
    add_legend(figure, people["model"].nunique())
    yield figure, "people", "Each person's accuracy, from the lowest up."


def _fold_rows(folds: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {"Model": one.model, "Protocol": one.protocol, "Fold": str(one.fold), "People": str(one.people)}
        | {"Accuracy": f"{one.accuracy:.3f}", "Weighted F1": f"{one.f1:.3f}"}
        for one in folds.itertuples()
        if len(folds) > folds["model"].nunique()
    ]


def _people_rows(windows: pd.DataFrame, classes: list[str]) -> list[dict[str, str]]:
    rows, minutes_each = [], STEP_SAMPLES / RATE_HZ / 60
    for subject, own in windows.groupby("subject"):
        is_right = (own["predicted"] == own["truth"])[own["truth"] != ""]
        row = {PERSON: subject, "Accuracy": f"{is_right.mean():.3f}" if len(is_right) else ""}
        row["Minutes"] = f"{len(own) * minutes_each:.1f}"
        rows.append(
            row | {f"{name} (min)": f"{(own['predicted'] == name).sum() * minutes_each:.1f}" for name in classes}
        )
    return rows
