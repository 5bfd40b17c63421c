"""Steps: fit any learner on one fold, and apply a stored model."""

import importlib
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from pdbio._progress import log
from pdbio.errors import InputError
from pdbio.learning._items import NO_ITEMS, Items, join_columns, load_items
from pdbio.learning._model import Learner, Model, Run, load_model
from pdbio.learning._splits import NO_PERSON, TEST, TRAIN, UNUSED, VALID, Fold, assign_roles, load_splits, spared_people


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
    device: str = "cpu",
    scratch: Path | None = None,
) -> None:
    """Fit on the fold's training people, then score its test rows with the model as it was stored.

    An ensemble gets its `members`' scores in place of the `parts` that hold the rows. Those need `scores_all_rows`.
    `columns` add features to the items of `parts`, and may likewise come from models of the same fold.
    """
    rows = _load(parts, members, columns)
    folds = load_splits(splits)
    roles = assign_roles(rows, folds, fold)
    roles[(roles != TEST) & rows.table["subject"].isin(spared_people(folds, fold, training_share))] = UNUSED
    if np.all(roles == UNUSED):
        if fold.number is None:
            raise InputError("no labelled data is left for this model; see exclusions.tsv, and check the sites")
        log.info("nobody to test in this fold")
        Model({}).save(model)
        NO_ITEMS.save(scores)
        return
    if not np.any(roles == TRAIN):
        raise InputError(f"too few people; fold {fold.number} has nobody to train on, see exclusions.tsv")
    module = cast(Learner, importlib.import_module(learner))
    run = Run(classes, fold.seed_for("fit"), device, scratch)
    module.fit(rows.take(roles == TRAIN), rows.take(roles == VALID), settings, run).save(model)

    seen = set(rows.table["subject"][(roles == TRAIN) | (roles == VALID)]) - {NO_PERSON}
    rows = replace(rows, table=rows.table.assign(tested=roles == TEST), fitted_on=sorted(seen | set(rows.fitted_on)))
    _score(module, model, rows if scores_all_rows else rows.take(roles == TEST), device).save(scores)


def apply_model(
    learner: str,
    model: Path,
    scores: Path,
    parts: list[Path] | None = None,
    members: list[Path] | None = None,
    columns: list[Path] | None = None,
    device: str = "cpu",
) -> None:
    """Score every row with another study's final model."""
    rows = _load(parts, members, columns)
    rows = replace(rows, table=rows.table.assign(tested=True))
    _score(cast(Learner, importlib.import_module(learner)), model, rows, device).save(scores)


def _score(learner: Learner, model: Path, rows: Items, device: str) -> Items:
    if not len(rows):
        return NO_ITEMS
    return replace(learner.predict(load_model(model), rows, device), fitted_on=rows.fitted_on)


def _load(parts: list[Path] | None, members: list[Path] | None, columns: list[Path] | None) -> Items:
    if members:
        return _side_by_side(members)
    return join_columns(load_items(*parts or []), [load_items(path) for path in columns or []])


def _side_by_side(members: list[Path]) -> Items:
    parts = [load_items(path) for path in members]
    if not all(part.table["item"].equals(parts[0].table["item"]) for part in parts):
        raise InputError(f"{members[0].parent}: an ensemble's members scored different items")
    if not len(parts[0]):
        return NO_ITEMS
    fitted_on = sorted({subject for part in parts for subject in part.fitted_on})
    return Items(parts[0].table, {"x": np.stack([part.arrays["x"] for part in parts], axis=1)}, [], fitted_on)
