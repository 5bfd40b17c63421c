"""Step: the forests' feature importances."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.learning import load_model
from pdbio.storage import write_tsv


def rank_features(fitted: list[Path], names: list[str], importances: Path) -> None:
    """Each forest's shares of the decrease in impurity, and their spread over the folds. `names` go with `fitted`."""
    folds: dict[str, list[pd.Series]] = {}
    for name, model in zip(names, map(load_model, fitted), strict=True):
        if model.values:
            folds.setdefault(name, []).append(pd.Series(model.arrays["importances"], model.values["features"]))
    rows = []
    for name, shares in folds.items():
        table = pd.concat(shares, axis=1).fillna(0)
        order = np.argsort(-table.mean(axis=1).to_numpy(), kind="stable")
        rows += [(name, feature, values.mean(), values.std()) for feature, values in table.iloc[order].iterrows()]
    write_tsv(importances, pd.DataFrame(rows, columns=["model", "feature", "importance", "sd_over_folds"]).round(6))
