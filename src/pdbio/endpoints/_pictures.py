"""Step: the sections of a trial's page, with their figures and tables."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.endpoints._figures import agreement, courses, forest, paired_lines, sizes_by_effect
from pdbio.endpoints._rows import load_rows, tables_of
from pdbio.endpoints._titles import key_to_titles, titled
from pdbio.endpoints._trial import Trial, load_trial
from pdbio.endpoints._verdict import judge
from pdbio.report import PERSON, Dots, Section, save_contents, saving_in

_PEOPLES_MEASURES = 6
_INTERVAL = "ci_low ci_high"
# By table: its title, what it shows, and each heading's columns. Two columns are an interval.
_SECTIONS: dict[str, tuple[str, str, dict[str, str]]] = {
    "reliability": (
        "Reliability",
        "Of one record, among those of a person at one time and in one state. A change in one person that is smaller "
        "than the least detectable one may be noise. Practice is the second record less the first.",
        {"ICC": "icc", "95% interval": _INTERVAL, "Error of measurement": "sem", "Least detectable change": "mdc95"}
        | {"Records for an ICC of 0.8": "records_for_icc_80", "Practice": "practice", "Its q": "practice_q_value"},
    ),
    "validity": (
        "Validity",
        "Rank correlations with each anchor. Only that within people says whether a measure follows a change.",
        {"Anchor": "anchor", "Between people": "rho", "95% interval": _INTERVAL, "q": "q_value"}
        | {"Age and sex held equal": "rho_adjusted", "Within people": "rho_within"}
        | {"Its interval": "within_low within_high"},
    ),
    "known_groups": (
        "Known groups",
        "People's means in each group. The q-value is of the Kruskal-Wallis test over all groups of a column.",
        {"Column": "column", "Group": "level", "Median": "median", "Quartiles": "lower_quartile upper_quartile"}
        | {"q": "q_value"},
    ),
    "contrasts": (
        "States",
        "The second state less the first, within people. The effect size is that over its standard deviation.",
        {"Difference": "difference", "95% interval": _INTERVAL, "q": "q_value", "Effect size": "effect_size"}
        | {"The anchor's": "anchor_effect_size", "Effect of order": "order_effect"},
    ),
    "change": (
        "Change",
        "Slopes per unit of time. The standardised response is the mean change over the study, divided by its standard "
        "deviation. It is also given beside the first anchor's, on the visits that have both.",
        {"Group": "group", "Slope": "slope", "95% interval": _INTERVAL, "q": "q_value", "Standardised response": "srm"}
        | {"On shared visits": "shared_srm", "The anchor's": "anchor_srm"},
    ),
    "anchor_change": (
        "Change of the anchors",
        "The same model, of the clinical ratings.",
        {"Group": "group", "Slope": "slope", "95% interval": _INTERVAL, "p": "p_value", "Standardised response": "srm"},
    ),
    "important_change": (
        "Least important change",
        "The change of each measure that goes with the anchor's least important one.",
        {"Anchor": "anchor", "Its change": "points", "The measure's": "important_change", "95% interval": _INTERVAL}
        | {"Correlation of changes": "rho"},
    ),
    "sample_size": (
        "Sample size",
        "For two equal arms with this study's pattern of visits, and a two-sided level of 5%. The smallest of many "
        "sizes is too small, so also read the next section.",
        {"People per arm": "people_per_arm", "95% interval": _INTERVAL, "Slowing": "slowing", "Power": "power"}
        | {"Duration": "duration"},
    ),
    "selection": (
        "The best measure, and a composite",
        "Each is chosen on some people and scored on the others. The figure is a standardised response, or for an "
        "anchor a correlation. composite.tsv has the weights.",
        {"Aim": "aim", "Choice": "choice", "On those who chose": "apparent", "On others": "held_out"}
        | {"95% interval": _INTERVAL, "People per arm": "people_per_arm"},
    ),
}
_FIGURES = {"reliability": agreement, "contrasts": paired_lines, "change": courses, "sample_size": sizes_by_effect}


def draw_endpoints(trial: Path, rows: list[Path], simulated: bool, figures: Path) -> None:
    loaded, saved = load_trial(trial), saving_in(figures, simulated)
    found, tables = titled(loaded, tables_of(map(load_rows, rows)))
    names = [name for name in judge(found, tables)[1]["measure"] if name not in found.facts.copies]
    places = {name: place for place, name in enumerate(names)}
    text = "A figure is missing where it was withheld. The tables below say why."
    key = key_to_titles(loaded)
    overview = [(figure, name, caption + key) for figure, name, caption in forest(found, tables, names)]
    sections = [Section("The measures side by side", text, pictures=saved(overview))]
    for name, (title, text, headings) in _SECTIONS.items():
        table = tables[name]
        if name != "selection":
            table = table.sort_values("measure", key=lambda own: own.map(places), kind="stable")
        pictures = saved(_FIGURES[name](found, tables, names)) if name in _FIGURES else []
        table, notes = _with_numbered_reasons(table)
        every = {"Measure": "measure", **headings, "People": "people", "Withheld": "withheld"}
        sections.append(Section(title, text + notes, pictures=pictures, rows=_rows(table, every)))
    save_contents(figures, [*sections, _people(found, names[:_PEOPLES_MEASURES])])


def _with_numbered_reasons(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """A sentence in each row would crowd out the figures."""
    reasons = list(dict.fromkeys(filter(None, table["withheld"])))
    marks = {reason: f"({number})" for number, reason in enumerate(reasons, start=1)}
    notes = "".join(f" {mark} {reason}." for reason, mark in marks.items())
    return table.assign(withheld=[marks.get(one, "") for one in table["withheld"]]), notes and f" Withheld:{notes}"


def _people(trial: Trial, names: list[str]) -> Section:
    values = pd.concat([trial.anchors, trial.measures[names]], axis=1)[trial.is_measured]
    means = values.groupby(trial.records["subject"]).mean().drop(columns=[PERSON, "Arm"], errors="ignore")
    table = means.map(_text)
    arms = trial.records.groupby("subject")["arm"].first().map(dict(enumerate(trial.facts.arms)))
    has_arms = len(trial.facts.arms) > 1
    table = table.assign(Arm=arms.fillna("")) if has_arms else table
    first = [*means.columns[:1], *(name for name in names if name != means.columns[0])][:2]
    dots = (
        Dots(first[0], first[1], "Arm" if has_arms else "", groups=tuple(trial.facts.arms)) if len(first) == 2 else None
    )
    text = "Each person's mean of the anchors and of the most promising measures."
    return Section("People", text, rows=table.reset_index(names=PERSON).to_dict("records"), dots=dots)


def _rows(table: pd.DataFrame, headings: Mapping[str, str]) -> list[dict[str, str]]:
    """Without the columns that are empty throughout."""
    cells = {
        heading: [" to ".join(filter(None, map(_text, own))) for own in table[columns.split()].itertuples(index=False)]
        for heading, columns in headings.items()
    }
    return list(pd.DataFrame({heading: own for heading, own in cells.items() if any(own)}).to_dict("records"))


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    if not np.isfinite(value):
        return "" if np.isnan(value) else "no limit"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
