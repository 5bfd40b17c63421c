"""Pictures of what a pooled score hides: each person's own AUROC and time frozen, and episodes by length."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pdbio.freezing._lengths import LENGTHS, length_of
from pdbio.metrics import auroc
from pdbio.report import Drawn, add_legend, colour, marker


def within_people(windows: pd.DataFrame, models: list[str]) -> Drawn:
    figure = Figure(figsize=(5.8, 3.6))
    axes = figure.subplots()
    for number, model in enumerate(models):
        people = [
            (100 * is_freeze.mean(), auroc(is_freeze, own["p_freeze"].to_numpy(float)))
            for _, own in windows[(windows["model"] == model) & (windows["truth"] != "")].groupby("subject")
            if 0 < (is_freeze := (own["truth"] == "freeze").to_numpy()).mean() < 1
        ]
        if people:
            axes.scatter(*np.transpose(people), label=model, **_style(number))
    if axes.collections:
        axes.axhline(0.5, color="0.7", linestyle="--", linewidth=0.8)
        axes.set(xlim=(0, None), ylim=(0, 1), xlabel="Labelled time frozen (%)", ylabel="AUROC within the person")
        add_legend(figure, len(models))
        yield figure, "within_people", "One mark per model and person who has time with and without a freeze."


def time_frozen(persons: pd.DataFrame, models: list[str], name: str) -> Drawn:
    persons = persons[(persons["labelled_s"] > 0) & persons["model"].isin(models)]
    if persons.empty:
        return
    figure = Figure(figsize=(9.5, 4.0))
    against, errors = figure.subplots(1, 2)
    detected, labelled = (
        100 * persons["frozen_in_labelled_s"] / persons["labelled_s"],
        persons["labelled_percent_frozen"],
    )
    for number, model in enumerate(models):
        own = persons["model"] == model
        against.scatter(labelled[own], detected[own], label=model, **_style(number))
        errors.scatter((labelled + detected)[own] / 2, (detected - labelled)[own], **_style(number))
    limits = (0, min(1.08 * max(detected.max(), labelled.max(), 1), 100))
    against.plot(limits, limits, color="0.7", linestyle="--", linewidth=0.8)
    against.set(xlim=limits, ylim=limits, xlabel="Labelled time frozen (%)", ylabel="Detected time frozen (%)")
    errors.axhline(0, color="0.7", linestyle="--", linewidth=0.8)
    errors.set(xlim=limits, xlabel="Mean of the two (%)", ylabel="Detected less labelled (points)")
    each = "person and model" if len(models) > 1 else "person"
    caption = f"One mark per {each}. On the dashed lines, the model and the labels agree."
    if len(error := (detected - labelled)[persons["model"] == models[0]]) > 2:
        low, high = np.clip(error.mean() + np.array([-1.96, 1.96]) * error.std(), -100, 100)
        errors.axhspan(low, high, color=colour(0), alpha=0.1, linewidth=0)
        errors.axhline(error.mean(), color=colour(0), linewidth=0.8)
        caption += f" The bias of {models[0]} is {error.mean():+.1f} points, and the band shows its 95% limits of"
        caption += f" agreement, {low:+.1f} to {high:+.1f}."
    add_legend(figure, len(models))
    yield figure, name, caption


def episode_lengths(detected: pd.DataFrame, labelled: pd.DataFrame, models: list[str]) -> Drawn:
    """Of the first model."""
    detected, labelled = (one[one["model"].isin(models[:1])] for one in (detected, labelled))
    if detected.empty and labelled.empty:
        return
    figure = Figure(figsize=(5.8, 3.2))
    axes = figure.subplots()
    bars = {"labelled": labelled, "of those, caught": labelled[labelled["caught"] == 1]} if len(labelled) else {}
    bars["detected"] = detected
    width = 0.8 / len(bars)
    for (name, episodes), at, fill in zip(
        bars.items(), range(3), ("0.6", colour(2), colour(0))[-len(bars) :], strict=False
    ):
        places = np.arange(len(LENGTHS)) + (at - (len(bars) - 1) / 2) * width
        counts = np.bincount(length_of(episodes), minlength=len(LENGTHS))
        axes.bar_label(axes.bar(places, counts, width, color=fill, label=name), size=8)
    axes.set_xticks(range(len(LENGTHS)), list(LENGTHS.values()))
    axes.set(ylabel="Episodes")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure, len(bars))
    yield figure, "episode_lengths", f"The episodes of {models[0]}, by how long they last."


def _style(number: int) -> dict[str, Any]:
    return {"color": colour(number), "marker": marker(number), "zorder": 100 - number, "s": 22, "clip_on": False}
