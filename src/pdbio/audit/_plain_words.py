"""What a study found and what to distrust, for a reader who is no statistician."""

from itertools import combinations

import numpy as np
import pandas as pd

from pdbio._wording import counted, percent
from pdbio.audit._findings import listed
from pdbio.audit._outcome_words import findings_of_outcome, some_of
from pdbio.audit._table import Row, with_interval
from pdbio.cohort import Outcome
from pdbio.motor import is_guessed

QUICK = "The preset quick only tries the workflow out, with small models. Its figures are not for results."
ONE_COHORT = (
    "The model was trained and tested in this one cohort. Expect less in another clinic or with another device."
)
_FAR_POINTS, _MOSTLY_FROZEN_PERCENT = 20, 50
_NAMED_PEOPLE = 5
# Every body site should give the same for these.
_OF_WHOLE_BODY = {"speed_m_s": "walking speed", "cadence_per_min": "cadence", "steps_per_turn": "the steps in a turn"}
_FAR_RATIO = 1.25
_MEASURES = {  # with the format of a value, and the unit that the tables have
    "speed_m_s": ("Walking speed", ".2f", " m/s"),
    "cadence_per_min": ("Cadence", ".0f", " steps a minute"),
    "tremor_share": ("The share of time with tremor", ".2g", ""),
    "repetition_rate_hz": ("The rate of repeated movements", ".1f", " Hz"),
    "frozen_percent": ("Time that a model calls frozen", ".1f", "%"),
}


def findings_of(
    predictions: pd.DataFrame,
    scores: dict[str, Row],
    people: pd.DataFrame | None,
    outcome: Outcome | None,
    is_state: bool = False,
) -> list[str]:
    """Of one model under the main protocol. A score stands beside its weak side."""
    values = {name: row["value"] for name, row in scores.items()}
    if predictions.empty:
        return []
    if outcome:
        return findings_of_outcome(predictions, scores, outcome, is_state)
    if people is not None and "percent_frozen" in people:
        return _of_freezes(people, scores, values)
    return _of_activities(predictions, values)


def _of_freezes(people: pd.DataFrame, scores: dict[str, Row], values: dict[str, float]) -> list[str]:
    scored_s, called, labelled = people[["scored_s", "episodes", "labelled_episodes"]].sum()
    calls = counted(round(called), "freeze") if called else "no freeze"
    share = f", or {percent(people['frozen_s'].sum() / scored_s)} of the time" if called else ""
    found = [f"In {_duration(scored_s)} of {counted(len(people), 'person')}, the model calls {calls}{share}."]
    if "false_alarms_per_hour" in values:
        alarms = f"{_amount(values['false_alarms_per_hour'], 'false alarm')} an hour"
        if labelled:
            caught = some_of(round(people["episodes_caught"].sum()), round(labelled), "labelled freeze")
            found.append(f"It catches {caught}, with {alarms}.")
        else:
            found.append(f"No freeze was labelled, and it raises {alarms}.")
    if "percent_frozen_error" in values:
        error = _amount(values["percent_frozen_error"], "point")
        found.append(f"A person's percent of time frozen is off by {error} on average.")
    if "auroc" in values:
        found.append(
            f"A frozen moment gets a higher score than another in {percent(values['auroc'])} of all pairs. This is the "
            f"AUROC, {with_interval(scores['auroc'])}; chance is 0.50."
        )
    if unscored_s := people["unscored_s"].sum():
        found.append(f"It cannot score a further {_duration(unscored_s)}, at the ends of recordings and beside gaps.")
    return found


def _amount(value: float, noun: str) -> str:
    """To two digits, so that a little is not taken for none."""
    text = f"{value:.0f}" if value >= 10 else f"{value:.2g}" if value >= 0.01 or not value else "under 0.01"
    return f"{text} {noun}{'' if text == '1' else 's'}"


def _duration(time_s: float) -> str:
    if time_s < 120:
        return _amount(time_s, "second")
    return _amount(time_s / 60, "minute") if time_s < 7200 else _amount(time_s / 3600, "hour")


def _of_activities(predictions: pd.DataFrame, values: dict[str, float]) -> list[str]:
    if "accuracy" not in values:
        people = counted(predictions["subject"].nunique(), "person")
        shares = predictions["predicted"].value_counts(normalize=True)
        most = f"{shares.index[0]}, {percent(shares.iloc[0])} of the time"
        return [f"In {people}, the activity that is called most is {most}."]
    labelled = predictions[predictions["truth"] != ""]
    people = counted(labelled["subject"].nunique(), "person")
    right = (labelled["predicted"] == labelled["truth"]).groupby(labelled["truth"]).mean()
    found = [f"In {people}, the model names the right activity {percent(values['accuracy'])} of the time."]
    if right.nunique() > 1:
        found.append(f"It does worst on {right.idxmin()}, which it recognises {percent(right.min())} of the time.")
    by_person = (labelled["predicted"] == labelled["truth"]).groupby(labelled["subject"]).mean()
    if by_person.nunique() > 1:
        found.append(f"For the person {by_person.idxmin()}, it is right only {percent(by_person.min())} of the time.")
    return found


def measured(summary: pd.DataFrame) -> list[str]:
    """Of a study of motor measures. Of the body sites that most people have, each is given where it is greatest."""
    found = []
    for name, (words, shape, unit) in _MEASURES.items():
        rows = summary[(summary["level"] == "person") & (summary["measure"] == name)].dropna(subset="value")
        if len(rows):
            site, own = max(rows.groupby("site")["value"], key=lambda one: (len(one[1]), one[1].mean()))
            middle, low, high = (format(one, shape) for one in own.quantile([0.5, 0, 1]))
            spread = f" as the median of {len(own)} people, who range from {low} to {high}"
            if low == high:
                spread = f" in each of {len(own)} people" if len(own) > 1 else ""
            guess = ", for an assumed height" if rows.loc[own.index, "assumed"].map(is_guessed).any() else ""
            found.append(f"{words} ({site}) is {middle}{unit}{spread}{guess}.")
    return found


def doubts_of_measures(summary: pd.DataFrame) -> list[str]:
    rows, doubts = summary[summary["level"] == "person"].dropna(subset="value"), []
    if guessed := rows["subject"][rows["assumed"].map(is_guessed).astype(bool)].nunique():
        doubts.append(
            f"The height of {counted(guessed, 'person')} is unknown, so some speeds and lengths rest on an assumed "
            "one. Give height_m in the table of people."
        )
    for name, words in _OF_WHOLE_BODY.items():
        by_site = rows[rows["measure"] == name].pivot_table("value", "subject", "site")
        pairs = [by_site[list(sites)].dropna().median().sort_values() for sites in combinations(by_site, 2)]
        if apart := [pair for pair in pairs if pair.iloc[1] > _FAR_RATIO * pair.iloc[0]]:
            values = " and ".join(f"{value:.3g} at {site}" for site, value in max(apart, key=np.ptp).items())
            doubts.append(f"Body sites disagree on {words}: in the same people, the median is {values}.")
    return doubts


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
    more = [f"{len(named) - _NAMED_PEOPLE} more like them"] if len(named) > _NAMED_PEOPLE else []
    doubts = [f"Look at the signals: {'; '.join(named[:_NAMED_PEOPLE] + more)}."] if named else []
    if uncounted := round(people["unscored_episodes"].sum()):
        doubts.append(f"The scores leave out {counted(uncounted, 'labelled freeze')} in time that was not scored.")
    if len(people) and labelled.isna().all():
        doubts.append(
            "Without labels the calls cannot be checked. The model misses short freezes, and raises false alarms."
        )
    return doubts
