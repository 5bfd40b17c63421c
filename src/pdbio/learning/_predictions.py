"""Step: every model's and fold's scores as one table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._tsv import write_tsv
from pdbio.learning._items import Items, load_items
from pdbio.learning._splits import refuse_overlap

_DECIMALS = 8


@dataclass(frozen=True)
class Origin:
    """Which model, protocol and fold a file of scores comes from."""

    model: str
    protocol: str
    fold: int


def collect_predictions(
    scores: list[Path], origins: list[Origin], classes: list[str], extra_columns: list[str], predictions: Path
) -> None:
    """Without `classes`, the scores name them."""
    classes = classes or next((names for path in scores if (names := load_items(path).class_names)), [])
    columns = ["model", "protocol", "fold", "subject", "item", "truth", "predicted"]
    columns += [f"p_{name}" for name in classes] + extra_columns
    tables = []
    for path, origin in zip(scores, origins, strict=True):
        rows = load_items(path)
        if len(rows) and len(rows := rows.take(rows.table["tested"])):
            if origin.protocol == "by_person":
                refuse_overlap(rows.fitted_on, rows.table["subject"])
            tables.append(_one_row_per_item(rows, classes).assign(**vars(origin))[columns])
    write_tsv(predictions, pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns))


def _one_row_per_item(rows: Items, classes: list[str]) -> pd.DataFrame:
    """Rows of one item, such as the left and the right ankle's, are averaged."""
    p = pd.DataFrame(rows.arrays["x"].astype(float)).groupby(rows.table["item"].to_numpy(), sort=False).mean()
    table = rows.table.drop_duplicates("item").reset_index(drop=True)
    predicted = table["predicted"].to_numpy() if "predicted" in table else p.to_numpy().argmax(axis=1)
    names = np.array([*classes, ""])  # the index -1, for no label, gives the empty name
    table = table.assign(truth=names[table["truth"]], predicted=names[predicted])
    table[[f"p_{name}" for name in classes]] = p.to_numpy().round(_DECIMALS)
    return table
