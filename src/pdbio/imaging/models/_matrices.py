"""Counts of streamlines as features, and the thesis's balanced bags."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import BoolArray, FloatArray
from pdbio.learning import Items, cases_among


def by_largest(counts: FloatArray) -> FloatArray:
    """As in connectomes.tsv."""
    return counts / np.maximum(counts.max(axis=(-2, -1), keepdims=True), 1)


def root_shares(counts: FloatArray) -> FloatArray:
    """A total is steadier than a maximum, and the root evens out the noise of large and small counts."""
    return np.sqrt(counts / np.maximum(counts.sum(axis=(-2, -1), keepdims=True), 1))


def edges(matrices: FloatArray) -> FloatArray:
    """Each pair of regions once, along the last axis."""
    return matrices[..., *np.triu_indices(matrices.shape[-1], 1)]


def layout_of(scans: Items) -> dict[str, Any]:
    """For a model's values: the views and the size of ready-made matrices, which another study's must match."""
    return {"layout": [scans.axes["views"], len(scans.axes["regions"])]} if scans.axes else {}


def members_of(settings: Mapping[str, Any], scans: Items, seed: int) -> tuple[list[BoolArray], list[int]]:
    """The bags and the views of a model. A `single` one has the first bag, and may have one `view`."""
    bags = balanced_bags(scans.table, settings["bags"], seed)[: 1 if settings.get("single") else None]
    return bags, [settings["view"]] if "view" in settings else list(range(scans.arrays["counts"].shape[1]))


def balanced_bags(scans: pd.DataFrame, bags: int, seed: int) -> list[BoolArray]:
    """Each has all people of the smaller class, and as many of the larger, who take turns so that all are used."""
    is_case = cases_among(scans)
    few, many = sorted((np.unique(scans["subject"][is_case == side].to_numpy(str)) for side in (False, True)), key=len)
    many = np.random.default_rng(seed).permutation(many)
    turns = np.resize(many, (max(bags, -(-len(many) // len(few))), len(few)))
    return [scans["subject"].isin([*few, *turn]).to_numpy() for turn in turns]
