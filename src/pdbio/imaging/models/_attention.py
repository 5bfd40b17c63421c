"""Step: the regions that the graph network attends to."""

from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import torch

from pdbio._tsv import write_tsv
from pdbio.imaging._regions import NAMES
from pdbio.imaging.models._gcn import LEARNER, GraphNetwork
from pdbio.imaging.models._graph import mean_centres_mm
from pdbio.learning._items import load_items
from pdbio.learning._model import load_model
from pdbio.learning._splits import load_splits

_TOP = 16
_BATCH = 64


def rank_regions(fitted: list[Path], folds: list[int], rows: Path, splits: Path, attention: Path) -> None:
    """Each fold's networks see that fold's test people."""
    scans, fold_of = load_items(rows), load_splits(splits)
    per_fold = []
    for model, fold in zip(map(load_model, fitted), folds, strict=True):
        if model.values and len(tested := scans.take(scans.table["subject"].map(fold_of) == fold)):
            with torch.inference_mode():
                received = [
                    cast(GraphNetwork, network).eval().attention(batch)
                    for network, x in LEARNER.members(model, tested)
                    for batch in torch.from_numpy(x).split(_BATCH)
                ]
            per_fold.append(torch.cat(received).mean(dim=0).numpy())
    values = pd.DataFrame(np.reshape(per_fold, (-1, len(NAMES))), dtype=float)
    table = pd.DataFrame({"region": NAMES, "attention": values.mean(), "sd_over_folds": values.std()})
    table[f"share_of_folds_in_top_{_TOP}"] = (values.rank(axis=1, ascending=False, method="first") <= _TOP).mean()
    table[["x_mm", "y_mm", "z_mm"]] = mean_centres_mm(scans.arrays["centres_mm"]) if len(scans) else np.nan
    write_tsv(attention, table.sort_values("attention", ascending=False, kind="stable").round(4))
