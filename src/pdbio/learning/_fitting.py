"""Steps: fit any learner on one fold, and apply a stored model."""

import copy
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import Array
from pdbio._progress import log
from pdbio.cohort import CASE_CONTROL, Aim, Outcome
from pdbio.errors import InputError
from pdbio.learning._adjustment import Method, Residuals, person_weights
from pdbio.learning._items import NO_ITEMS, Items, join_columns, join_rows, load_batches, load_items, save_batches
from pdbio.learning._model import Learner, Model, Run, import_learner, load_model
from pdbio.learning._people import UNIT
from pdbio.learning._splits import (
    NO_PERSON,
    TEST,
    TRAIN,
    UNUSED,
    VALID,
    Fold,
    assign_roles,
    load_splits,
    spared_people,
    surplus_people,
    with_shuffled_labels,
)

RULE = "rule"  # among a model's values
BALANCED = Aim()


@dataclass(frozen=True)
class Withheld:
    """The features whose names start with one of `starts`, or with `others` all the rest."""

    starts: list[str]
    others: bool = False

    def taken_from(self, rows: Items) -> Items:
        names = [name for name in rows.feature_names if name.startswith(tuple(self.starts)) == self.others]
        return replace(rows, arrays={"x": rows.features(names)}, feature_names=names)


def fit_fold(
    learner: str,
    settings: dict[str, Any],
    classes: int,
    fold: Fold,
    splits: Path,
    model: Path,
    scores: Path,
    parts: list[Path] | None = None,
    members: list[Path] | None = None,
    columns: list[Path] | None = None,
    scores_all_rows: bool = False,
    training_share: float = 1.0,
    chosen: Path | None = None,
    labels: Path | None = None,
    covariates: Path | None = None,
    adjust: Method | None = None,
    outcome: Outcome = CASE_CONTROL,
    aim: Aim = BALANCED,
    without: Withheld | None = None,
    device: str = "cpu",
    scratch: Path | None = None,
) -> None:
    """Fit on the fold's training people, then score its test rows with the model as it was stored.

    An ensemble gets its `members`' scores in place of the `parts` that hold the rows. Those need `scores_all_rows`.
    `columns` add features to the items of `parts`, and may likewise come from models of the same fold. `chosen` holds
    the settings that the fold's search changed. With 0 `classes`, the rows name them. `labels` are the records whose
    labels a shuffled fold swaps. The training people are made alike in their `covariates`, as `adjust` says.
    The model learns `without` one source's features.
    """
    rows = in_units(load_rows(parts, members, columns), outcome)
    rows = without.taken_from(rows) if without else rows
    if labels:
        rows = with_shuffled_labels(rows, load_items(labels), load_splits(splits), fold)
    roles = roles_in_fold(rows, splits, fold, training_share)
    if np.all(roles == UNUSED):
        if fold.number is None:
            raise InputError("no labelled data is left for this model; see exclusions.tsv, and check the sites")
        log.info("nobody to test in this fold")
        Model({}).save(model)
        NO_ITEMS.save(scores)
        return
    module = import_learner(learner)
    settings = with_changes(settings, json.loads(chosen.read_text()) if chosen else {})
    run = Run(
        classes or len(rows.class_names),
        fold.seed_for("fit"),
        device,
        scratch,
        final=fold.number is None,
        outcome=outcome,
    )
    known = pd.read_parquet(covariates) if covariates else None
    if adjust and known is not None:
        fitted = _fit_adjusted(module, rows, roles, known, adjust, settings, run)
    else:
        fitted = module.fit(rows.take(roles == TRAIN), rows.take(roles == VALID), settings, run)
    if inner := fitted.held_out:
        fitted = replace(
            fitted, values=fitted.values | {RULE: outcome.coding.rule(inner.table, inner.arrays["x"], aim)}
        )
    fitted.save(model)

    seen = set(rows.table["subject"][(roles == TRAIN) | (roles == VALID)]) - {NO_PERSON}
    rows = replace(rows, table=rows.table.assign(tested=roles == TEST), fitted_on=sorted(seen | set(rows.fitted_on)))
    tested = rows if scores_all_rows else rows.take(roles == TEST)
    score_rows(module, load_model(model), tested, outcome, device, known).save(scores)


