"""The pictures of daily life: a row for each day on a clock, and the course of measures over a day or about a dose."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdbio.measures._definitions import MEASURES
from pdbio.motor import is_guessed
from pdbio.report import colour

STATE_LOOKS = {
    "not_worn": ("Not worn", "#FFFFFF"),
    "asleep": ("Asleep", "#332288"),
    "lying": ("Lying", "#9D94D0"),
    "still": ("Still", "#DDDDDD"),
    "other": ("Other movement", "#DDCC77"),
    "walking": ("Walking", "#0072B2"),
    "stairs": ("Stairs", "#E69F00"),
    "running": ("Running", "#117733"),
    "cycling": ("Cycling", "#88CCEE"),
    "frozen": ("Frozen", "#B00020"),
}
_TREMOR_COLOUR = "#AA4499"
_DAY_MIN, _MOST_DAYS, _MOST_SITES, _MOST_LINES = 1440, 31, 4, 60
_SEEN_FROM_S = 15  # of a minute; a short walk would vanish if only the longest state showed
_COURSES = ("steps_per_hour", "speed_m_s", "tremor_share", "vigour_mg", "frozen_percent")


def week_picture(minutes: pd.DataFrame, title: str) -> Figure:
    minutes = minutes[(minutes["day"] != "") & ~minutes["site"].str.contains("+", regex=False)]
    days, sites = minutes["day"].unique()[:_MOST_DAYS], minutes["site"].unique()[:_MOST_SITES]
    figure = Figure(figsize=(9.5, 1.2 + len(sites) * (0.45 + 0.32 * len(days))))
    shown: dict[str, str] = {}
    for site, axes in zip(sites, figure.subplots(len(sites), sharex=True, squeeze=False)[:, 0], strict=True):
        shown |= _days_of_a_site(axes, minutes[(minutes["site"] == site) & minutes["day"].isin(days)], pd.Index(days))
        axes.set_title(site[:40], loc="left", size=9)
    is_dated = (minutes["time"] != "").all()
    axes.set_xticks(range(0, 25, 3), [f"{hour:02}:00" if is_dated else str(hour) for hour in range(0, 25, 3)])
    axes.set_xlabel(
        "The wearer's time of day" if is_dated else "Hours from the time of day at which the recording began"
    )
    cut = f" (the first {_MOST_DAYS} days)" if minutes["day"].nunique() > _MOST_DAYS else ""
    figure.suptitle(title[:100] + cut, x=0.01, ha="left", size=10)
    patches = [Patch(facecolor=fill, edgecolor="0.5", linewidth=0.4) for fill in shown.values()]
    figure.legend(patches, list(shown), loc="outside lower left", ncols=6, fontsize=8)
    return figure


def _days_of_a_site(axes: Axes, minutes: pd.DataFrame, days: pd.Index) -> dict[str, str]:
    """Returns the legend's words and colours. An hour that comes twice shows its second time."""
    if (minutes["time"] != "").all():
        of_day = (60 * minutes["time"].str[11:13].astype(int) + minutes["time"].str[14:16].astype(int)).to_numpy()
    else:
        of_day = ((minutes["start_s"] - minutes["start_s"].min()) // 60 % _DAY_MIN).to_numpy(int)
    seconds = np.column_stack([60 - minutes["worn_s"], *(minutes[f"{state}_s"] for state in [*STATE_LOOKS][1:])])
    is_brief = np.arange(len(STATE_LOOKS)) >= [*STATE_LOOKS].index("walking")
    states, tremor = np.zeros((2, len(days), _DAY_MIN))
    row = days.get_indexer(minutes["day"])
    states[row, of_day] = (seconds + 60 * (is_brief & (seconds >= _SEEN_FROM_S))).argmax(axis=1)
    tremor[row, of_day] = minutes["tremor_share"].fillna(0)
    looks = ListedColormap([fill for _, fill in STATE_LOOKS.values()])
    for at in range(len(days)):
        shape = {"extent": (0, 24, at + 0.4, at - 0.1), "aspect": "auto", "interpolation": "nearest"}
        axes.imshow(states[None, at], looks, vmin=-0.5, vmax=len(STATE_LOOKS) - 0.5, **shape)  # type: ignore[arg-type]
        axes.fill_between(
            np.arange(_DAY_MIN) / 60, at - 0.1, at - 0.1 - 0.4 * tremor[at], step="post", color=_TREMOR_COLOUR, lw=0
        )
    axes.set(xlim=(0, 24), ylim=(len(days) - 0.5, -0.55))
    axes.set_yticks(np.arange(len(days)) + 0.15, list(days))
    legend = dict(look for at, look in enumerate(STATE_LOOKS.values()) if (states == at).any())
    return legend | ({"Tremor": _TREMOR_COLOUR} if tremor.any() else {})


def course_picture(table: pd.DataFrame, time: str, label: str) -> Figure | None:
    """A panel for each site and measure: each person's mean at each `time`, under the median of people."""
    panels = [(site, name, own) for site, own in table.groupby("site") for name in _COURSES if own[name].nunique() > 1][
        : 3 * _MOST_SITES
    ]
    if not panels:
        return None
    rows = -(-len(panels) // 3)
    figure = Figure(figsize=(9.5, 0.3 + 2.3 * rows))
    for at, (site, name, own) in enumerate(panels, 1):
        axes, courses = figure.add_subplot(rows, 3, at), own.pivot_table(name, time, "subject")
        axes.plot(courses.index.to_numpy(float), courses.iloc[:, :_MOST_LINES], color="0.75", linewidth=0.7)
        axes.plot(courses.index.to_numpy(float), courses.median(axis=1), ".-", color=colour(0), linewidth=1.6)
        guess = ", height assumed" if MEASURES[name].rests_on_height and own["assumed"].map(is_guessed).any() else ""
        axes.set_title(f"{MEASURES[name].title} ({MEASURES[name].unit})\n{str(site)[:24]}{guess}", size=8)
        axes.set_xlabel(label)
    return figure
