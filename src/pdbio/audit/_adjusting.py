"""The rows of audit.tsv that ask what a score tells beyond what was known without it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pdbio.audit._conditional import LEAST_AUROC, Adjusted, Design, adjusted_auroc
from pdbio.audit._known import OWN, fact_of, groups_of, reliabilities
from pdbio.audit._order import drifts, orders_of
from pdbio.audit._table import Row
from pdbio.cohort import Cohort
from pdbio.learning import MAIN, Bootstrap, score_within_people

_MIN_PER_CLASS, _MIN_AMONG_KNOWN, _MOST_PER_CLASS = 5, 10, 10_000
_FEW_UNKNOWN = 0.02


def audit_given(
    people: pd.DataFrame, scores: pd.DataFrame, known: pd.DataFrame, cohort: Cohort, widening: float
) -> Iterator[Row]:
    """All are by subject. `people` has `truth` and `cluster`. `scores` has a column per model, with gaps."""
    scores, orders = scores.reindex(known.index), orders_of(cohort).reindex(known.index)
    yield from _what_is_known(known[scores.notna().any(axis=1)])
    design = Design(widening, reliabilities=reliabilities(known, cohort))
    for model in scores:
        scored = _at_most(people[scores[model].notna()])
        if _smaller_class(scored) >= _MIN_PER_CLASS:
            own = scored.assign(score=scores[model])
            for row in _of_one_model(own, known.loc[own.index], orders.loc[own.index], design):
                yield row | {"model": model}


def _what_is_known(known: pd.DataFrame) -> Iterator[Row]:
    for fact in dict.fromkeys(map(fact_of, known)):
        own = known[[name for name in known if fact_of(name) == fact]]
        row = {"model": "", "check": "known", "group": fact, "n": len(own)}
        yield row | {"metric": "share_known", "value": own.notna().any(axis=1).mean()}
        yield row | {"metric": "values", "value": own.nunique(dropna=False).max()}


def _of_one_model(people: pd.DataFrame, known: pd.DataFrame, orders: pd.DataFrame, design: Design) -> Iterator[Row]:
    clear, slight = drifts(people["truth"].to_numpy(bool), people["score"].to_numpy(float), orders)
    known, design = known.join([clear, slight]), replace(design, straight=tuple(slight))
    groups = groups_of(known)
    everything = [name for names in groups.values() for name in names]
    for group, columns in groups.items():
        yield _row("adjusted", group, _adjusted(people, known[columns], design))
    found = _adjusted(people, known[everything], design)
    yield _row("adjusted", "all", found)
    if found.floor > LEAST_AUROC:
        yield {"check": "remainder", "group": "all", "metric": "auroc", "value": found.floor}
    # Those without a value are not held equal in it, and could carry the whole score.
    for name in (name for name in everything if _is_stated(name) and known[name].isna().mean() > _FEW_UNKNOWN):
        among = people[known[name].notna()]
        if _smaller_class(among) >= _MIN_AMONG_KNOWN:
            yield _row("among_known", fact_of(name), _adjusted(among, known.loc[among.index, everything], design))


def _adjusted(people: pd.DataFrame, known: pd.DataFrame, design: Design) -> Adjusted:
    cluster = people["cluster"].to_numpy() if people["cluster"].duplicated().any() else None
    is_case, score = people["truth"].to_numpy(bool), people["score"].to_numpy(float)
    return adjusted_auroc(is_case, score, known, replace(design, cluster=cluster))


def _row(check: str, group: str, found: Adjusted) -> Row:
    row = {"check": check, "group": group, "metric": "auroc", "value": found.auroc, "n": round(found.comparable)}
    return row | {"ci_low": found.ci_low, "ci_high": found.ci_high, "p_value": found.p_value}


def _is_stated(column: str) -> bool:
    """By the clinic, and so missing only because nobody wrote it down."""
    return " = " not in column and (column.startswith((OWN, "date")) or column in ("age", "sex", "device", "source"))


def _smaller_class(people: pd.DataFrame) -> int:
    return int(min(people["truth"].sum(), (1 - people["truth"]).sum()))


def _at_most(people: pd.DataFrame) -> pd.DataFrame:
    """Of each class. More would not narrow the interval by anything that matters, and the terms take memory."""
    place = people.sample(frac=1, random_state=0).groupby("truth").cumcount()
    return people[place.reindex(people.index) < _MOST_PER_CLASS]


def audit_within_people(
    predictions: pd.DataFrame, models: list[str], event: str, bootstrap: Bootstrap
) -> Iterator[Row]:
    labelled = predictions[(predictions["truth"] != "") & predictions["protocol"].isin(MAIN)]
    for model in models:
        scores = score_within_people(labelled[labelled["model"] == model], event, bootstrap)
        yield next(scores, {"metric": "auroc", "n": 0}) | {"model": model, "check": "within_person", "group": ""}
