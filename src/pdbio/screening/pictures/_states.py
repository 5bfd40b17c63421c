"""Pictures of the gait model, and the table of gait measures."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from pdbio._wording import counted
from pdbio.cohort import Outcome
from pdbio.learning import Model
from pdbio.report import Drawn
from pdbio.screening._gait_table import GAIT_MEASURES
from pdbio.screening._series import RATE_HZ, Series
from pdbio.screening._words import WORDS
from pdbio.screening.gait import POOLED, chain_of
from pdbio.screening.pictures._signals import draw_axes

_SHOWN_SAMPLES = 8 * RATE_HZ
_WORDS = WORDS | {"step_time_s": ("step time", "s"), "stride_time_s": ("stride time", "s")}
_WORDS |= {"step_length_m": ("step length", "m")}
_STATE_COLOURS = (*colormaps["tab20"](np.arange(20)), *colormaps["tab20b"](np.arange(20)))


def chain_pictures(model: Model, walk: Series | None, has_heading: bool = True) -> Drawn:
    if not model.values or walk is None:
        return
    chain, walk_g = chain_of(model, POOLED), walk.values["acc"].astype(float)
    name = "hmm" if chain.duration.shape[1] == 1 else "hsmm"
    figure = Figure(figsize=(9.5, 6))
    panels = figure.subplot_mosaic("ww;td", height_ratios=(2, 3))
    draw_axes(panels["w"], walk_g[:_SHOWN_SAMPLES], ("forward", "sideways", "up") if has_heading else ("x", "y", "z"))
    state, samples = chain.likeliest_visits(walk_g).T
    for one, start, length in zip(state, np.cumsum(samples) - samples, samples, strict=True):
        if start < _SHOWN_SAMPLES:
            span_s = start / RATE_HZ, min(start + length, _SHOWN_SAMPLES) / RATE_HZ
            panels["w"].axvspan(*span_s, color=_STATE_COLOURS[one % 40], alpha=0.4, linewidth=0)
    panels["w"].set(xlabel="Time (s)", ylabel="g")
    panels["w"].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)

    staying = np.diag(chain.transition)
    image = panels["t"].imshow(
        (chain.transition - np.diag(staying)) / np.maximum(1 - staying, 1e-12)[:, None], "Blues", vmin=0, vmax=1
    )
    figure.colorbar(image, label="Probability on leaving")
    panels["t"].set(xlabel="Next state", ylabel="State")
    panels["t"].locator_params(integer=True)
    lengths = np.arange(1, (RATE_HZ // 2 if name == "hmm" else chain.duration.shape[1]) + 1)
    for one in np.unique(state):
        p = (1 - staying[one]) * staying[one] ** (lengths - 1) if name == "hmm" else chain.duration[one]
        panels["d"].plot(lengths / RATE_HZ, p, color=_STATE_COLOURS[one % 40], linewidth=1)
    panels["d"].set(xlabel="Duration of a visit (s)", ylabel="Probability")
    caption = (
        f"The {name} of all training walks: a walk coloured by state, the transitions, and those states' durations."
    )
    yield figure, f"states_{name}", caption


def gait_rows(gait: pd.DataFrame, cohort: pd.DataFrame, outcome: Outcome) -> list[dict[str, str]]:
    """By task and site. A person counts once, or once per record where that is what the study scores."""
    if not len(gait) or not len(cohort):
        return []
    classes, walks = outcome.classes, gait.merge(cohort[["subject", "record", "truth"]])
    names = [*classes, "no label" if classes else "everyone"]
    walks["truth"] = walks["truth"].where(walks["truth"] < len(classes), -1) if classes else -1
    unit = ["subject", "record"] if outcome.per_record else ["subject"]
    headings = {
        label: f"{names[int(label)]} ({counted(len(own.drop_duplicates(unit)), outcome.unit)})"
        for label, own in walks.groupby("truth")
    }
    rows = []
    for (segment, site), own in walks.groupby(["segment", "site"]):
        medians = own.groupby(["truth", *unit])[GAIT_MEASURES].median()
        for measure in medians.dropna(axis=1, how="all"):
            cells = {headings[label]: _quartiles(values) for label, values in medians[measure].groupby("truth")}
            title = "{} ({})".format(*_WORDS[measure]).capitalize()
            rows.append(
                {"Measure": title, "Task": segment, "Site": site} | dict.fromkeys(headings.values(), "") | cells
            )
    return rows


def _quartiles(values: pd.Series) -> str:
    return "{:.3g} ({:.3g} to {:.3g})".format(*values.quantile([0.5, 0.25, 0.75])) if values.notna().any() else ""
