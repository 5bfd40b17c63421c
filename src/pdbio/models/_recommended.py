"""Learner: `recommended`, and the classifier of `hsmm` and `hmm`.

A person is the median of their records, so that neither one odd record nor their number decides. The disease starts
on one side, so sensors on both sides also give the larger and the smaller of each feature.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import other_side
from pdbio.learning import (
    USUAL_KERNELS,
    Items,
    Kernel,
    Model,
    Run,
    cases_among,
    fit_kernel,
    join_rows,
    kernel_probability,
    person_scores,
    person_table,
    weights_among,
)
from pdbio.models._consensus import fit_consensus, with_consensus
from pdbio.models._feature_names import MOTOR, chosen_features
from pdbio.stored import probability_by_rows

_LEAST_TASK_SHARE, _CLINICAL_SHARE = 0.8, 0.35


def takes_weights(settings: Mapping[str, Any]) -> bool:
    return True


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    names = chosen_features(train.feature_names, settings)
    people = join_rows([_by_person(rows, names) for rows in (train, valid)])
    people = people.take(people.table.sort_values("subject").index)
    is_case = cases_among(people.table)
    consensus = fit_consensus(people, join_rows([train, valid]), settings)
    x, columns = _with_sides(with_consensus(people, consensus))
    fitting = settings["penalty"], settings["inner_folds"], run.seed, weights_among(people.table), _kernels(x, columns)
    arrays = fit_kernel(x, is_case, *fitting)
    return Model({"features": names, "consensus": consensus}, arrays)


def predict(model: Model, items: Items, device: str) -> Items:
    people = _by_person(items, model.values["features"])
    x, _ = _with_sides(with_consensus(people, model.values["consensus"]))
    probability = probability_by_rows if "rows" in model.arrays else kernel_probability
    return person_scores(people.table, probability(model.arrays, x))


def _by_person(rows: Items, names: list[str]) -> Items:
    """Without those who have none of the features: a score for them would be made up."""
    x = rows.features(names)
    has_any = ~np.isnan(x).all(axis=1)
    people = person_table(rows.table[has_any])
    medians = pd.DataFrame(x, copy=False).groupby(rows.table["subject"].to_numpy()).median()
    return Items(people, {"x": medians.loc[people["subject"]].to_numpy(np.float32)}, names)


def _kernels(x: FloatArray, names: list[str]) -> Sequence[Kernel]:
    """Of signals, most features tell a little, so a mild weighting serves best.

    Where nearly everyone walks or repeats a movement, a few measures of that are what a clinician would judge by. They
    get a kernel of their own, so that thousands of other features cannot drown them in a small cohort.
    """
    if not any(f".{MOTOR}" in name for name in names):
        return USUAL_KERNELS
    is_usual = np.isfinite(x).mean(axis=0) >= _LEAST_TASK_SHARE
    marks = (f".{MOTOR}rate_hz", f".{MOTOR}cadence_per_min")
    tasks = tuple(
        f"{name.rpartition('.')[0]}.{MOTOR}"
        for name, usual in zip(names, is_usual, strict=True)
        if usual and name.endswith(marks)
    )
    if not tasks:
        return [Kernel(0.5, 0), Kernel(0.5, 2)]
    is_clinical = np.array([name.startswith(tasks) for name in names])
    # With many tasks, those that repeat are a small part of the examination.
    series = {name.rpartition(".")[0] for name in names if f".{MOTOR}" in name}
    share = _CLINICAL_SHARE * len(set(tasks)) / len(series)
    return [Kernel((1 - share) / 2, 0), Kernel((1 - share) / 2, 2), Kernel(share, 2, is_clinical)]


def _with_sides(people: Items) -> tuple[FloatArray, list[str]]:
    """The columns, and the feature that each comes from."""
    position = {name: at for at, name in enumerate(people.feature_names)}
    pairs = []
    for name, at in position.items():
        segment, site, rest = [*name.split(".", 2), "", ""][:3]
        if position.get(f"{segment}.{other_side(site)}.{rest}", at) > at:
            pairs.append((at, position[f"{segment}.{other_side(site)}.{rest}"]))
    x = people.arrays["x"]
    one, other = (x[:, side] for side in np.array(pairs, int).reshape(-1, 2).T)
    paired = [people.feature_names[at] for at, _ in pairs]
    return np.hstack([x, np.fmax(one, other), np.fmin(one, other)]), [*people.feature_names, *paired, *paired]
