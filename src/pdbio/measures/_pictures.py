"""Step: the figures and the sections of a measures study's page."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio.measures._definitions import MEASURES, value_text
from pdbio.measures._tables import load_tables
from pdbio.measures._week_picture import course_picture
from pdbio.motor import is_guessed
from pdbio.report import (
    PERSON,
    Dots,
    Drawn,
    Picture,
    Saver,
    Section,
    colour,
    gather_parts,
    marker,
    save_contents,
    saving_in,
)

_MOST_PEOPLE = 60
_SHOWN = (
    *("speed_m_s", "stride_length_m", "cadence_per_min", "stride_time_cv_percent", "step_time_asymmetry_percent"),
    *("turn_peak_speed_deg_s", "steps_per_turn", "tremor_share", "tremor_severity", "arm_swing_deg"),
    *("repetition_rate_hz", "repetition_decrement_percent", "frozen_percent"),
    *("tug_s", "sway_rms_m_s2", "steps_per_day"),
)
_OF_DAYS = ("worn_h", "steps_per_day", "walking_min", "speed_m_s", "asleep_h", "tremor_share", "frozen_percent")
_GUESS_MARK = "*"
_GUESSED = f" {_GUESS_MARK} marks a value that rests on an assumed height of 1.70 m; give height_m to mend that."
_OF_FREEZES = " Freezes are a model's calls, so check them there. It calls none within 1.75 s of a gap or an end."
_PANELS = 5


def draw_measures(drawn: list[Path], tables: list[Path], simulated: bool, figures: Path) -> None:
    """`drawn` are the shards' folders of pictures."""
    saved = saving_in(figures, simulated)
    of_shards = gather_parts(drawn, figures)
    levels = pd.concat(
        load_tables(path, ["summary"])["summary"].query("level in ('person', 'visit')") for path in tables
    )
    people = levels[levels["level"] == "person"]
    guessed = _GUESSED if levels["assumed"].map(is_guessed).any() else ""
    rows = _wide_rows(people, {})
    visits = _wide_rows(levels[levels["level"] == "visit"], {"record": "Visit"})
    measured = [*rows[0]][2:] if rows else []
    sites = tuple(sorted(people["site"].unique()))
    of_freezes = _OF_FREEZES if (people["measure"] == "frozen_percent").any() else ""
    sections = [
        Section(
            "Typical values",
            "The median over people, with the middle half in brackets. summary.tsv has every person, visit and day."
            + guessed,
            rows=_cohort_rows(people),
        ),
        Section(
            "Each person beside the cohort",
            "Open a person to see their signals and events." + of_freezes + guessed,
            pictures=saved(_beside_the_cohort(people)) + of_shards["timeline"],
            rows=rows,
            dots=Dots("Body site", measured[0], "Body site", groups=sites) if measured else None,
            for_print=True,
        ),
        Section(
            "Visits", "The same measures for each record." + guessed, rows=visits if len(visits) > len(rows) else []
        ),
        *_daily_life(tables, of_shards["week"], saved, guessed),
    ]
    save_contents(figures, sections)


def _wide_rows(values: pd.DataFrame, headings: dict[str, str]) -> list[dict[str, str]]:
    """A row for each person, site, and value of the columns that have `headings`."""
    headings = {"subject": PERSON, **headings, "site": "Body site"}
    names = [name for name in _SHOWN if (values["measure"] == name).any()]
    if not names:
        return []
    texts = values.assign(text=[_marked(*one) for one in zip(values["value"], values["assumed"], strict=True)])
    wide = texts.pivot(index=list(headings), columns="measure", values="text").reindex(columns=names)
    headings |= {name: _heading(name) for name in names}
    return list(wide.astype(object).fillna("").reset_index().rename(columns=headings).to_dict("records"))


def _marked(value: float, assumed: object) -> str:
    return "" if np.isnan(value) else value_text(value) + (f" {_GUESS_MARK}" if is_guessed(assumed) else "")


