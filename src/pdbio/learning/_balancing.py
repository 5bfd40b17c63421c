"""Step: one fold's rows, with the training classes evened out."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.errors import InputError
from pdbio.learning._items import Items, join_rows, load_items
from pdbio.learning._splits import NO_PERSON, TEST, TRAIN, UNUSED, VALID, VALIDATES, Fold, assign_roles, load_splits


def balance_fold(
    parts: list[Path],
    splits: Path,
    fold: Fold,
    neighbours: int,
    balanced: Path,
    leaks: list[str] | None = None,
    only_people_with: int | None = None,
) -> None:
    """Add SMOTE rows (Chawla et al. 2002), made from training rows alone. Validation and test rows stay as they are.

    The last two are for protocol `paper`. The leak `smote_first` makes the rows from test rows too, and with
    `synthetic_validation` a share of them stop the training. `only_people_with` is a class.
    """
    rows, leaks = load_items(*parts), leaks or []
    if fold.protocol != "paper" and (leaks or only_people_with is not None):
        raise InputError("leakage: only protocol paper may leak")
    if only_people_with is not None:
        rows = rows.take(rows.table["subject"].isin(rows.table["subject"][rows.truth == only_people_with]))
    roles = assign_roles(rows, load_splits(splits), fold)
    if np.all(roles == UNUSED):
        rows.take(roles != UNUSED).save(balanced)
        return
    sources = [TRAIN, VALID, TEST] if "smote_first" in leaks else [TRAIN] + [VALID] * ("synthetic_validation" in leaks)
    made = smote(rows.take(np.isin(roles, sources) & (rows.truth >= 0)), neighbours, fold.seed_for("smote"))
    if "synthetic_validation" in leaks:
        drawn = np.random.default_rng(fold.seed_for("synthetic")).random(len(made)) < fold.validation_share
        made = replace(made, table=made.table.assign(**{VALIDATES: drawn}))
    join_rows([rows, made]).save(balanced)


def smote(train: Items, neighbours: int, seed: int) -> Items:
    """The rows that bring each class up to the largest. A class with one row has no neighbour, and gets none."""
    from imblearn.over_sampling import SMOTE  # slow to import, and an empty fold needs none

    x, truth = train.arrays["x"], train.truth
    counts = np.bincount(truth, minlength=1)
    made = []
    for label in np.flatnonzero((counts > 1) & (counts < counts.max())):
        sampler = SMOTE(
            sampling_strategy={label: counts.max()},
            k_neighbors=int(min(neighbours, counts[label] - 1)),
            random_state=seed,
        )
        new = sampler.fit_resample(x.reshape(len(x), -1), truth)[0][len(x) :].reshape(-1, *x.shape[1:])
        table = pd.DataFrame({"subject": NO_PERSON, "item": "", "truth": [label] * len(new), "synthetic": True})
        made.append(Items(table, {"x": new.astype(x.dtype)}))
    return replace(join_rows(made), fitted_on=sorted(set(train.table["subject"])))
