"""Which measures could carry a trial, and why the others cannot, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pdbio._wording import counted
from pdbio.endpoints._cautions import listed
from pdbio.endpoints._faults import CONSTANT, Reason, faults_of, missing_words
from pdbio.endpoints._findings import choices_of, findings_of, lacks_of
from pdbio.endpoints._intervals import LEVEL
from pdbio.endpoints._rows import Tables, q_values
from pdbio.endpoints._titles import GUESSED, titled, titles_of
from pdbio.endpoints._trial import CONTROL, Trial

CARRIES, UNTESTED, CANNOT = "could carry a trial", "untested", "cannot"
_NAMED_SHARE = 0.15  # of the records, at the floor or the ceiling
_NAMED_FIRST = 3
_RANKED_BY = ("sample_size", "change", "contrasts", "validity", "reliability")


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
    by_measure = {name: dict(list(tables[name].groupby("measure"))) for name in _RANKED_BY}
    responses = _responses(trial, tables)
    rows, reasons = [], faults_of(trial, tables)
    for name in trial.measures:
        own = {table: parts.get(name, tables[table][:0]) for table, parts in by_measure.items()}
        response = responses[responses["measure"] == name]
        if CONSTANT not in reasons[name]:
            reasons[name] += _lack_of_response(own, response)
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


def _lack_of_response(own: Tables, response: pd.DataFrame) -> Iterator[Reason]:
    if len(response) and not (response["q_value"] < LEVEL).any():
        yield "shows no change or contrast beyond chance", ""
    elif not len(response) and (withheld := [*own["change"]["withheld"], *own["contrasts"]["withheld"]]):
        yield "could not be tested for change", f" ({withheld[0]})"


def _why_not(measures: list[str], reasons: dict[str, list[Reason]]) -> Iterator[str]:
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
        f"{row.measure} {''.join(missing_words(trial, row))}"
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