def _daily_life(tables: list[Path], weeks: list[Picture], saved: Saver, guessed: str) -> list[Section]:
    days, hours, doses = (
        pd.concat(load_tables(path, [name])[name] for path in tables) for name in ("days", "hours", "around_doses")
    )
    names = [name for name in _OF_DAYS if days[name].notna().any()]
    rows = [
        {PERSON: day["subject"], "Day": day["day"], "Body site": day["site"], "Valid": "yes" if day["valid"] else "no"}
        | {_heading(name): _marked(day[name], MEASURES[name].rests_on_height and day["assumed"]) for name in names}
        for day in days.to_dict("records")
    ]
    courses = "Grey lines are people, and the blue one is their median."
    by_hour = course_picture(hours, "hour", "Hour of the day")
    by_dose = course_picture(doses, "minutes_from_dose", "Minutes from a dose")
    return [
        Section(
            "Days",
            "A day is valid if the device was worn for 12 h from 7:00 to 22:00. The figures of a week rest on valid "
            "days alone." + guessed,
            pictures=weeks,
            rows=rows,
        ),
        Section("Over the day", "On valid days.", pictures=saved([(by_hour, "hours", courses)] if by_hour else [])),
        Section(
            "About a dose",
            "A change after a dose need not come from it, since doses keep to times of day, and so do people.",
            pictures=saved([(by_dose, "doses", courses)] if by_dose else []),
        ),
    ]


def _heading(name: str) -> str:
    return f"{MEASURES[name].title} ({MEASURES[name].unit})"


def _cohort_rows(people: pd.DataFrame) -> list[dict[str, str]]:
    rows = []
    for name, measure in MEASURES.items():
        for site, own in people[people["measure"] == name].groupby("site"):
            low, middle, high = map(value_text, own["value"].quantile([0.25, 0.5, 0.75]))
            row = {
                "Measure": f"{measure.title} ({measure.unit})",
                "Body site": site,
                "Median": f"{middle} ({low} to {high})"
                + (f" {_GUESS_MARK}" if own["assumed"].map(is_guessed).any() else ""),
            }
            rows.append(row | {"People": str(len(own)), "Minutes each": value_text(own["based_on_s"].median() / 60)})
    return rows


def _beside_the_cohort(people: pd.DataFrame) -> Drawn:
    names = [name for name in _SHOWN if (people["measure"] == name).any()]
    subjects = pd.Index(people["subject"].unique()[:_MOST_PEOPLE])
    sites = sorted(people["site"].unique())
    for number, first in enumerate(range(0, len(names), _PANELS), 1):
        shown = names[first : first + _PANELS]
        measuring = sorted(people["site"][people["measure"].isin(shown)].unique())
        labels = [*subjects, *(f"all, {site}" for site in measuring)]
        figure = Figure(figsize=(min(2.6 + 1.7 * len(shown), 10.5), 1.3 + 0.19 * len(labels)))
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        handles = {}
        for axes, name in zip(panels, shown, strict=True):
            rows = people[people["measure"] == name]
            for site, own in rows.groupby("site"):
                at, row = sites.index(site), len(subjects) + measuring.index(site)
                axes.plot(own["value"].quantile([0.25, 0.75]), [row, row], color=colour(at), linewidth=5)
                own = own[own["subject"].isin(subjects)]
                handles[site[:40]] = axes.scatter(
                    own["value"], subjects.get_indexer(own["subject"]), 14, colour(at), marker=marker(at)
                )
            guess = ",\nheight assumed" if rows["assumed"].map(is_guessed).any() else ""
            axes.set_title(f"{MEASURES[name].title}\n({MEASURES[name].unit}){guess}", size=8)
            axes.grid(axis="y", color="0.93", linewidth=0.5)
            axes.set_axisbelow(True)
            axes.locator_params(axis="x", nbins=3)
        panels[0].set_yticks(np.arange(len(labels)), [label[:24] for label in labels])
        panels[0].set_ylim(len(labels) - 0.5, -0.5)
        figure.legend(
            list(handles.values()), list(handles), loc="outside upper left", ncols=min(len(handles), 4), fontsize=8
        )
        caption = "Each bar spans the middle half of all people at one body site."
        if (everyone := people["subject"].nunique()) > len(subjects):
            caption += f" The marks are of the first {len(subjects)} of {everyone} people."
        yield figure, f"people_{number}", caption
