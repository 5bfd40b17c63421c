"""The figures that a verdict quotes, and what each part of the analysis lacked."""

from collections.abc import Iterator

import numpy as np

from pdbio.endpoints._intervals import LEVEL
from pdbio.endpoints._rows import Tables
from pdbio.endpoints._selection import ANCHOR, BEST, CHANGE, STATE
from pdbio.endpoints._trial import Trial

_PARTS = {
    "reliability": ("icc", "Reliability", "two records of one person at the same time and in the same state"),
    "validity": ("rho", "Validity", "a clinical rating, named under anchors"),
    "contrasts": ("difference", "A contrast of states", "a column such as ON and OFF, named under state"),
    "change": ("slope", "Change", "people who were seen at two times, and that column named under time"),
    "sample_size": ("people_per_arm", "A sample size", ""),
}


def findings_of(trial: Trial, tables: Tables, promising: list[str]) -> Iterator[str]:
    """`promising` are the measures that are not ruled out, the best first."""
    sizes = tables["sample_size"].dropna(subset="people_per_arm")
    leading = sizes[sizes["measure"].isin(promising[:1]) & (sizes["role"] == "measure")]
    for row in leading.itertuples():
        beside = [
            f" With {anchor.measure} it needs {people_text(anchor.people_per_arm, anchor.ci_low, anchor.ci_high)}."
            for anchor in sizes[sizes["role"] == "anchor"][:1].itertuples()
        ]
        yield (
            f"To show a slowing of {row.slowing:.0%} with {row.power:.0%} power over "
            f"{_span_text(row.duration, trial.facts.time_unit)}, a trial with {row.measure} needs "
            f"{people_text(row.people_per_arm, row.ci_low, row.ci_high)} people per arm.{''.join(beside)}"
        )
    change = tables["change"]
    differing = change[~change["group"].isin(trial.facts.arms) & (change["q_value"] < LEVEL)]
    for row in differing[differing["measure"].isin(promising)].sort_values("p_value")[:1].itertuples():
        yield (
            f"The arms differ most clearly in {row.measure}: {row.group} is {row.slope:+.3g} per "
            f"{trial.facts.time_unit} ({row.ci_low:+.3g} to {row.ci_high:+.3g})."
        )
    chosen = tables["selection"].dropna(subset="people_per_arm")
    for row in chosen[(chosen["aim"] == CHANGE) & (chosen["choice"] == BEST)].itertuples() if len(leading) else ():
        yield (
            "The best of several measures is partly luck. On people who took no part in choosing it, the best needs "
            f"{row.people_per_arm:.0f} people per arm."
        )
    contrasts = tables["contrasts"]
    contrasts = contrasts[contrasts["measure"].isin(promising) & (contrasts["q_value"] < LEVEL)]
    for row in contrasts.sort_values("p_value")[:1].itertuples():
        yield (
            f"The states differ most clearly in {row.measure}: {' - '.join(trial.facts.states[::-1])} is "
            f"{row.difference:+.3g} ({row.ci_low:+.3g} to {row.ci_high:+.3g})."
        )


def _span_text(duration: float, unit: str) -> str:
    """The unit is the name of the user's column of time."""
    if (noun := unit.lower().removesuffix("s")) not in ("day", "week", "month", "year"):
        return f"{duration:.3g} ({unit})"
    return f"{duration:.3g} {noun}{'' if duration == 1 else 's'}"


def choices_of(tables: Tables, promising: list[str]) -> Iterator[str]:
    """For change and for states, or else for the first anchor."""
    chosen = tables["selection"].dropna(subset="held_out")
    of_response = chosen[chosen["aim"].isin([CHANGE, STATE])]
    for aim, rows in (of_response if len(of_response) else chosen[:1]).groupby("aim", sort=False):
        figure = "correlation" if aim.startswith(ANCHOR) else "standardised response"
        sentences = []
        for row in rows.itertuples():
            held_out = f"{row.held_out:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})"
            if np.isfinite(row.people_per_arm):
                held_out += f", which asks for {row.people_per_arm:.0f} people per arm"
            name = row.measure if row.measure in promising else f"{row.measure} (which is not shown to respond)"
            sentences.append(
                f"The best measure for {aim.removeprefix(ANCHOR)}, {name}, seems to have a {figure} of "
                f"{row.apparent:.2f}. On people who did not choose it, the best has {held_out}."
                if row.choice == BEST
                else f"On people whom it was not fitted on, a composite has {held_out}."
            )
        yield " ".join(sentences)


def lacks_of(trial: Trial, tables: Tables) -> Iterator[str]:
    for name, (figure, part, needs) in _PARTS.items():
        table = tables[name]
        if table.empty and needs:
            yield f"{part} was not estimated: it needs {needs}."
        elif len(table) and table[figure].isna().all():
            yield f"{part} is withheld: {table['withheld'].mode()[0]}."
    if trial.facts.follow_up and trial.anchors.shape[1] and tables["important_change"].empty:
        yield "The least important change was not estimated: it needs an anchor's own, under important_change."


def people_text(people: float, low: float, high: float) -> str:
    return f"{people:.0f} ({low:.0f} to {high:.0f})" if np.isfinite(high) else f"{people:.0f} ({low:.0f} or more)"
