"""Step: the shards' gait measures as features of the hidden-state models."""

from pathlib import Path

import pandas as pd

from pdbio.cohort import record_item
from pdbio.learning import Items, load_items
from pdbio.models import TOGETHER
from pdbio.screening.gait._measures import EXTENT, MEASURES
from pdbio.storage import load_arrays

_KEYS = ["subject", "record", "segment", "site"]


def tabulate_gait(shards: list[Path], records: Path, rows: Path) -> None:
    """Each walk's measures, and those of a record's walks together, each weighed by its length."""
    walks = _walks(shards)
    if walks["segment"].nunique() > 1:
        by_record = [walks[key] for key in ("subject", "record", "site")]
        known_s = walks[list(MEASURES)].notna().mul(walks["walking_s"], axis=0).groupby(by_record).sum()
        together = walks[list(MEASURES)].mul(walks["walking_s"], axis=0).groupby(by_record).sum() / known_s
        walks = pd.concat([walks, together.reset_index().assign(segment=TOGETHER)])
    walks["item"] = list(map(record_item, walks["subject"], walks["record"]))
    wide = walks.pivot(index="item", columns=["segment", "site"], values=list(MEASURES))
    table = load_items(records).table
    names = [f"{segment}.{site}.gait.{measure}" for measure, segment, site in wide.columns]
    Items(table, {"x": wide.reindex(table["item"]).to_numpy("float32")}, names).save(rows)


def _walks(shards: list[Path]) -> pd.DataFrame:
    rows = []
    for shard in shards:
        header, arrays = load_arrays(shard)
        table = pd.DataFrame(arrays["x"].astype(float), columns=header["columns"])
        for series in sorted({name.partition(".gait.")[0] for name in header["columns"]}):
            values = table.reindex(columns=[f"{series}.gait.{name}" for name in (*EXTENT, *MEASURES)]).dropna(how="all")
            rows += [(*header["records"][at], *series.split("."), *row) for at, *row in values.itertuples()]
    return pd.DataFrame(rows, columns=[*_KEYS, *EXTENT, *MEASURES]).sort_values(_KEYS)
