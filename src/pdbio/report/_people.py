"""The sections of a study that gives each person one score."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdbio._diagnosis import CLASSES
from pdbio._tsv import read_tsv
from pdbio.formats._labels import as_number
from pdbio.formats._text import plain_name
from pdbio.learning._auroc import auroc
from pdbio.report._contents import Section
from pdbio.report._figures import Drawn, Saver, add_legend, colour, curves, marker

_MIN_PER_CLASS = 5
_MAX_COLUMNS = 12
_AGE_BANDS = {"age under 50": 0, "age 50 to 59": 50, "age 60 to 69": 60, "age 70 or more": 70}
_RECORD_BANDS = {"1 or 2 records": 0, "3 to 5 records": 3, "6 to 10 records": 6, "over 10 records": 11}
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


def person_sections(
    predictions: Path, comparisons: Path, cohort: pd.DataFrame, people: Path, label: str | None, saved: Saver
) -> list[Section]:
    scores = read_tsv(predictions)
    return [
        Section(
            "Case against control",
            "One score per person. Where the number of a person's records has an AUROC far from 0.5, a maximum over "
            "records can score well by counting them.",
            _METRICS,
            saved(ranking_and_calibration(scores)),
        ),
        Section(
            "Models against each other",
            "Differences in AUROC on the same people, with a paired bootstrap. The p-values are not adjusted for "
            "their number.",
            rows=comparison_rows(read_tsv(comparisons)),
        ),
        Section(
            "Who is scored how",
            "A subgroup needs five cases and five controls to be shown.",
            pictures=saved(subgroups(scores, cohort), against_columns(scores, pd.read_parquet(people), label)),
        ),
    ]


def ranking_and_calibration(scores: pd.DataFrame) -> Drawn:
    labelled = scores[scores["truth"] != ""]
    if labelled["truth"].nunique() == 2:
        yield curves(labelled, "case"), "curves", "Dashed lines are chance."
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
    spread.legend()
    own = own[own["truth"] != ""].sort_values("p_case")
    fifths = own.assign(case=own["truth"] == "case").groupby(np.arange(len(own)) * 5 // max(len(own), 1))
    calibration.plot([0, 1], [0, 1], color="0.7", linestyle="--", linewidth=0.8)
    calibration.plot(fifths["p_case"].mean(), fifths["case"].mean(), "o-", color=colour(0), clip_on=False)
    calibration.set(xlabel="Mean score, in fifths of the people", ylabel="Share of cases", visible=bool(len(own)))
    yield figure, "calibration", f"The scores of {model}. If they are probabilities, the marks lie on the dashed line."


def comparison_rows(comparisons: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {
            "Model": row.model,
            "Against": row.other,
            "Difference": f"{row.difference:+.3f}",
            "95% interval": f"{row.ci_low:+.3f} to {row.ci_high:+.3f}",
            "p": f"{row.p_value:.3f}",
            "People": str(row.n),
        }
        for row in comparisons.itertuples()
    ]


def subgroups(scores: pd.DataFrame, cohort: pd.DataFrame) -> Drawn:
    if not len(scores := scores[scores["truth"] != ""]):
        return
    people = cohort.groupby("subject").agg(sex=("sex", "first"), age=("age", "first"), truth=("truth", "first"))
    groups = {"everyone": people.index, **{sex: people.index[people["sex"] == sex] for sex in ("female", "male")}}
    for bands, values in ((_AGE_BANDS, people["age"]), (_RECORD_BANDS, cohort.groupby("subject").size())):
        band = pd.cut(values, [*bands.values(), np.inf], right=False, labels=list(bands))
        groups |= {name: values.index[band == name] for name in bands}
    counts = {name: [np.sum(people["truth"][who] == label) for label in (1, 0)] for name, who in groups.items()}
    groups = {name: who for name, who in groups.items() if min(counts[name]) >= _MIN_PER_CLASS}
    if not groups:
        return
    figure = Figure(figsize=(9.5, 1.6 + 0.35 * len(groups)))
    axes = figure.subplots()
    models = list(scores.groupby("model", sort=False))
    for number, (model, rows) in enumerate(models):
        members = [rows[rows["subject"].isin(who)] for who in groups.values()]
        values = [_auroc(one) if one["truth"].nunique() == 2 else np.nan for one in members]
        at = np.arange(len(groups)) + 0.5 * ((number + 0.5) / len(models) - 0.5)
        axes.scatter(values, at, s=22, color=colour(number), marker=marker(number), label=model, clip_on=False)
    axes.axvline(0.5, color="0.7", linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(groups)), [f"{name} ({counts[name][0]}, {counts[name][1]})" for name in groups])
    axes.set(xlabel="AUROC", xlim=(None, 1), ylim=(len(groups) - 0.5, -0.5))
    add_legend(figure, len(models))
    yield figure, "subgroups", "By sex, age and number of records, with the numbers of cases and of controls."


def against_columns(scores: pd.DataFrame, people: pd.DataFrame, label: str | None) -> Drawn:
    """Every numeric column of the table of people, the clinical ones first."""
    if not len(scores):
        return
    own = scores[scores["model"] == scores["model"].iloc[0]].set_index("subject")
    names = [name for name in people if not _NOT_A_MEASURE.search(name) and name != plain_name(label or "")]
    numbers = people[names].reindex(own.index).fillna("").map(as_number)
    names = [name for name in names if numbers[name].nunique() >= _MIN_PER_CLASS]
    names = sorted(names, key=lambda name: not _CLINICAL.search(name))[:_MAX_COLUMNS]
    if not names:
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


def _auroc(rows: pd.DataFrame) -> float:
    return auroc((rows["truth"] == "case").to_numpy(), rows["p_case"].to_numpy())
