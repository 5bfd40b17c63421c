"""From the files of earlier formats to today's, so that no learner or plan has to ask which keys are there.

Formats 1 and 2 both say 1. Each key that they may lack gets the value that gives their former scores.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from pdbio.errors import InputError

FORMAT_VERSION = 3  # of a model's file, and of the index of its folder
_FIRST_VERSION = 1


def current_values(path: Path, header: dict[str, Any], array_names: Collection[str]) -> dict[str, Any]:
    """A model's file names no learner, so each is known by its keys."""
    is_current = _is_current(path, header)
    values: dict[str, Any] = header["values"]
    if is_current:
        return values
    if "class_names" in values:  # of activity
        values.setdefault("signal", None)
    if {"segments", "per_person"} <= values.keys() and "sensors" not in values:  # the last model of cnn_ensemble
        values.setdefault("log_odds", False)
    if {"classifier", "bags"} <= values.keys():  # a baseline on connectomes, whose arrays are named bag.view.array
        values.setdefault("views", sorted({int(name.split(".")[1]) for name in array_names}))
    if "heads" in values.get("settings", {}):  # gcn
        values["settings"].setdefault("readout", "mean")
    return values


def current_index(path: Path, index: dict[str, Any]) -> dict[str, Any]:
    """Without its `format_version`."""
    if not _is_current(path, index) and index["analysis"] == "imaging":
        for recipe in index["recipes"]:
            recipe["preprocessing"].setdefault("builtin_version", 1)
            if recipe["kind"] == "cnn":
                recipe["preprocessing"].setdefault("focus", True)
    return {key: value for key, value in index.items() if key != "format_version"}


def _is_current(path: Path, header: dict[str, Any]) -> bool:
    version = header.get("format_version")
    if version not in (_FIRST_VERSION, FORMAT_VERSION):
        raise InputError(f"{path}: has format {version}, and this pdbio reads {FORMAT_VERSION}; upgrade pdbio")
    return version == FORMAT_VERSION
