"""A shard's features on disk: a row per record, and NaN where a record lacks a series."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from pdbio.screening._series import Series
from pdbio.storage import save_arrays


def save_features(path: Path, described: Iterable[tuple[Series, Mapping[str, Mapping[str, float]]]]) -> None:
    """From each series' features by group, such as `acc`. Columns are named `segment.site.group.feature`."""
    records: dict[tuple[str, str], int] = {}
    blocks = defaultdict(list)
    for series, groups in described:
        row = records.setdefault((series.subject, series.record), len(records))
        for group, values in groups.items():
            key = (f"{series.segment}.{series.site}.{group}.", tuple(values))
            blocks[key].append((row, np.fromiter(values.values(), np.float32, len(values))))
    columns = sorted({prefix + name for prefix, names in blocks for name in names})
    position = {name: at for at, name in enumerate(columns)}
    x = np.full((len(records), len(columns)), np.nan, dtype=np.float32)
    for (prefix, names), block in blocks.items():
        rows, stacked = zip(*block, strict=True)
        x[np.ix_(rows, [position[prefix + name] for name in names])] = stacked
    x[np.isinf(x)] = np.nan
    save_arrays(path, {"records": list(records), "columns": columns}, {"x": x})
