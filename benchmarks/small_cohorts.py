"""`recommended` against simpler recipes, on draws of few people from finished screening studies.

OMP_NUM_THREADS=1 python benchmarks/small_cohorts.py results/STUDY ...

A draw trains on 25 or 50 people and tests the others. A study with too few for that gets repeated folds by person.
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import Lasso, RidgeCV

from pdbio.cohort import Contrasts, Outcome
from pdbio.cohort._outcome import CASE_CONTROL
from pdbio.cohort._scorings import scoring_of
from pdbio.learning import Items, Run, deal, load_catalogue, load_items
from pdbio.learning._fitting import in_units, load_rows
from pdbio.learning._normal_scores import knots_of, normal_scores
from pdbio.learning._people import pooled
from pdbio.models import _recommended

DRAWS, LEAST_TESTED = 12, 40
SETTINGS = {"penalty": 0.3, "inner_folds": 10}


def units_of_study(folder: Path) -> tuple[Items, Outcome]:
    outcome, work = load_catalogue(folder / "models").outcome or CASE_CONTROL, folder / "work"
    if (table := work / "cohort/features.npz").exists():
        rows = load_items(table)
    else:
        rows = load_rows(list(work.glob("tables/*/*.npz"))[:1], None, list(work.glob("motor_tables/*.npz"))[:1])
    units = pooled(in_units(rows, outcome).table, rows.arrays["x"], "median")
    return Items(units.table, units.arrays, rows.feature_names), outcome


def scores_of(train: Items, test: Items, outcome: Outcome, seed: int) -> dict[str, np.ndarray]:
    model = _recommended.fit(train, train.take(np.zeros(len(train), bool)), SETTINGS, Run(2, seed, outcome=outcome))
    knots, truth = knots_of(train.arrays["x"]), pd.Series(outcome.coding.targets(train.table)[:, 0]).rank()
    x, new = (normal_scores(own.arrays["x"], knots) for own in (train, test))
    y = ((truth - truth.mean()) / truth.std()).to_numpy()
    slopes = y @ x / (np.linalg.norm(x, axis=0) + 1e-9)
    best = np.abs(slopes).argmax()
    return {
        "recommended": _recommended.predict(model, test, "cpu").arrays["x"][:, -1],
        "best single": np.sign(slopes[best]) * new[:, best],
        "ridge": RidgeCV(np.logspace(0, 4, 9)).fit(x, y).predict(new),
        "lasso": Lasso(0.3 * np.abs(y @ x).max() / len(y)).fit(x, y).predict(new),
    }


def splits(units: Items, people: int, seed: int) -> Iterator[np.ndarray]:
    """Who is trained on. A draw has as many of each class, or of each band of grades."""
    first = units.table.drop_duplicates("subject").sample(frac=1, random_state=seed)
    if people:
        chosen = first["subject"].iloc[first.groupby("truth").cumcount().argsort(kind="stable")[:people]]
        yield units.table["subject"].isin(chosen).to_numpy()
        return
    fold = units.table["subject"].map(dict(zip(first["subject"], deal(first["truth"], 5, seed), strict=True)))
    yield from (fold.to_numpy() != number for number in range(1, 6))


def measured(folder: Path, people: int) -> pd.Series:
    units, outcome = units_of_study(folder)
    rows = []
    for seed in range(DRAWS):
        parts = [
            pd.DataFrame(scores_of(units.take(taught), units.take(~taught), outcome, seed), np.flatnonzero(~taught))
            for taught in splits(units, people, seed)
        ]
        scores = pd.concat(parts)
        truths, nobody = outcome.coding.targets(units.table.iloc[scores.index]), np.zeros(len(scores), int)
        rows.append(
            {one: scoring_of(outcome).headline(Contrasts(nobody, truths, scores[[one]].to_numpy())) for one in scores}
        )
    return pd.DataFrame(rows).mean().rename(f"{folder.name}, {people or 'folds'}, {outcome.metric}")


if __name__ == "__main__":
    jobs = []
    for folder in map(Path, sys.argv[1:]):
        everyone = load_items(folder / "work/cohort/records.npz").table["subject"].nunique()
        jobs += [(folder, people) for people in [one for one in (25, 50) if one + LEAST_TESTED <= everyone] or [0]]
    with ProcessPoolExecutor() as pool:
        print(pd.DataFrame(pool.map(measured, *zip(*jobs, strict=True))).round(3).to_string())
