"""Step: the regions that the graph network attends to, and how stable that ranking is."""

from itertools import combinations
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import torch

from pdbio._arrays import FloatArray
from pdbio.imaging._regions import NAMES
from pdbio.imaging.models._gcn import LEARNER, GraphNetwork
from pdbio.imaging.models._graph import mean_centres_mm
from pdbio.learning import load_items, load_model, load_splits
from pdbio.storage import write_tsv

_TOP = 16
_BATCH = 64


def rank_regions(
    fitted: list[Path], folds: list[int], rows: Path, splits: Path, attention: Path, stability: Path
) -> None:
    """Each fold's networks see that fold's test people."""
    scans, fold_of = load_items(rows), load_splits(splits)
    names, per_fold = scans.axes.get("regions", NAMES), []
    for model, fold in zip(map(load_model, fitted), folds, strict=True):
        if model.values and len(tested := scans.take(scans.table["subject"].map(fold_of) == fold)):
            members = LEARNER.members(model, tested)
            per_fold.append([_mean_attention(cast(GraphNetwork, network), x) for network, x in members])
    means = [np.mean(members, axis=0) for members in per_fold]
    values = pd.DataFrame(np.reshape(means, (-1, len(names))), dtype=float)
    table = pd.DataFrame({"region": names, "attention": values.mean(), "sd_over_folds": values.std()})
    table[f"share_of_folds_in_top_{_TOP}"] = (values.rank(axis=1, ascending=False, method="first") <= _TOP).mean()
    table[["x_mm", "y_mm", "z_mm"]] = mean_centres_mm(scans.arrays["centres_mm"]) if len(scans) else np.nan
    write_tsv(attention, table.sort_values("attention", ascending=False, kind="stable").round(4))
    pairs = {"folds": list(combinations(means, 2)), "seeds": [one for own in per_fold for one in combinations(own, 2)]}
    agreements = [
        (between, len(own), *np.mean([_agreement(*pair) for pair in own], axis=0))
        for between, own in pairs.items()
        if own
    ]
    columns = ["between", "pairs", "spearman", f"shared_of_top_{_TOP}"]
    by_chance = min(_TOP, len(names)) ** 2 / len(names)
    write_tsv(stability, pd.DataFrame(agreements, columns=columns).assign(shared_by_chance=by_chance).round(3))


@torch.inference_mode()
def _mean_attention(network: GraphNetwork, x: FloatArray) -> FloatArray:
    return torch.cat([network.eval().attention(batch) for batch in torch.from_numpy(x).split(_BATCH)]).mean(0).numpy()


def _agreement(one: FloatArray, other: FloatArray) -> tuple[float, int]:
    first, second = (set(np.argsort(-own, kind="stable")[:_TOP]) for own in (one, other))
    return pd.Series(one).corr(pd.Series(other), "spearman"), len(first & second)
