"""Step: the figures and the sections of a measures study's page."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio.measures._summary import MEASURES, value_text
from pdbio.measures._tables import Tables, load_tables
from pdbio.measures._timeline import events_of, timeline
from pdbio.recordings import Stretch, load_stretches, recording_name
from pdbio.report import PERSON, Dots, Drawn, Section, colour, marker, pieces_of, save_contents, saving_in, traces_for
from pdbio.storage import read_tsv

_MOST_RECORDINGS, _MOST_PEOPLE = 100, 60
_SHOWN = (
    *("speed_m_s", "stride_length_m", "cadence_per_min", "stride_time_cv_percent", "step_time_asymmetry_percent"),
    *("turn_peak_speed_deg_s", "steps_per_turn", "tremor_share", "tremor_severity", "arm_swing_deg"),
    *("repetition_rate_hz", "repetition_decrement_percent", "frozen_percent"),
)
_PANELS = 5


def draw_measures(stretches: list[Path], tables: list[Path], summary: Path, simulated: bool, figures: Path) -> None:
    saved = saving_in(figures, simulated)
    levels = read_tsv(summary)
    people, days = (levels[levels["level"] == level] for level in ("person", "day"))
    rows = _wide_rows(people, {})
    visits = _wide_rows(levels[levels["level"] == "visit"], {"record": "Visit"})
    measured = [*rows[0]][2:] if rows else []
    sections = [
        Section(
            "Typical values",
            "The median over people, with the middle half in brackets. summary.tsv has every person, visit and day.",
            rows=_cohort_rows(people),
        ),
        Section(
            "Each person beside the cohort",
            "Open a person to see their signals and events. Freezes are a model's calls, and it also raises false "
            "alarms in healthy people, so check them there.",
            pictures=saved(_beside_the_cohort(people), islice(_timelines(stretches, tables), _MOST_RECORDINGS)),
            rows=rows,
            dots=Dots("Body site", measured[0], "Body site") if measured else None,
            for_print=True,
        ),
        Section("Visits", "The same measures for each record.", rows=visits if len(visits) > len(rows) else []),
        Section("Days", "The same measures for each day.", rows=_wide_rows(days, {"day": "Day"})),
    ]
    traces = traces_for(stretches)
    for signals, found in zip(stretches, tables, strict=True):
        for ids, parts, own in _recordings(signals, found):
            traces.add(ids[0], recording_name(*ids[1:]), pieces_of(parts), events=events_of(own))
    traces.save(figures)
    save_contents(figures, sections)


def _wide_rows(values: pd.DataFrame, headings: dict[str, str]) -> list[dict[str, str]]:
    """A row for each person, site, and value of the columns that have `headings`."""
    headings = {"subject": PERSON, **headings, "site": "Body site"}
    names = [name for name in _SHOWN if (values["measure"] == name).any()]
    if not names:
        return []
    wide = values.pivot_table("value", list(headings), "measure").reindex(columns=names).map(value_text, "ignore")
    headings |= {name: f"{MEASURES[name].title} ({MEASURES[name].unit})" for name in names}
    return list(wide.astype(object).fillna("").reset_index().rename(columns=headings).to_dict("records"))


def _cohort_rows(people: pd.DataFrame) -> list[dict[str, str]]:
    rows = []
    for name, measure in MEASURES.items():
        for site, own in people[people["measure"] == name].groupby("site"):
            low, middle, high = map(value_text, own["value"].quantile([0.25, 0.5, 0.75]))
            row = {
                "Measure": f"{measure.title} ({measure.unit})",
                "Body site": site,
                "Median": f"{middle} ({low} to {high})",
            }
            rows.append(row | {"People": str(len(own)), "Minutes each": f"{own['based_on_s'].median() / 60:.1f}"})
    return rows


def _beside_the_cohort(people: pd.DataFrame) -> Drawn:
    names = [name for name in _SHOWN if (people["measure"] == name).any()]
    subjects = pd.Index(people["subject"].unique()[:_MOST_PEOPLE])
    sites = sorted(people["site"].unique())
    for number, first in enumerate(range(0, len(names), _PANELS), 1):
        shown = names[first : first + _PANELS]
        figure = Figure(figsize=(min(2.6 + 1.7 * len(shown), 10.5), 1.3 + 0.19 * len(subjects)))
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        handles = {}
        for axes, name in zip(panels, shown, strict=True):
            rows = people[people["measure"] == name]
            axes.axvspan(*rows.groupby("subject")["value"].mean().quantile([0.25, 0.75]), color="0.9")
            for site, own in rows[rows["subject"].isin(subjects)].groupby("site"):
                at = sites.index(site)
                handles[site[:40]] = axes.scatter(
                    own["value"], subjects.get_indexer(own["subject"]), 14, colour(at), marker=marker(at)
                )
            axes.set_title(f"{MEASURES[name].title}\n({MEASURES[name].unit})", size=8)
            axes.grid(axis="y", color="0.93", linewidth=0.5)
            axes.set_axisbelow(True)
        panels[0].set_yticks(np.arange(len(subjects)), [one[:24] for one in subjects])
        panels[0].set_ylim(len(subjects) - 0.5, -0.5)
        figure.legend(
            list(handles.values()), list(handles), loc="outside upper left", ncols=min(len(handles), 4), fontsize=8
        )
        yield figure, f"people_{number}", f"Up to {_MOST_PEOPLE} people. The grey band holds the middle half of all."


def _recordings(signals: Path, measured: Path) -> Iterator[tuple[tuple[str, str, str], list[Stretch], Tables]]:
    found = load_tables(measured)
    for ids, parts in groupby(load_stretches(signals), lambda one: (one.subject, one.record, one.segment)):
        own = {name: one[(one[["subject", "record", "segment"]] == ids).all(axis=1)] for name, one in found.items()}
        yield ids, list(parts), own


def _timelines(stretches: list[Path], tables: list[Path]) -> Drawn:
    number, each = 0, max(_MOST_RECORDINGS // len(stretches), 1)
    for signals, measured in zip(stretches, tables, strict=True):
        for ids, parts, own in islice(_recordings(signals, measured), each):
            number, title = number + 1, f"{ids[0]}, {recording_name(*ids[1:])}"
            yield (
                timeline(parts, own, title),
                f"timeline_{number:03}_{re.sub('[^A-Za-z0-9]+', '_', title)[:80]}",
                title,
            )
