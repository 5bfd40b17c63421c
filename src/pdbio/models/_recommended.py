"""Learner: `recommended`, and the classifier of `hsmm` and `hmm`.

A scored person is the median of their records, so that neither one odd record nor their number decides. The disease
starts on one side, so sensors on both sides also give the larger and the smaller of each feature.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import other_side
from pdbio.learning import (
    Items,
    Model,
    Run,
    blend_scores,
    fit_blend,
    join_rows,
    pooled,
)
from pdbio.models._consensus import fit_consensus, with_consensus
from pdbio.models._feature_names import chosen_features
from pdbio.models._signs import expectation_of
from pdbio.stored import scores_by_rows


def takes_weights(settings: Mapping[str, Any]) -> bool:
    return True


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    names, rows = chosen_features(train.feature_names, settings), join_rows([train, valid])
    units = _in_units(rows, names)
    consensus = fit_consensus(units, rows, settings, run.outcome.classes)
    x, columns = _with_sides(with_consensus(units, consensus))
    arrays, held_out = fit_blend(x, units.table, expectation_of(x, columns), settings, run)
    return Model({"features": names, "consensus": consensus}, arrays, Items(units.table, {"x": held_out}))


def predict(model: Model, items: Items, device: str) -> Items:
    units = _in_units(items, model.values["features"])
    x, _ = _with_sides(with_consensus(units, model.values["consensus"]))
    return Items(units.table, {"x": (scores_by_rows if "rows" in model.arrays else blend_scores)(model.arrays, x)})


def _in_units(rows: Items, names: list[str]) -> Items:
    """Without those who have none of the features: a score for them would be made up."""
    x = rows.features(names)
    has_any = ~np.isnan(x).all(axis=1)
    units = pooled(rows.table[has_any], x if has_any.all() else x[has_any], "median")
    return Items(units.table, {"x": units.arrays["x"].astype(np.float32)}, names)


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
