"""The figures that a paper on endpoints prints. Each takes the measures to show, the most promising first."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from pdbio.endpoints._intervals import Z
from pdbio.endpoints._reliability import first_two, repeated
from pdbio.endpoints._rows import Tables
from pdbio.endpoints._sample_size import people_per_arm
from pdbio.endpoints._states import pairs_of
from pdbio.endpoints._trial import CONTROL, Trial, numbered
from pdbio.report import Drawn, colour, marker

_PANELS, _ACROSS, _FOREST_ROWS = 6, 3, 25
_MOST_LINES = 150  # of people, in a panel
_GUIDE = {"color": "0.6", "linewidth": 0.8, "zorder": 0}


def forest(trial: Trial, tables: Tables, names: list[str]) -> Drawn:
    scale, control = next(iter(trial.anchors), ""), trial.facts.arms[CONTROL]
    validity, change = tables["validity"], tables["change"]
    columns = [
        ("ICC", tables["reliability"], "icc", "ci", 0.8),
        (f"Spearman with {scale}", validity[validity["anchor"] == scale], "rho", "ci", 0),
        (f"{' - '.join(trial.facts.states[::-1])}, effect size", tables["contrasts"], "effect_size", "effect", 0),
        *(
            (f"Standardised response, {group}", change[change["group"] == group], "srm", "srm", 0)
            for group in dict.fromkeys(change["group"])
            if group == control or group not in trial.facts.arms
        ),
    ]
    if not (columns := [one for one in columns if one[1][one[2]].notna().any()][:5]):
        return
    which = f"The first {_FOREST_ROWS} of {len(names)} measures" if len(names) > _FOREST_ROWS else "Each measure"
    names = names[:_FOREST_ROWS]
    figure = Figure(figsize=(3 + 1.9 * len(columns), 1.1 + 0.3 * len(names)))
    panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    for axes, (title, table, value, prefix, guide) in zip(panels, columns, strict=True):
        own, places = table.set_index("measure").reindex(names), np.arange(len(names))
        axes.hlines(places, own[f"{prefix}_low"], own[f"{prefix}_high"], color=colour(0))
        axes.plot(own[value], places, "o", color=colour(0), markersize=4)
        axes.axvline(guide, **_GUIDE)
        axes.set_title(textwrap.fill(title, 24), size=9)
    panels[0].set_yticks(np.arange(len(names)), [_wrapped(name, 48) for name in names], size=8)
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    yield figure, "forest", f"{which}, with 95% intervals. The most promising is at the top."


def agreement(trial: Trial, tables: Tables, names: list[str]) -> Drawn:
    if not (names := _having(tables["reliability"], "icc", names)):
        return
    figure = Figure()
    for axes, name in _panels(figure, names):
        records, values = repeated(trial.arrays, trial.measures[name].to_numpy())
        first, second = values[first_two(records)], values[first_two(records) + 1]
        gaps = second - first
        axes.scatter((first + second) / 2, gaps, 9, colour(0), alpha=_opacity(len(gaps)), linewidths=0, rasterized=True)
        axes.axhline(gaps.mean(), color=colour(1), linewidth=1)
        for side in (-Z, Z):
            axes.axhline(gaps.mean() + side * gaps.std(ddof=1), color=colour(1), linewidth=1, linestyle="--")
        axes.set(xlabel="Mean of two records", ylabel="Second less first")
    caption = "Bland-Altman plots of each visit's first two records, with the mean and the limits of agreement."
    yield figure, "bland_altman", caption


def paired_lines(trial: Trial, tables: Tables, names: list[str]) -> Drawn:
    if not (names := _having(tables["contrasts"], "difference", names)):
        return
    figure = Figure()
    for axes, name in _panels(figure, names):
        pairs = pairs_of(trial.arrays, trial.measures[name].to_numpy())
        both = np.array([pairs.first, pairs.second])
        axes.plot([0, 1], both[:, :_MOST_LINES], color=colour(0), alpha=0.35, linewidth=0.7)
        axes.plot([0, 1], both.mean(axis=1), "o-", color=colour(1), linewidth=2.2)
        axes.set_xticks([0, 1], trial.facts.states)
        axes.set_xlim(-0.25, 1.25)
    yield (
        figure,
        "states",
        f"Each person in both states, for up to {_MOST_LINES} people. The thick line is the mean of all.",
    )


def courses(trial: Trial, tables: Tables, names: list[str]) -> Drawn:
    if not (names := _having(tables["change"], "slope", names)):
        return
    figure, slopes = Figure(), tables["change"].set_index(["measure", "group"])["slope"]
    for axes, name in _panels(figure, names):
        table = trial.records.assign(value=trial.measures[name]).dropna(subset=["value", "time"])
        for number, arm in enumerate(trial.facts.arms):
            visits = table[table["arm"] == number].groupby(["person", "time"], as_index=False)["value"].mean()
            if visits.empty:
                continue
            shown = visits[numbered(visits["person"]) < _MOST_LINES / len(trial.facts.arms)]
            lines = [own[["time", "value"]].to_numpy() for _, own in shown.groupby("person")]
            axes.add_collection(LineCollection(lines, colors=colour(number), alpha=0.25, linewidths=0.6))
            ends = np.array([visits["time"].min(), visits["time"].max()])
            line = visits["value"].mean() + slopes[name, arm] * (ends - visits["time"].mean())
            axes.plot(ends, line, color=colour(number), linewidth=2.4, marker=marker(number), zorder=3)
        axes.set_xlabel(trial.facts.time_unit)
        axes.autoscale_view()
    if len(trial.facts.arms) > 1:
        figure.legend(figure.axes[0].lines, trial.facts.arms, loc="outside upper right", ncols=6)
    caption = f"Each person's course, for up to {_MOST_LINES} people. A thick line has the mixed model's slope."
    yield figure, "courses", caption


def sizes_by_effect(trial: Trial, tables: Tables, names: list[str]) -> Drawn:
    sizes = tables["sample_size"].dropna(subset="people_per_arm")
    names = [*_having(sizes, "people_per_arm", names), *_having(sizes, "people_per_arm", list(trial.anchors))[:1]]
    if not names:
        return
    figure, slowings = Figure(figsize=(8.5, 3.9)), np.linspace(0.1, 1, 37)
    axes, lines = figure.subplots(), []
    for number, row in enumerate(sizes.set_index("measure").loc[names].itertuples()):
        needed = [people_per_arm(one * row.planned_effect, row.power) for one in slowings]
        shade, dashes = ("black", "--") if row.role == "anchor" else (colour(number), "-")
        lines += axes.plot(100 * slowings, needed, color=shade, linestyle=dashes)
        axes.vlines(100 * row.slowing + 0.6 * (number - len(names) / 2), row.ci_low, row.ci_high, shade)
    axes.set(xlabel="Slowing by the treatment (%)", ylabel="People per arm", yscale="log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.yaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_formatter=NullFormatter())
    axes.grid(color="0.92")
    figure.legend(lines, [_wrapped(name, 40) for name in names], loc="outside right upper", fontsize=8)
    yield (
        figure,
        "sample_size",
        "People per arm against the treatment's effect. Upright lines are the 95% intervals at the stated slowing.",
    )


def _having(table: pd.DataFrame, column: str, names: list[str]) -> list[str]:
    given = set(table["measure"][table[column].notna()])
    return [name for name in names if name in given][:_PANELS]


def _panels(figure: Figure, names: list[str]) -> Iterator[tuple[Axes, str]]:
    across, down = min(len(names), _ACROSS), math.ceil(len(names) / _ACROSS)
    figure.set_size_inches(max(3.2 * across, 4.5), 0.3 + 2.7 * down)
    for number, name in enumerate(names, start=1):
        axes = figure.add_subplot(down, across, number)
        axes.set_title(_wrapped(name, 34), size=9)
        yield axes, name


def _wrapped(name: str, width: int) -> str:
    """Best after the study and the site, which stand before the last full stop."""
    lead, stop, rest = name.rpartition(".")
    parts = [lead + stop, rest] if stop and len(name) > width else [name]
    return "\n".join(textwrap.fill(part, width) for part in parts)


def _opacity(points: int) -> float:
    return float(np.clip(8 / math.sqrt(points), 0.1, 0.9))
