"""The sections of a study that gives each person one score."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio._wording import counted
from pdbio.cohort import CLASSES, Outcome, load_cohort
from pdbio.formats.text import plain_name
from pdbio.learning import MAIN
from pdbio.metrics import auroc
from pdbio.report._contents import PERSON, Dots, Section
from pdbio.report._figures import Drawn, Saver, colour, curves
from pdbio.report._outcomes import IN_USE, outcome_sections
from pdbio.storage import read_tsv

_MIN_PER_CLASS = 5
_MAX_COLUMNS, _MAX_GROUPINGS, _MAX_LEVELS = 12, 6, 10
_DEMOGRAPHIC = re.compile("^(sex|gender|age|records)$|education|employment|marital|race|smoked")
_NOT_A_MEASURE = re.compile("^row_|(^|_)id$|createdon|recordid")
_CLINICAL = re.compile("updrs|duration|diagnosis_year|onset|hoehn|stage|^age$")
_METRICS = {
    "auroc": "AUROC",
    "record_count_auroc": "AUROC of the number of records",
    "average_precision": "Average precision",
    "recall": "Recall",
    "specificity": "Specificity",
    "balanced_accuracy": "Balanced accuracy",
    "brier": "Brier score",
}


def person_sections(predictions: Path, cohort: Path, outcome: Outcome, saved: Saver) -> list[Section]:
    scores, label = read_tsv(predictions), outcome.column
    scores = scores[scores["protocol"].isin(MAIN)]
    if not outcome.is_case_control:
        return outcome_sections(scores, outcome, saved)
    listed, text, metrics = load_cohort(cohort).by_person(), "One score per person.", dict(_METRICS)
    if scores["records"].nunique() > 1:
        text += " Where the number of a person's records has an AUROC far from 0.5, a maximum over records can score"
        text += " well by counting them."
    else:
        del metrics["record_count_auroc"]
    return [
        Section("Case against control", text, metrics, saved(ranking_and_calibration(scores, outcome))),
        people_section(scores, listed, label),
        IN_USE,
        Section(
            "Who is scored how",
            "The table has the first model's AUROC within groups that have at least five people of each class. "
            f"It takes up to {_MAX_GROUPINGS} columns of the table of people, and the picture up to {_MAX_COLUMNS}.",
            pictures=saved(against_columns(scores, listed, label), by_groups(scores, listed, label)),
            rows=group_rows(scores, listed, label),
        ),
    ]


def people_section(scores: pd.DataFrame, people: pd.DataFrame, label: str | None) -> Section:
    models = list(scores["model"].unique())
    own, groupings = _groupings(scores, people, label)
    table = pd.DataFrame({PERSON: own.index, "Class": own["truth"].replace("", "no label"), "Called": own["predicted"]})
    if (own["truth"] != "").any():
        errors = ((own["truth"] == "case") - own["p_case"]).abs()
        table["Off by"] = errors[own["truth"] != ""].map("{:.3f}".format).astype(object)
    for model in models:
        p_case = scores[scores["model"] == model].set_index("subject")["p_case"]
        table[f"Score of {model}"] = p_case.map("{:.3f}".format)
    table["Records"] = own["records"].map("{:.0f}".format)
    names = [*_numeric_columns(own, people, label).columns[:_MAX_GROUPINGS], *groupings]
    shown = people[[name for name in dict.fromkeys(names) if name in people and name not in table]]
    table = table.join(
        shown.map(lambda cell: f"{cell:.10g}" if isinstance(cell, float) else cell, "ignore").astype(object)
    )
    text = "Each person's scores, and the first model's call. "
    if "Off by" in table:
        text += "Sort by Off by, the distance of its score from the class, to find who is scored worst. "
    if others := shown.shape[1]:
        text += f"The table of people gives the last {counted(others, 'column')}, and may have more."
    dots = Dots("Class", f"Score of {''.join(models[:1])}", "Class", groups=(*CLASSES, "no label"))
    return Section("People", text, rows=table.sort_index().fillna("").astype(str).to_dict("records"), dots=dots)


def _numeric_columns(own: pd.DataFrame, people: pd.DataFrame, label: str | None) -> pd.DataFrame:
    """Of the table of people, the clinical ones first."""
    names = [name for name in people if not _NOT_A_MEASURE.search(name) and name != plain_name(label or "")]
    numbers = people[names].reindex(own.index).select_dtypes(float)
    names = [name for name in numbers if numbers[name].nunique() >= _MIN_PER_CLASS]
    return numbers[sorted(names, key=lambda name: not _CLINICAL.search(name))[:_MAX_COLUMNS]]


def ranking_and_calibration(scores: pd.DataFrame, outcome: Outcome) -> Drawn:
    if not len(scores):
        return
    model = scores["model"].iloc[0]
    own = scores[scores["model"] == model]
    figure = Figure(figsize=(9.5, 3.4))
    spread, calibration = figure.subplots(1, 2)
    for number, name in enumerate((*CLASSES, "")):
        if len(p_case := own["p_case"][own["truth"] == name]):
            spread.hist(p_case, np.linspace(0, 1, 21), color=colour(number), alpha=0.6, label=name or "no label")
    spread.set(xlabel=f"Score of {model}", ylabel="People")
    spread.locator_params(axis="y", integer=True)
    spread.legend()
    own = own[own["truth"] != ""].sort_values("p_case")
    fifths = own.assign(case=own["truth"] == "case").groupby(np.arange(len(own)) * 5 // max(len(own), 1))
    calibration.plot([0, 1], [0, 1], color="0.7", linestyle="--", linewidth=0.8)
    calibration.plot(fifths["p_case"].mean(), fifths["case"].mean(), "o-", color=colour(0), clip_on=False)
    calibration.set(xlabel="Mean score, in fifths of the people", ylabel="Share of cases", visible=bool(len(own)))
    caption = f"The scores that the model {model} gives to people."
    if len(own) and not outcome.is_assumed:
        caption += f" A case is someone whose {outcome.column} is {' or '.join(outcome.case)}."
    if len(own):
        caption += " The less the classes overlap, the better. If the scores are probabilities, the marks on the right"
        caption += " lie on the dashed line."
    yield figure, "calibration", caption
    labelled = scores[scores["truth"] != ""]
    if labelled["truth"].nunique() == 2:
        yield curves(labelled, "case"), "curves", "Grey lines are chance."


def against_columns(scores: pd.DataFrame, people: pd.DataFrame, label: str | None) -> Drawn:
    if not len(scores):
        return
    own = scores[scores["model"] == scores["model"].iloc[0]].set_index("subject")
    numbers = _numeric_columns(own, people, label)
    if not (names := list(numbers)):
        return
    rows = -(-len(names) // 3)
    figure = Figure(figsize=(9.5, 0.3 + 2.7 * rows))
    for at, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, 3, at, xlabel=name[:40], ylabel="Score", ylim=(-0.03, 1.03))
        for number, truth in enumerate((*CLASSES, "")):
            who = (own["truth"] == truth) & numbers[name].notna()
            if (values := numbers[name][who]).nunique() > 1 and own["p_case"][who].nunique() > 1:
                text = f"{truth or 'no label'}: {values.corr(own['p_case'][who], 'spearman'):+.2f}"
                axes.scatter(values, own["p_case"][who], s=10, alpha=0.6, color=colour(number), label=text)
        if axes.collections:
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=8, handletextpad=0)
    caption = (
        f"The scores of {own['model'].iloc[0]} against the table of people, with Spearman's correlation per class."
    )
    yield figure, "scores_against_columns", caption


def _groupings(
    scores: pd.DataFrame, people: pd.DataFrame, label: str | None
) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The first model's scores, and each person's group by every column of a few words, by age and by their records."""
    own = scores[scores["model"].isin(scores["model"][:1])].set_index("subject")
    cells = people.reindex(own.index).drop(columns=plain_name(label or ""), errors="ignore")
    groups = dict(cells.select_dtypes(exclude=float).items())
    if "age" in cells.select_dtypes(float):
        groups["age"] = pd.cut(
            cells["age"], [0, 35, 50, 65, 200], right=False, labels=["under 35", "35 to 49", "50 to 64", "65 or more"]
        )
    if "records" in own:
        groups["records"] = pd.cut(own["records"], [0, 2, 5, np.inf], labels=["1 or 2", "3 to 5", "6 or more"])
    names = [
        name for name, one in groups.items() if 1 < one.nunique() <= _MAX_LEVELS and not _NOT_A_MEASURE.search(name)
    ]
    return own, {
        name: groups[name] for name in sorted(names, key=lambda name: not _DEMOGRAPHIC.search(name))[:_MAX_GROUPINGS]
    }


