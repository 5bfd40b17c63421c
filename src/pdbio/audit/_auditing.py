"""Step: the audit of a study's predictions."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import logit

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio._progress import progress
from pdbio._seeds import derive_seed
from pdbio.audit import _confounds
from pdbio.audit._adjusting import audit_given, audit_within_people
from pdbio.audit._known import how_recorded, known_of
from pdbio.audit._table import Row, write_audit
from pdbio.cohort import load_cohort
from pdbio.learning import (
    BY_SITE,
    MAIN,
    Bootstrap,
    Statistic,
    auroc,
    calibration,
    deal,
    difference_of,
    join_rows,
    load_items,
    load_splits,
    shuffling_blocks,
)
from pdbio.storage import read_tsv

_MIN_PER_CLASS = 5
_OWN_FOLDS = 5
_DRAWS = 499
_Names = tuple[str, str, str]  # a row's model, check and group


def audit_study(
    predictions: Path,
    splits: Path,
    models: list[str],
    bootstrap: Bootstrap,
    permutations: int,
    audit: Path,
    cohort: Path | None = None,
    leakage: Path | None = None,
    refitted: list[Path] | None = None,
    refits: int = 0,
    signals: Path | None = None,
    qc: Path | None = None,
    confounds: list[str] | None = None,
    event: str | None = None,
    recorded: Path | None = None,
    duplicates: Path | None = None,
    are_probabilities: bool = True,
) -> None:
    """Only a study that scores people has a `cohort`, and how they were `recorded`, which `signals` or `qc` may tell
    instead.

    One that scores moments names its `event`. `refitted` are the first model's scores, shuffle by shuffle.
    """
    rows: list[Row] = read_tsv(leakage).to_dict("records") if leakage else []
    bootstrap, whole = bootstrap.knowing(duplicates), load_cohort(cohort) if cohort else None
    if whole and (whole := whole.take(whole.records["truth"].to_numpy() >= 0)).records["truth"].nunique() == 2:
        people = _confounds.describe_people(whole.records)
        people["cluster"] = pd.factorize(pd.Series([bootstrap.twins.get(one, one) for one in people.index]))[0]
        people["fold"] = people.index.map(load_splits(splits))
        predicted = read_tsv(predictions)
        scores, abroad = (_scores(predicted, protocols, models, people) for protocols in (MAIN, [BY_SITE]))
        rows += audit_people(people, scores, bootstrap, permutations, are_probabilities)
        rows += _left_out_sites(people, abroad, bootstrap)
        known = known_of(people, whole, how_recorded(whole.records, signals, qc, recorded), confounds or [])
        rows += audit_given(people, scores, known, whole, bootstrap.widening)
    if event:
        rows += audit_within_people(read_tsv(predictions), models, event, bootstrap)
    if refitted and (
        own := next((one for one in rows if (one["model"], one["check"]) == (models[0], "permutation")), None)
    ):
        null = np.array([_pooled_auroc(list(files)) for files in np.array(refitted).reshape(refits, -1)])
        rows.append(own | {"group": "refitted", "p_value": _p_value(null, own["value"]), "n": refits})
    write_audit(audit, rows)


def _scores(predicted: pd.DataFrame, protocols: Sequence[str], models: list[str], people: pd.DataFrame) -> pd.DataFrame:
    own = predicted[predicted["protocol"].isin(protocols)]
    return own.pivot(index="subject", columns="model", values="p_case").reindex(people.index, columns=models)


def audit_people(
    people: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap, permutations: int, are_probabilities: bool
) -> Iterator[Row]:
    """`people` are those of `describe_people`, with their `fold`. `scores` has a column per model."""
    fold = people["fold"].to_numpy()
    own_fold = (
        fold if fold.any() else deal(people["truth"].to_numpy(), _OWN_FOLDS, derive_seed(bootstrap.seed, "audit"))
    )
    columns = _confounds.confound_columns(people)
    alone = {name: _confounds.confound_log_odds(people, own, own_fold) for name, own in columns.items()}
    is_case, anyone = people["truth"].to_numpy(bool), scores.notna().any(axis=1).to_numpy()
    for name, log_odds in alone.items():
        yield from _rows(("", "alone", name), _auroc, people[anyone], log_odds[anyone], bootstrap)
    for model in progress(list(scores), "model"):
        scored = scores[model].notna().to_numpy()
        p_case, own = scores[model].to_numpy(float)[scored], {name: one[scored] for name, one in alone.items()}
        if len(set(is_case[scored])) == 2:
            yield _permutation(people[scored], p_case, permutations, bootstrap.seed) | {"model": model}
            yield from _model_rows(model, people[scored], p_case, own, columns, bootstrap)
            yield from _calibration(model, people[scored], p_case, bootstrap) if are_probabilities else ()


def _model_rows(
    model: str,
    people: pd.DataFrame,
    p_case: FloatArray,
    alone: dict[str, FloatArray],
    columns: dict[str, list[str]],
    bootstrap: Bootstrap,
) -> Iterator[Row]:
    for name, log_odds in alone.items():
        yield from _rows((model, "added", name), partial(_gain, log_odds), people, p_case, bootstrap)
        if name == "age_sex":
            who = _confounds.matched_people(people, columns[name])
            yield from _rows((model, "held_equal", name), _auroc, people[who], p_case[who], bootstrap)
        elif name != "all":
            strata = _confounds.strata_of(people, name)
            yield from _within((model, "held_equal", name), strata, people, p_case, bootstrap)
    for name, who in _confounds.subgroups(people).items():
        yield from _rows((model, "subgroup", name), _auroc, people[who], p_case[who], bootstrap)


def _left_out_sites(people: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap) -> Iterator[Row]:
    """Each site has a model of its own, so only the scores within one are on one scale."""
    for model in scores.columns[scores.notna().any()]:
        own, p_case = people[scores[model].notna()], scores[model].dropna().to_numpy(float)
        site, names = pd.factorize(own["source"], sort=True)
        yield from _within((model, BY_SITE, "all"), site, own, p_case, bootstrap)
        for at, name in enumerate(names):
            yield from _rows((model, BY_SITE, f"site {name}"), _auroc, own[site == at], p_case[site == at], bootstrap)


def _rows(
    names: _Names,
    statistic: Callable[[BoolArray, FloatArray], Statistic],
    people: pd.DataFrame,
    score: FloatArray,
    bootstrap: Bootstrap,
) -> Iterator[Row]:
    """None for too few people."""
    is_case = people["truth"].to_numpy(bool)
    if min(is_case.sum(), np.sum(~is_case)) >= _MIN_PER_CLASS:
        for row in bootstrap.estimate(statistic(is_case, score), list(people.index), "person", len(people)):
            yield row | dict(zip(("model", "check", "group"), names, strict=True))


def _within(
    names: _Names, strata: IntArray, people: pd.DataFrame, score: FloatArray, bootstrap: Bootstrap
) -> Iterator[Row]:
    is_case = people["truth"].to_numpy(bool)
    who = np.isin(strata, strata[is_case]) & np.isin(strata, strata[~is_case])
    return _rows(names, partial(_confounds.auroc_within, strata[who]), people[who], score[who], bootstrap)


def _auroc(is_case: BoolArray, score: FloatArray) -> Statistic:
    return _confounds.auroc_within(np.zeros(len(score), int), is_case, score)


def _gain(log_odds: FloatArray, is_case: BoolArray, p_case: FloatArray) -> Statistic:
    """The log-odds are simply added. A weight fitted on other folds' scores would have seen this fold's people."""
    before, after = _auroc(is_case, log_odds), _auroc(is_case, log_odds + logit(p_case.clip(0.01, 0.99)))
    return difference_of(after, before, "auroc", "auroc_gain")


def _calibration(model: str, people: pd.DataFrame, p_case: FloatArray, bootstrap: Bootstrap) -> Iterator[Row]:
    """Even true probabilities show an error in few people. Its p-value is how often they would show this much."""
    of_labels = partial(calibration, np.arange(len(people)))
    for row in _rows((model, "calibration", ""), of_labels, people, p_case, bootstrap):
        if row["metric"] == "calibration_error":
            drawn = np.random.default_rng(derive_seed(bootstrap.seed, "calibration")).random((_DRAWS, len(people)))
            null = [of_labels(own < p_case, p_case)(np.ones(len(people)))[row["metric"]] for own in drawn]
            row["p_value"] = _p_value(np.array(null), row["value"])
        yield row


def _permutation(people: pd.DataFrame, p_case: FloatArray, permutations: int, seed: int) -> Row:
    """Labels are shuffled among the people of each block, and the scores stay. Relatives of one class count as one."""
    row = {
        "check": "permutation",
        "group": "fixed",
        "metric": "auroc",
        "value": auroc(people["truth"].to_numpy(bool), p_case),
    }
    units = people.assign(p_case=p_case).groupby(["cluster", "truth"], as_index=False, sort=False)
    units = units.agg(p_case=("p_case", "mean"), fold=("fold", "first"))
    random, ranks = np.random.default_rng(derive_seed(seed, "permutation")), units["p_case"].rank().to_numpy()
    is_case = units["truth"].to_numpy(bool)
    block = shuffling_blocks(is_case, units["fold"].to_numpy())
    in_order = is_case[np.argsort(block)]
    null = [ranks[np.lexsort((random.random(len(block)), block))] @ in_order for _ in range(permutations)]
    return row | {"p_value": _p_value(np.array(null), ranks @ is_case), "n": permutations}


def _p_value(null: FloatArray, observed: float) -> float:
    return float((1 + np.sum(null >= observed - 1e-9)) / (1 + len(null)))


def _pooled_auroc(files: list[Path]) -> float:
    rows = join_rows([one.take(one.table["tested"]) for one in map(load_items, files) if len(one)])
    return auroc(rows.truth == 1, rows.arrays["x"][:, 1]) if len(set(rows.truth)) == 2 else 0.5
