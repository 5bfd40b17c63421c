"""Step: the CNN ensembles' scores per record and segment, before they are pooled per person."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort import CLASSES
from pdbio.learning import load_items
from pdbio.storage import write_tsv

_KEYS = ["model", "subject", "record", "segment", "truth"]


def score_records(members: list[Path], models: list[str], record_scores: Path) -> None:
    """Of tested people only, as the mean of a segment's networks."""
    tables = [pd.DataFrame(columns=[*_KEYS, "p_case"]).astype({"p_case": float})]
    for model, rows in zip(models, map(load_items, members), strict=True):
        if len(rows):
            own = rows.table.assign(
                model=model, segment=rows.feature_names[0].partition(".")[0], p_case=rows.arrays["x"][:, 0]
            )
            tables.append(own.assign(truth=np.array([*CLASSES, ""])[rows.truth])[own["tested"]][[*_KEYS, "p_case"]])
    write_tsv(record_scores, pd.concat(tables).groupby(_KEYS, sort=False).mean().round(6).reset_index())