def group_rows(scores: pd.DataFrame, people: pd.DataFrame, label: str | None) -> list[dict[str, str]]:
    own, groupings = _groupings(scores, people, label)
    rows = []
    for name, groups in groupings.items():
        for level, part in own[own["truth"] != ""].groupby(groups, observed=True):
            is_case = (part["truth"] == "case").to_numpy()
            if min(is_case.sum(), np.sum(~is_case)) >= _MIN_PER_CLASS:
                counts = {"Cases": str(is_case.sum()), "Controls": str(np.sum(~is_case))}
                rows.append(
                    {"Group": f"{name}: {level}"}
                    | counts
                    | {"AUROC": f"{auroc(is_case, part['p_case'].to_numpy()):.3f}"}
                )
    return rows


def by_groups(scores: pd.DataFrame, people: pd.DataFrame, label: str | None) -> Drawn:
    own, groupings = _groupings(scores, people, label)
    if not groupings or len(own) < 2 * _MIN_PER_CLASS:
        return
    rows = -(-len(groupings) // 2)
    figure = Figure(figsize=(9.5, 0.3 + 2.4 * rows))
    for at, (name, groups) in enumerate(groupings.items(), start=1):
        axes = figure.add_subplot(rows, 2, at, title=name[:40], xlabel="Score", xlim=(-0.03, 1.03))
        levels = dict(list(own.groupby(groups, observed=True)))
        for number, truth in enumerate((*CLASSES, "")):
            quartiles = [part["p_case"][part["truth"] == truth].quantile([0.25, 0.5, 0.75]) for part in levels.values()]
            low, middle, high = np.transpose(quartiles)
            if np.isfinite(middle).any():
                places = np.arange(len(levels)) + 0.2 * (number - 0.5)
                axes.errorbar(
                    middle,
                    places,
                    xerr=[middle - low, high - middle],
                    fmt="o",
                    color=colour(number),
                    label=truth or "no label",
                )
        axes.set_yticks(range(len(levels)), [str(level)[:28] for level in levels])
        axes.set_ylim(len(levels) - 0.5, -0.5)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper")
    yield (
        figure,
        "scores_by_groups",
        f"The median and quartiles of the scores of {own['model'].iloc[0]}, within groups.",
    )
