"""Step: every model's and fold's scores as one table."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.learning._items import Items, load_batches
from pdbio.learning._protocols import EXTERNAL, PAPER
from pdbio.learning._splits import refuse_overlap
from pdbio.storage import chunks, write_tsv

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
    classes = classes or next(
        (names for path in scores for rows in load_batches(path) if (names := rows.class_names)), []
    )
    columns = ["model", "protocol", "fold", "subject", "item", "truth", "predicted"]
    columns += [f"p_{name}" for name in classes] + extra_columns

    def tables() -> Iterator[pd.DataFrame]:
        yield pd.DataFrame(columns=columns)
        for path, origin in zip(scores, origins, strict=True):
            for batch in load_batches(path):  # the rows of one item lie in one batch
                rows = batch if batch.table["tested"].all() else batch.take(batch.table["tested"])
                if origin.protocol not in (PAPER, EXTERNAL):
                    refuse_overlap(rows.fitted_on, rows.table["subject"])
                for part in _merged(rows):
                    yield _named(part, classes).assign(**vars(origin))[columns]

    write_tsv(predictions, tables())


def _merged(rows: Items) -> Iterator[Items]:
    """Rows of one item, such as the left and the right ankle's, are averaged. They come back a chunk at a time."""
    item = pd.factorize(rows.table["item"])[0]
    first = np.unique(item, return_index=True)[1]
    p = pd.DataFrame(rows.arrays["x"].astype(float)).groupby(item).mean().to_numpy()
    for part in chunks(len(first)):
        yield Items(rows.table.iloc[first[part]].reset_index(drop=True), {"x": p[part]})


def _named(rows: Items, classes: list[str]) -> pd.DataFrame:
    table, p = rows.table, rows.arrays["x"]
    predicted = table["predicted"].to_numpy() if "predicted" in table else p.argmax(axis=1)
    names = np.array([*classes, ""])  # the index -1, for no label, gives the empty name
    table = table.assign(truth=names[table["truth"]], predicted=names[predicted])
    table[[f"p_{name}" for name in classes]] = p.round(_DECIMALS)
    return table
