"""Which measures could carry a trial, and why the others cannot, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pdbio._wording import counted
from pdbio.endpoints._cautions import listed
from pdbio.endpoints._findings import choices_of, findings_of, lacks_of
from pdbio.endpoints._intervals import LEVEL
from pdbio.endpoints._rows import Tables, q_values
from pdbio.endpoints._titles import GUESSED, titled, titles_of
from pdbio.endpoints._trial import CONTROL, Trial

CARRIES, UNTESTED, CANNOT = "could carry a trial", "untested", "cannot"
LEAST_ICC = 0.7
_NAMED_SHARE, _BARRING_SHARE = 0.15, 0.3  # of the records, at the floor or the ceiling
_MOST_MISSING_SHARE = 0.5
_NAMED_FIRST = 3
_Reason = tuple[str, str]  # what it shares with other measures, and its own figures


@dataclass(frozen=True)
class Verdict:
    """`kind` is `holds` if a measure could carry a trial, and `untested` if no change or contrast could be tested."""

    kind: Literal["holds", "no_signal", "untested"]
    text: str
    findings: list[str]
    warnings: list[str]
    notes: list[str]


def judge(trial: Trial, tables: Tables) -> tuple[Verdict, pd.DataFrame]:
    """With a row for each measure, the most promising first. The sentences use the measures' titles."""
    verdict, table = _judge(*titled(trial, tables))
    names = table["measure"].map({title: name for name, title in titles_of(trial).items()})
    return verdict, table.assign(measure=names, assumed=np.where(names.isin(trial.facts.guessed), GUESSED, ""))


def _judge(trial: Trial, tables: Tables) -> tuple[Verdict, pd.DataFrame]:
    by_measure = {name: dict(list(table.groupby("measure"))) for name, table in tables.items() if "measure" in table}
    responses = _responses(trial, tables)
    rows, reasons = [], {}
    for name in trial.measures:
        own = {table: parts.get(name, tables[table][:0]) for table, parts in by_measure.items()}
        response = responses[responses["measure"] == name]
        reasons[name] = list(_faults(trial, name, own, response))
        shown = response[response["q_value"] < LEVEL]
        rows.append(
            {
                "measure": name,
                "verdict": CANNOT if reasons[name] else CARRIES if len(shown) else UNTESTED,
                "shows": ", ".join(dict.fromkeys(shown["what"])),
                "reasons": "; ".join(general + figures for general, figures in reasons[name]),
                "people_per_arm": own["sample_size"]["people_per_arm"].min(),
                "p_value": response["p_value"].min(),
                "rho": -own["validity"]["rho"].abs().max(),
                "icc": -own["reliability"]["icc"].max(),
            }
        )
    table = pd.DataFrame(rows)
    table = table.assign(place=table["verdict"].map({CARRIES: 0, UNTESTED: 1, CANNOT: 2}))
    table = table.sort_values(["place", "people_per_arm", "p_value", "rho", "icc"], ignore_index=True)
    table = table[["measure", "verdict", "shows", "reasons"]]
    distinct = table[~table["measure"].isin(trial.facts.copies)]
    kind, text, findings = _lead(distinct, is_tested=len(responses) > 0)
    promising = distinct["measure"][distinct["verdict"] != CANNOT].tolist()
    findings += findings_of(trial, tables, promising)
    notes = [*_why_not(distinct["measure"].tolist(), reasons)]
    if kind != "holds" and notes:  # the commonest reason is then part of the answer
        findings.append(notes.pop(0))
    notes += [*choices_of(tables, promising), *lacks_of(trial, tables)]
    return Verdict(kind, text, findings, [*trial.facts.warnings, *_warnings(trial, tables)], notes), table


def _lead(measures: pd.DataFrame, is_tested: bool) -> tuple[Any, str, list[str]]:
    """The verdict's kind and text, and its first findings."""
    carriers, untested = (measures["measure"][measures["verdict"] == one].tolist() for one in (CARRIES, UNTESTED))
    every = counted(len(measures), "measure")
    if carriers:
        return "holds", f"{len(carriers)} of {every} could carry a trial: {listed(carriers, _NAMED_FIRST)}.", []
    if is_tested:
        return "no_signal", f"No measure is shown to be fit to carry a trial, of the {len(measures)} tried.", []
    text = "Whether a measure could carry a trial is open, since no change over time or between states could be tested."
    finding = f"Nothing else speaks against {len(untested)} of {every}: {listed(untested, _NAMED_FIRST)}."
    return "untested", text, [finding] if untested else []


def _responses(trial: Trial, tables: Tables) -> pd.DataFrame:
    """Every test of whether a measure responds. Any of them would do, so they are corrected as one family."""
    change = tables["change"]
    is_control = change["group"] == trial.facts.arms[CONTROL]
    parts = {
        "change over time": change[is_control],
        "a difference between arms": change[~change["group"].isin(trial.facts.arms)],
        "a difference between states": tables["contrasts"],
    }
    table = pd.concat([own[["measure", "p_value"]].assign(what=what) for what, own in parts.items()], ignore_index=True)
    return table.dropna().assign(q_value=lambda own: q_values(own["p_value"]))


