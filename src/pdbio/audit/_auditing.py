"""Step: the audit of a study's predictions."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import logit
from scipy.stats import rankdata

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio._progress import progress
from pdbio._seeds import derive_seed
from pdbio._tsv import read_tsv
from pdbio.audit import _confounds
from pdbio.audit._table import Row, write_audit
from pdbio.learning._auroc import auroc
from pdbio.learning._items import join_rows, load_items
from pdbio.learning._metrics import Statistic, calibration
from pdbio.learning._scoring import Bootstrap
from pdbio.learning._splits import deal, load_splits

_MIN_PER_CLASS = 5
_OWN_FOLDS = 5


def audit_study(
    predictions: Path,
    splits: Path,
    models: list[str],
    bootstrap: Bootstrap,
    permutations: int,
    audit: Path,
    records: Path | None = None,
    leakage: Path | None = None,
    refitted: list[Path] | None = None,
    refits: int = 0,
) -> None:
    """Only a study that scores people has `records`. `refitted` are the first model's scores, shuffle by shuffle."""
    rows: list[Row] = read_tsv(leakage).to_dict("records") if leakage else []
    people = _confounds.describe_people(load_items(records).table) if records else pd.DataFrame({"truth": []})
    if people["truth"].nunique() == 2:
        people["fold"] = people.index.map(load_splits(splits))
        scores = read_tsv(predictions).pivot(index="subject", columns="model", values="p_case")
        rows += audit_people(people, scores.reindex(columns=models), bootstrap, permutations)
    if refitted and (
        own := next((one for one in rows if (one["model"], one["check"]) == (models[0], "permutation")), None)
    ):
        null = np.array([_pooled_auroc(list(files)) for files in np.array(refitted).reshape(refits, -1)])
        rows.append(own | {"group": "refitted", "p_value": _p_value(null, own["value"]), "n": refits})
    write_audit(audit, rows)


def audit_people(people: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap, permutations: int) -> Iterator[Row]:
    """`people` are those of `describe_people`, with their `fold`. `scores` has a column per model."""
    fold = people["fold"].to_numpy()
    own_fold = (
        fold if fold.any() else deal(people["truth"].to_numpy(), _OWN_FOLDS, derive_seed(bootstrap.seed, "audit"))
    )
    columns, scores = _confounds.confound_columns(people), scores.reindex(people.index)
    alone = {name: _confounds.confound_log_odds(people, own, own_fold) for name, own in columns.items()}
    is_case, anyone = people["truth"].to_numpy(bool), scores.notna().any(axis=1).to_numpy()
    for name, log_odds in alone.items():
        yield from _rows("", "alone", name, _auroc(is_case[anyone], log_odds[anyone]), is_case[anyone], bootstrap)
    for model in progress(list(scores), "model"):
        scored = scores[model].notna().to_numpy()
        p_case, own = scores[model].to_numpy(float)[scored], {name: one[scored] for name, one in alone.items()}
        if len(set(is_case[scored])) == 2:
            yield _permutation(is_case[scored], p_case, fold[scored], permutations, bootstrap.seed) | {"model": model}
            yield from _model_rows(model, people[scored], p_case, own, columns, bootstrap)


def _model_rows(
    model: str,
    people: pd.DataFrame,
    p_case: FloatArray,
    alone: dict[str, FloatArray],
    columns: dict[str, list[str]],
    bootstrap: Bootstrap,
) -> Iterator[Row]:
    is_case = people["truth"].to_numpy(bool)
    for name, log_odds in alone.items():
        yield from _rows(model, "added", name, _gain(is_case, log_odds, p_case), is_case, bootstrap)
        if name == "age_sex":
            who = _confounds.matched_people(people, columns[name])
            yield from _rows(model, "held_equal", name, _auroc(is_case[who], p_case[who]), is_case[who], bootstrap)
        elif name != "all":
            strata = _confounds.strata_of(people, name)
            who = np.isin(strata, strata[is_case]) & np.isin(strata, strata[~is_case])
            within = _confounds.auroc_within(strata[who], is_case[who], p_case[who])
            yield from _rows(model, "held_equal", name, within, is_case[who], bootstrap)
    for name, who in _confounds.subgroups(people).items():
        yield from _rows(model, "subgroup", name, _auroc(is_case[who], p_case[who]), is_case[who], bootstrap)
    yield from _rows(model, "calibration", "", calibration(np.arange(len(people)), is_case, p_case), is_case, bootstrap)


def _rows(
    model: str, check: str, group: str, statistic: Statistic, is_case: BoolArray, bootstrap: Bootstrap
) -> Iterator[Row]:
    """None for too few people."""
    if min(is_case.sum(), np.sum(~is_case)) >= _MIN_PER_CLASS:
        for row in bootstrap.estimate(statistic, len(is_case), "person", len(is_case)):
            yield row | {"model": model, "check": check, "group": group}


def _auroc(is_case: BoolArray, score: FloatArray) -> Statistic:
    return _confounds.auroc_within(np.zeros(len(score), int), is_case, score)


def _gain(is_case: BoolArray, log_odds: FloatArray, p_case: FloatArray) -> Statistic:
    """The log-odds are simply added. A weight fitted on other folds' scores would have seen this fold's people."""
    before, after = _auroc(is_case, log_odds), _auroc(is_case, log_odds + logit(p_case.clip(0.01, 0.99)))
    return lambda weights: {"auroc_gain": after(weights)["auroc"] - before(weights)["auroc"]}


def _permutation(is_case: BoolArray, p_case: FloatArray, fold: IntArray, permutations: int, seed: int) -> Row:
    """Labels are shuffled among the people of each fold, and the scores stay."""
    random, ranks, in_order = (
        np.random.default_rng(derive_seed(seed, "permutation")),
        rankdata(p_case),
        np.argsort(fold),
    )
    null = [ranks[np.lexsort((random.random(len(fold)), fold))] @ is_case[in_order] for _ in range(permutations)]
    row = {"check": "permutation", "group": "fixed", "metric": "auroc", "value": auroc(is_case, p_case)}
    return row | {"p_value": _p_value(np.array(null), ranks @ is_case), "n": permutations}


def _p_value(null: FloatArray, observed: float) -> float:
    return float((1 + np.sum(null >= observed - 1e-9)) / (1 + len(null)))


def _pooled_auroc(files: list[Path]) -> float:
    rows = join_rows([one.take(one.table["tested"]) for one in map(load_items, files) if len(one)])
    return auroc(rows.truth == 1, rows.arrays["x"][:, 1]) if len(set(rows.truth)) == 2 else 0.5
