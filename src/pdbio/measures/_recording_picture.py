"""The picture of one recording: each site's signal, with its states, heel strikes and other events."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pdbio._arrays import FloatArray
from pdbio.measures._outline import Outline
from pdbio.measures._tables import Tables
from pdbio.measures._week_picture import STATE_LOOKS
from pdbio.recordings import UNITS
from pdbio.report import set_time_axis

_MOST_MARKS = 400
_BANDS = {
    **{state: STATE_LOOKS[state] for state in ("walking", "stairs", "running", "cycling", "lying", "asleep")},
    "turns": ("Turn", "#999933"),
    "tremor_episodes": ("Tremor", "#AA4499"),
    "repetitions": ("Repeated movement", "#44AA99"),
    "transitions": ("Change of posture", "#222222"),
    "freezes": ("Freeze", "#B00020"),
}
_SIDES = {
    "left": ("Left heel", "^", "#332288"),
    "right": ("Right heel", "v", "#117733"),
    "": ("Heel strike", "|", "#333333"),
}


def recording_picture(outline: Outline, tables: Tables, title: str) -> Figure:
    """`tables` hold this recording's rows alone. Time that was left out stays blank."""
    sites = list(outline.envelopes)
    figure = Figure(figsize=(9.5, 1.1 + 1.35 * len(sites)))
    shown: dict[str, Patch | Line2D] = {}
    for site, axes in zip(sites, figure.subplots(len(sites), sharex=True, squeeze=False)[:, 0], strict=True):
        own = {
            name: table[[site in one.split("+") for one in table["site"]]] if len(table) else table
            for name, table in tables.items()
            if name in (*_BANDS, "timeline", "steps")
        }
        _signal(axes, site, *outline.envelopes[site])
        shown |= _bands(axes, own) | _strikes(axes, own["steps"])
    set_time_axis(axes, outline.start_s, outline.end_s, outline.zone_offsets_s)
    figure.suptitle(title[:110], x=0.01, ha="left", size=10)
    if shown:
        figure.legend(list(shown.values()), list(shown), loc="outside lower left", ncols=min(len(shown), 7), fontsize=8)
    return figure


def events_of(tables: Tables) -> dict[str, FloatArray]:
    """One recording's events by kind and site, as rows of start and end."""
    events = {
        f"{title}, {site}": own[["start_s", "end_s"]].to_numpy(float)
        for name, (title, _) in _BANDS.items()
        for site, own in _rows_of(tables, name).groupby("site")
    }
    for (site, side), own in tables["steps"].groupby(["site", "side"]):
        events[f"{_SIDES[side][0]}, {site}"] = own[["time_s", "time_s"]].to_numpy(float)
    return events


def colours_of(events: Iterable[str]) -> dict[str, str]:
    """Of the kinds that `events_of` names."""
    by_title = {title: fill for title, *_, fill in (*_BANDS.values(), *_SIDES.values())}
    return {name: by_title[name.partition(",")[0]] for name in events}


def _rows_of(tables: Tables, band: str) -> pd.DataFrame:
    return tables["timeline"][tables["timeline"]["state"] == band] if band in STATE_LOOKS else tables[band]


def _signal(axes: Axes, site: str, sensor: str, envelope: FloatArray) -> None:
    time_s, low, high = envelope
    axes.fill_between(time_s, low, high, color="0.3", linewidth=0.4)
    bottom, top = np.nanmin(low), np.nanmax(high) + 1e-3
    axes.set(
        ylabel=f"{site[:24]}\n({UNITS[sensor]})", ylim=(bottom - 0.35 * (top - bottom), top + 0.2 * (top - bottom))
    )


def _bands(axes: Axes, tables: Tables) -> dict[str, Patch | Line2D]:
    """The states share the lowest lane, since no two overlap."""
    present = {name: rows for name in _BANDS if len(rows := _rows_of(tables, name))}
    lanes = [name for name in present if name not in STATE_LOOKS and name != "freezes"]
    for name, rows in present.items():
        spans_s = list(zip(rows["start_s"], rows["duration_s"], strict=True))
        at = 1 + lanes.index(name) if name in lanes else 0
        axes.broken_barh(
            spans_s, (0.01 + 0.07 * at, 0.055), transform=axes.get_xaxis_transform(), color=_BANDS[name][1], lw=0.3
        )
    return {_BANDS[name][0]: Patch(color=_BANDS[name][1]) for name in present}


def _strikes(axes: Axes, steps: pd.DataFrame) -> dict[str, Patch | Line2D]:
    """Too many would only make a line."""
    shown: dict[str, Patch | Line2D] = {}
    for side, own in steps.groupby("side") if len(steps) <= _MOST_MARKS else ():
        name, mark, fill = _SIDES[side]
        (shown[name],) = axes.plot(
            own["time_s"],
            np.full(len(own), 0.94),
            mark,
            color=fill,
            ms=3.5,
            transform=axes.get_xaxis_transform(),
        )
    return shown
