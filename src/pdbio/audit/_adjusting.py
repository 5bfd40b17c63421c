"""The rows of audit.tsv that ask what a score tells beyond what was known without it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pdbio.audit._conditional import LEAST_AUROC, Adjusted, Design, adjusted_auroc
from pdbio.audit._known import OWN, fact_of, groups_of
from pdbio.audit._order import drifts
from pdbio.audit._scored import MIN_PER_SIDE, Scored
from pdbio.audit._table import Row
from pdbio.cohort import scoring_of
from pdbio.learning import MAIN, Bootstrap, score_within_people

_MIN_AMONG_KNOWN, _MOST_PEOPLE = 10, 20_000
_FEW_UNKNOWN = 0.02


def known_rows(known: pd.DataFrame) -> Iterator[Row]:
    for fact in dict.fromkeys(map(fact_of, known)):
        own = known[[name for name in known if fact_of(name) == fact]]
        row = {"model": "", "check": "known", "group": fact, "n": len(own)}
        yield row | {"metric": "share_known", "value": own.notna().any(axis=1).mean()}
        yield row | {"metric": "values", "value": own.nunique(dropna=False).max()}


def adjusted_rows(scored: Scored, known: pd.DataFrame, orders: pd.DataFrame, design: Design) -> Iterator[Row]:
    """Between people. `known` and `orders` are by subject."""
    if scored.fewest < MIN_PER_SIDE:
        return
    scored = _at_most(scored)
    index = scored.people.index
    clear, slight = drifts(scored.labels, scored.means[1], orders.loc[index])
    known, design = known.loc[index].join([clear, slight]), replace(design, straight=tuple(slight))
    groups = groups_of(known)
    everything = [name for names in groups.values() for name in names]
    for group, columns in groups.items():
        yield held_equal(scored, known[columns], design, "adjusted", group)[0]
    row, floor = held_equal(scored, known[everything], design, "adjusted", "all")
    yield row
    if floor > LEAST_AUROC:
        names = {"model": scored.model, "check": "remainder", "group": "all", "metric": row["metric"]}
        yield names | {"value": scoring_of(scored.outcome).yardstick.at(floor)}
    # Those without a value are not held equal in it, and could carry the whole score.
    for name in (name for name in everything if _is_stated(name) and known[name].isna().mean() > _FEW_UNKNOWN):
        if (among := scored.among(known[name].notna())).fewest >= _MIN_AMONG_KNOWN:
            yield held_equal(among, known.loc[among.people.index, everything], design, "among_known", fact_of(name))[0]


def held_equal(scored: Scored, known: pd.DataFrame, design: Design, check: str, group: str) -> tuple[Row, float]:
    """And the AUROC that the confounds could still give."""
    cluster = scored.people["cluster"]
    design = replace(design, cluster=cluster.to_numpy() if cluster.duplicated().any() else None)
    found = adjusted_auroc(scored.labels, scored.means[1], known, design)
    return row_of(found, scored, check, group), found.floor


def row_of(found: Adjusted, scored: Scored, check: str, group: str) -> Row:
    yardstick = scoring_of(scored.outcome).yardstick
    row = {"model": scored.model, "check": check, "group": group, "metric": yardstick.metric}
    limits = dict(
        zip(("value", "ci_low", "ci_high"), map(yardstick.at, (found.auroc, found.ci_low, found.ci_high)), strict=True)
    )
    return row | limits | {"p_value": found.p_value, "n": round(found.comparable)}


def _is_stated(column: str) -> bool:
    """By the clinic, and so missing only because nobody wrote it down."""
    return " = " not in column and (column.startswith((OWN, "date")) or column in ("age", "sex", "device", "source"))


def _at_most(scored: Scored) -> Scored:
    """More would not narrow the interval by anything that matters, and the terms take memory. Rare classes stay."""
    people = scored.people
    if len(people) <= (most := _MOST_PEOPLE / people["truth"].nunique()):
        return scored
    return scored.among(people.sample(frac=1, random_state=0).groupby("truth").cumcount().reindex(people.index) < most)


def audit_within_people(
    predictions: pd.DataFrame, models: list[str], event: str, bootstrap: Bootstrap
) -> Iterator[Row]:
    labelled = predictions[(predictions["truth"] != "") & predictions["protocol"].isin(MAIN)]
    for model in models:
        scores = score_within_people(labelled[labelled["model"] == model], event, bootstrap)
        yield next(scores, {"metric": "auroc", "n": 0}) | {"model": model, "check": "within_person", "group": ""}