def _fit_adjusted(
    module: Learner, rows: Items, roles: Array, known: pd.DataFrame, method: Method, settings: dict[str, Any], run: Run
) -> Model:
    teaches = (roles == TRAIN) | (roles == VALID)
    rows, roles = rows.take(teaches), roles[teaches]
    if method == "residualise":
        residuals = Residuals.fit(rows, known, run.outcome.coding.targets(rows.table))
        rows = residuals.of(rows, known)
        return residuals.stored_in(module.fit(rows.take(roles == TRAIN), rows.take(roles == VALID), settings, run))
    as_weights = method == "reweight" and getattr(module, "takes_weights", lambda _: False)(settings)
    weight = rows.table["subject"].map(person_weights(rows, known, method, as_weights, run.seed)).to_numpy()
    rows = replace(rows, table=rows.table.assign(weight=weight)) if as_weights else rows
    train, valid = (rows.take((roles == role) & (weight > 0)) for role in (TRAIN, VALID))
    return module.fit(train, valid, settings, run)


def apply_model(
    learner: str,
    model: Path,
    scores: Path,
    parts: list[Path] | None = None,
    members: list[Path] | None = None,
    columns: list[Path] | None = None,
    covariates: Path | None = None,
    device: str = "cpu",
    untested: list[str] | None = None,
    outcome: Outcome = CASE_CONTROL,
) -> None:
    """Score every row with another study's final model. Several `parts` are scored one after the other.

    The scores of the `untested` people, on whom the model was recalibrated, reach no result.
    """
    module, known = import_learner(learner), pd.read_parquet(covariates) if covariates else None
    stored = load_model(model)

    def scored(rows: Items) -> Items:
        tested = ~rows.table["subject"].isin(untested or [])
        return score_rows(module, stored, replace(rows, table=rows.table.assign(tested=tested)), outcome, device, known)

    if members or columns or not parts:
        scored(load_rows(parts, members, columns)).save(scores)
        return
    condense = getattr(module, "condense", lambda _, batches: batches)
    save_batches(scores, (scored(join_rows(list(condense(stored, load_batches(one))))) for one in parts))


def roles_in_fold(rows: Items, splits: Path, fold: Fold, training_share: float) -> Array:
    folds = load_splits(splits)
    roles = assign_roles(rows, folds, fold)
    spared = spared_people(folds, fold, training_share) | surplus_people(rows, folds, fold)
    roles[(roles != TEST) & rows.table["subject"].isin(spared)] = UNUSED
    if np.any(roles != UNUSED) and not np.any(roles == TRAIN):
        raise InputError(f"too few people; fold {fold.number} has nobody to train on, see exclusions.tsv")
    return roles


def with_changes(settings: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A change's key is a path, such as `training.batch_size`."""
    settings = copy.deepcopy(settings)
    for path, value in changes.items():
        *parents, key = path.split(".")
        place = settings
        for parent in parents:
            place = place.setdefault(parent, {})
        place[key] = value
    return settings


def in_units(rows: Items, outcome: Outcome) -> Items:
    return replace(rows, table=rows.table.assign(**{UNIT: rows.table["item"]})) if outcome.per_record else rows


def score_rows(
    learner: Learner,
    model: Model,
    rows: Items,
    outcome: Outcome,
    device: str = "cpu",
    known: pd.DataFrame | None = None,
) -> Items:
    """With the calls or intervals of the model's rule, if it has one."""
    if not len(rows):
        return NO_ITEMS
    rows = in_units(rows, outcome)
    residuals, own = Residuals.taken_from(model)
    scores = learner.predict(own, residuals.of(rows, known) if residuals else rows, device)
    if RULE in model.values:
        decided = outcome.coding.decided(scores.arrays["x"], model.values[RULE])
        scores = replace(scores, table=scores.table.assign(**decided))
    return replace(scores, fitted_on=rows.fitted_on, class_names=rows.class_names)


def load_rows(parts: list[Path] | None, members: list[Path] | None, columns: list[Path] | None) -> Items:
    if members:
        return _side_by_side(members)
    return join_columns(load_items(*parts or []), [load_items(path) for path in columns or []])


def _side_by_side(members: list[Path]) -> Items:
    parts = [load_items(path) for path in members]
    if any(not part.table.equals(parts[0].table) for part in parts):
        # Members of different folds have synthetic rows of their own.
        parts = [part.take(~part.table["synthetic"]) for part in parts]
    if not all(part.table["item"].equals(parts[0].table["item"]) for part in parts):
        raise InputError(f"{members[0].parent}: an ensemble's members scored different items")
    if not len(parts[0]):
        return NO_ITEMS
    fitted_on = sorted({subject for part in parts for subject in part.fitted_on})
    return Items(parts[0].table, {"x": np.stack([part.arrays["x"] for part in parts], axis=1)}, [], fitted_on)
