"""Step: every model's and fold's scores as one table."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort import Outcome
from pdbio.learning._items import Items, load_batches
from pdbio.learning._protocols import EXTERNAL, PAPER
from pdbio.learning._splits import refuse_overlap
from pdbio.storage import chunks, write_tsv


@dataclass(frozen=True)
class Origin:
    """Which model, protocol and fold a file of scores comes from."""

    model: str
    protocol: str
    fold: int


def collect_predictions(
    scores: list[Path],
    origins: list[Origin],
    classes: list[str],
    extra_columns: list[str],
    predictions: Path,
    outcome: Outcome | None = None,
) -> None:
    """A study that scores moments has `classes` in place of an `outcome`. Without either, the scores name them."""
    classes = classes or next(
        (names for path in scores for rows in load_batches(path) if (names := rows.class_names)), []
    )
    outcome = outcome or Outcome("", kind="classes", values=classes)
    columns = [*prediction_columns(outcome), *extra_columns]

    def tables() -> Iterator[pd.DataFrame]:
        yield pd.DataFrame(columns=columns)
        for path, origin in zip(scores, origins, strict=True):
            for batch in load_batches(path):  # the rows of one item lie in one batch
                rows = batch if batch.table["tested"].all() else batch.take(batch.table["tested"])
                if origin.protocol not in (PAPER, EXTERNAL):
                    refuse_overlap(rows.fitted_on, rows.table["subject"])
                for part in _merged(rows):
                    yield written(part, outcome).assign(**vars(origin))[columns]

    write_tsv(predictions, tables())


def _merged(rows: Items) -> Iterator[Items]:
    """Rows of one item, such as the left and the right ankle's, are averaged. They come back a chunk at a time."""
    item = pd.factorize(rows.table["item"])[0]
    first = np.unique(item, return_index=True)[1]
    p = pd.DataFrame(rows.arrays["x"].astype(float)).groupby(item).mean().to_numpy()
    for part in chunks(len(first)):
        yield Items(rows.table.iloc[first[part]].reset_index(drop=True), {"x": p[part]})


def prediction_columns(outcome: Outcome) -> list[str]:
    has_records = outcome.column and not outcome.is_case_control
    return ["model", "protocol", "fold", "subject", *["record"] * bool(has_records), "item", *outcome.coding.columns]


def written(scores: Items, outcome: Outcome) -> pd.DataFrame:
    """A person who was pooled over several records has no `record`."""
    table = outcome.coding.written(scores.table, scores.arrays["x"])
    return table.assign(record=table["record"].where(table["records"] == 1, "")) if "records" in table else table
