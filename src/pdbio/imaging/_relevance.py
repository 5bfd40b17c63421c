"""Step: the folds' occlusions as one volume per model and map, and as a share per region."""

from pathlib import Path

import numpy as np
import pandas as pd
from nibabel.affines import from_matvec

from pdbio._arrays import Array
from pdbio._store import load_arrays
from pdbio._tsv import write_tsv
from pdbio.imaging._regions import NAMES
from pdbio.imaging._template import map_grid
from pdbio.imaging._volume import Volume
from pdbio.imaging.anatomy._maps import map_regions

_COLUMNS = ["model", "input", "region", "relevance", "share_of_total", "people"]


def gather_relevance(parts: list[Path], names: list[str], relevance: Path, volumes: Path) -> None:
    """`relevance` goes by a region's mean, so that size does not decide, and `share_of_total` by its sum."""
    volumes.mkdir()
    folds: dict[tuple[str, str], list[tuple[Array, int, int]]] = {}
    for name, (header, arrays) in zip(names, map(load_arrays, parts), strict=True):
        for content, drops in arrays.items():
            folds.setdefault((name, content), []).append((drops, len(header["subjects"]), header["shrink"]))
    regions, rows = map_regions().data.ravel(), []
    for (name, content), own in folds.items():
        totals, people, (shrink, *_) = zip(*own, strict=True)
        blocks = map_grid().affine @ from_matvec(np.eye(3) * shrink, np.full(3, (shrink - 1) / 2))
        volume = Volume(np.maximum(sum(totals) / sum(people), 0), blocks).onto(map_grid())
        volume.save(volumes / f"{name}.{content}.nii.gz")
        sums, sizes = (np.bincount(regions, weights, len(NAMES) + 1)[1:] for weights in (volume.data.ravel(), None))
        by_mean, by_sum = _shares(sums / sizes), _shares(sums)
        rows += [
            (name, content, NAMES[at], by_mean[at], by_sum[at], sum(people))
            for at in np.argsort(-by_mean, kind="stable")
        ]
    write_tsv(relevance, pd.DataFrame(rows, columns=_COLUMNS).round(8))


def _shares(values: Array) -> Array:
    """Where hiding never lowers the score, no region stands out."""
    return values / values.sum() if values.any() else np.full(len(values), 1 / len(values))