def _faults(trial: Trial, name: str, own: Tables, response: pd.DataFrame) -> Iterator[_Reason]:
    reach = next(own["coverage"].itertuples())
    if name in trial.facts.ratings:
        yield "looks like a clinical rating", ""
    if trial.measures[name].nunique() < 2:
        yield "does not vary", ""
        return
    for row in own["reliability"].itertuples():
        # A visit's value is the mean of its records.
        if reach.records_per_visit * row.icc < LEAST_ICC * (1 + (reach.records_per_visit - 1) * row.icc) or row.icc < 0:
            more = f", and {row.records_for_icc_80:.0f} records a visit would give 0.8" * (row.records_for_icc_80 > 0)
            yield "is not reliable enough", f" (ICC {row.icc:.2f}{more})"
    for end, share in (("floor", reach.floor_share), ("ceiling", reach.ceiling_share)):
        if share >= _BARRING_SHARE:
            yield f"often sits at its {end}", f" ({share:.0%} of records)"
    if reach.missing_q_value < LEVEL:
        yield _missing_words(trial, reach)
    elif np.mean(trial.measures[name][trial.is_measured].isna()) > _MOST_MISSING_SHARE:
        yield "is missing in most records", ""
    yield from _validity_faults(own["validity"], own["known_groups"])
    if len(response) and not (response["q_value"] < LEVEL).any():
        yield "shows no change or contrast beyond chance", ""
    elif not len(response) and (withheld := [*own["change"]["withheld"], *own["contrasts"]["withheld"]]):
        yield "could not be tested for change", f" ({withheld[0]})"


def _validity_faults(validity: pd.DataFrame, groups: pd.DataFrame) -> Iterator[_Reason]:
    """One anchor or one set of known groups is enough."""
    between = validity["q_value"] < LEVEL
    beyond_age = (validity["adjusted_p_value"] < LEVEL) & (validity["rho_adjusted"] * validity["rho"] > 0)
    follows = (between & (beyond_age | validity["rho_adjusted"].isna())) | (validity["within_q_value"] < LEVEL)
    tested = [*validity["anchor"][validity[["p_value", "within_p_value"]].notna().any(axis=1)]]
    tested += dict.fromkeys(groups["column"][groups["p_value"].notna()])
    if tested and not (follows.any() or (groups["q_value"] < LEVEL).any()):
        yield f"is not shown to follow {' or '.join(tested)}" + " beyond age and sex" * bool(between.any()), ""


def _missing_words(trial: Trial, reach: Any) -> _Reason:
    is_higher = reach.where_missing > reach.where_given
    if reach.missing_with == trial.facts.state_column:
        return f"is missing more often in the state {trial.facts.states[int(is_higher)]}", ""
    figures = f" ({reach.where_missing:.3g} on average, against {reach.where_given:.3g})"
    return f"is missing where {reach.missing_with} is {'higher' if is_higher else 'lower'}", figures


def _why_not(measures: list[str], reasons: dict[str, list[_Reason]]) -> Iterator[str]:
    shared: dict[str, list[str]] = {}
    for name in measures:
        for general, figures in reasons[name]:
            shared.setdefault(general, []).append(name + figures)
    for general, names in sorted(shared.items(), key=lambda pair: -len(pair[1])):
        yield f"Ruled out, because {'each' if len(names) > 1 else 'it'} {general}: {listed(names)}."


def _warnings(trial: Trial, tables: Tables) -> Iterator[str]:
    coverage, reliability = (
        tables[name][~tables[name]["measure"].isin(trial.facts.copies)] for name in ("coverage", "reliability")
    )
    coverage = coverage[coverage["measure"].map(trial.measures.nunique()) > 1]
    if gappy := [
        f"{row.measure} {''.join(_missing_words(trial, row))}"
        for row in coverage[coverage["missing_q_value"] < LEVEL].itertuples()
    ]:
        yield (
            "Values are not missing by chance, as when the worst patients cannot do a task, so the figures speak only "
            f"for the others: {listed(gappy)}."
        )
    for end in ("floor", "ceiling"):
        shares = coverage.set_index("measure")[f"{end}_share"].sort_values(ascending=False, kind="stable")
        if names := [f"{name} ({share:.0%})" for name, share in shares[shares >= _NAMED_SHARE].items()]:
            yield f"Many records sit at a {end}, where no further change can show: {listed(names)}."
    wild = coverage.dropna(subset="wild_value")
    if names := [f"{row.measure} ({row.wild_value:.3g} in {row.wild_in})" for row in wild.itertuples()]:
        yield f"A value lies far outside all others, and can decide an ICC or a slope. Check it: {listed(names)}."
    practised = reliability[reliability["practice_q_value"] < LEVEL]
    if names := [f"{row.measure} ({row.practice:+.3g})" for row in practised.itertuples()]:
        yield f"A visit's second record differs from its first, as by practice or fatigue: {listed(names)}."
