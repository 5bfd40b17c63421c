"""A study's `models/` folder: one file per final model, and an index of how to feed each."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdbio.cohort import Outcome
from pdbio.errors import InputError
from pdbio.learning._migration import current_index

INDEX_NAME, SKETCHES_NAME = "index.json", "sketches.json"


@dataclass(frozen=True)
class Recipe:
    """A model: its `kind`, how its input is prepared, and an ensemble's members."""

    name: str
    kind: str
    preprocessing: dict[str, Any] = field(default_factory=dict)
    members: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Catalogue:
    """`offered` leads from each name in the results to its recipe. `recipes` also hold the ensembles' members.

    The `withheld` models would hold training rows. Only formats 1 and 2 name their training `subjects`.
    """

    analysis: str
    simulated: bool
    offered: dict[str, str]
    recipes: list[Recipe]
    sites: list[str] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    input_sha256: list[str] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)
    outcome: Outcome | None = None  # formats 1 and 2 knew only case and control


def model_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.npz"


def load_catalogue(folder: Path) -> Catalogue:
    path = folder / INDEX_NAME
    try:
        index = current_index(path, json.loads(path.read_bytes()))
        index["recipes"] = [Recipe(**recipe) for recipe in index["recipes"]]
        index["outcome"] = Outcome(**index["outcome"]) if index.get("outcome") else None
        catalogue = Catalogue(**index)
        # Names become file names.
        if not all(re.fullmatch(r"\w[\w.]*", recipe.name) for recipe in catalogue.recipes):
            raise ValueError
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; a study's models folder is needed") from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: damaged, or not an index that pdbio wrote") from error
    return catalogue


def training_sketches(folder: Path) -> list[str]:
    """Marks by which the training recordings are known again. Models of 0.1 have none."""
    path = folder / SKETCHES_NAME
    try:
        return list(map(str, json.loads(path.read_bytes()))) if path.exists() else []
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: damaged, or not a file that pdbio wrote") from error
