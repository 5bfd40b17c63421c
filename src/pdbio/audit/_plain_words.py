"""What a study found and what to distrust, for a reader who is no statistician."""

import pandas as pd

from pdbio._wording import counted
from pdbio.audit._findings import listed
from pdbio.audit._outcome_words import findings_of_outcome
from pdbio.audit._table import Row, with_interval
from pdbio.cohort import Outcome
from pdbio.motor import is_guessed

QUICK = "The preset quick only tries the workflow out, with small models. Its figures are not for results."
ONE_COHORT = (
    "The model was trained and tested in this one cohort. Expect less in another clinic or with another device."
)
_FAR_POINTS, _MOSTLY_FROZEN_PERCENT = 20, 50
_NAMED_PEOPLE = 5
_MEASURES = {  # with the factor and the format of a value, and its unit
    "speed_m_s": ("Walking speed", 1, ".2f", " m/s"),
    "cadence_per_min": ("Cadence", 1, ".0f", " steps a minute"),
    "tremor_share": ("Time with tremor", 100, ".0f", "%"),
    "repetition_rate_hz": ("The rate of repeated movements", 1, ".1f", " Hz"),
    "frozen_percent": ("Time that a model calls frozen", 1, ".1f", "%"),
}


def findings_of(
    predictions: pd.DataFrame, scores: dict[str, Row], people: pd.DataFrame | None, outcome: Outcome | None
) -> list[str]:
    """Of one model under the main protocol. A score stands beside its weak side."""
    values = {name: row["value"] for name, row in scores.items()}
    if predictions.empty:
        return []
    if outcome:
        return findings_of_outcome(predictions, scores, outcome)
    if people is not None and "percent_frozen" in people:
        return _of_freezes(people, scores, values)
    return _of_activities(predictions, values)


def _of_freezes(people: pd.DataFrame, scores: dict[str, Row], values: dict[str, float]) -> list[str]:
    share = people["frozen_s"].sum() / people["scored_s"].sum()
    found = [
        f"In {people['scored_s'].sum() / 60:.0f} minutes of {counted(len(people), 'person')}, the model calls "
        f"{people['episodes'].sum():.0f} freezes, which take {share:.0%} of the time."
    ]
    if values.keys() >= {"episodes_caught", "false_alarms_per_hour"}:
        found.append(
            f"It catches {values['episodes_caught']:.0%} of the {people['labelled_episodes'].sum():.0f} labelled "
            f"freezes, with {values['false_alarms_per_hour']:.0f} false alarms an hour."
        )
    if "percent_frozen_error" in values:
        found.append(
            f"A person's percent of time frozen is off by {values['percent_frozen_error']:.0f} points on average."
        )
    if "auroc" in values:
        found.append(
            f"A frozen moment gets a higher score than another in {values['auroc']:.0%} of all pairs. This is the "
            f"AUROC, {with_interval(scores['auroc'])}; chance is 0.50."
        )
    return found


def _of_activities(predictions: pd.DataFrame, values: dict[str, float]) -> list[str]:
    people = counted(predictions["subject"].nunique(), "person")
    if "accuracy" not in values:
        shares = predictions["predicted"].value_counts(normalize=True)
        return [
            f"In {people}, the activity that is called most is {shares.index[0]}, {shares.iloc[0]:.0%} of the time."
        ]
    labelled = predictions[predictions["truth"] != ""]
    right = (labelled["predicted"] == labelled["truth"]).groupby(labelled["truth"]).mean()
    return [
        f"In {people}, the model names the right activity {values['accuracy']:.0%} of the time.",
        f"It does worst on {right.idxmin()}, which it recognises {right.min():.0%} of the time.",
    ]


def measured(summary: pd.DataFrame) -> list[str]:
    """Of a study of motor measures. Of the body sites that most people have, each is given where it is greatest."""
    found = []
    for name, (words, factor, shape, unit) in _MEASURES.items():
        rows = summary[(summary["level"] == "person") & (summary["measure"] == name)].dropna(subset="value")
        if len(rows):
            site, own = max(rows.groupby("site")["value"], key=lambda one: (len(one[1]), one[1].mean()))
            middle, low, high = (format(factor * one, shape) for one in own.quantile([0.5, 0, 1]))
            spread = f" as the median of {len(own)} people, who range from {low} to {high}" * (len(own) > 1)
            guess = ", for an assumed height" if rows.loc[own.index, "assumed"].map(is_guessed).any() else ""
            found.append(f"{words} ({site}) is {middle}{unit}{spread}{guess}.")
    return found


def of_quality(qc: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The findings and the doubts of a study of scans."""
    failed = (qc.filter(["anatomy", "connectomes", "maps"]) == "fail").any(axis=1)
    found = [f"Quality control passed {(~failed).sum()} of {counted(len(qc), 'scan')}; review.html shows each."]
    checks, doubts = qc.reindex(columns=["scan", "labels", "unlike_cohort"]), []
    if len(kinds := sorted(set(checks["labels"].dropna()) - {""})) > 1:
        doubts.append(f"The labels are of several kinds ({listed(kinds, ' and ')}), whose volumes cannot be compared.")
    if unlike := list(checks["scan"][checks["unlike_cohort"].astype(str).str.lower() == "true"]):
        named = listed(unlike[:_NAMED_PEOPLE] + ["others"] * (len(unlike) > _NAMED_PEOPLE), " and ")
        doubts.append(f"Look at the scans whose maps are unlike the cohort's: {named}.")
    return found, doubts


def is_far_off(called_percent: float, labelled_percent: float) -> bool:
    """Without labels, a person who is called frozen most of the time is worth a look."""
    if pd.isna(labelled_percent):
        return bool(called_percent > _MOSTLY_FROZEN_PERCENT)
    return bool(abs(called_percent - labelled_percent) >= _FAR_POINTS)


def doubts_of(people: pd.DataFrame) -> list[str]:
    """Of one model's rows of a freezing study's people.tsv."""
    called, labelled = people["percent_frozen"], people["labelled_percent_frozen"]
    ranked = people.loc[(called - labelled.fillna(0)).abs().sort_values(ascending=False).index]
    named = [
        f"{one.subject} is called frozen {one.percent_frozen:.0f}% of the time"
        + f" and labelled {one.labelled_percent_frozen:.0f}%" * pd.notna(one.labelled_percent_frozen)
        for one in ranked.itertuples()
        if is_far_off(one.percent_frozen, one.labelled_percent_frozen)
    ]
    more = [f"{len(named) - _NAMED_PEOPLE} more people are like them"] * (len(named) > _NAMED_PEOPLE)
    doubts = [f"Look at these people's signals: {listed(named[:_NAMED_PEOPLE] + more, ', and ')}."] * bool(named)
    if len(people) and labelled.isna().all():
        doubts.append(
            "Without labels the calls cannot be checked. The model misses short freezes, and raises false alarms."
        )
    return doubts
