"""Scikit-learn's forests as plain arrays, so that a stored model needs no pickle."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pdbio._arrays import Array, FloatArray

_LEAF = -1


def forest_arrays(trees: Sequence[Any]) -> dict[str, Array]:
    """Of fitted decision trees. A leaf's value is a regressor's mean, or a classifier's share of its last class."""
    parts = [tree.tree_ for tree in trees]
    roots = np.cumsum([0, *(part.node_count for part in parts)])[:-1]
    children = [np.column_stack([part.children_left, part.children_right]) for part in parts]
    return {
        "roots": roots,
        "children": np.concatenate(
            [np.where(pair == _LEAF, _LEAF, pair + root) for pair, root in zip(children, roots, strict=True)]
        ),
        "column": np.concatenate([np.maximum(part.feature, 0) for part in parts]),
        "threshold": np.concatenate([part.threshold for part in parts]),
        "value": np.concatenate([part.value[:, 0, -1] for part in parts]),
    }


def tree_values(forest: Mapping[str, Array], x: FloatArray) -> FloatArray:
    """(rows, trees): the leaf that each row reaches in each tree."""
    x = x.astype(np.float32, copy=False)  # as scikit-learn compares them
    node = np.tile(forest["roots"], (len(x), 1))
    while (inner := forest["children"][node, 0] != _LEAF).any():
        goes_right = np.take_along_axis(x, forest["column"][node], axis=1) > forest["threshold"][node]
        node = np.where(inner, forest["children"][node, goes_right.astype(int)], node)
    return forest["value"][node]
