"""Step: gather a study's final models in its models folder."""

import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path

from pdbio.cohort import load_inventories
from pdbio.learning._catalogue import (
    INDEX_FORMAT_VERSION,
    INDEX_NAME,
    SKETCHES_NAME,
    Catalogue,
    Recipe,
    load_catalogue,
    model_file,
    training_sketches,
)
from pdbio.learning._model import load_model


def store_models(
    catalogue: Catalogue,
    fitted: list[Path],
    inventories: list[Path],
    models: Path,
    lent_index: Path | None = None,
    former: dict[str, Recipe] | None = None,
) -> None:
    """The index names the training people and files, so that reuse can be noticed.

    Models that were borrowed and then recalibrated keep those of their `lent_index` too. A model whose file
    names no layout was kept from pdbio 0.1, and gets its `former` recipe if it has one.
    """
    found = load_inventories(inventories)
    lent = lent_index and (lent_index if lent_index.is_dir() else lent_index.parent)
    earlier, sketches = (load_catalogue(lent), training_sketches(lent)) if lent else (catalogue, [])
    models.mkdir()
    recipes = []
    for recipe, path in zip(catalogue.recipes, fitted, strict=True):
        shutil.copyfile(path, model_file(models, recipe.name))
        then = (former or {}).get(recipe.name)
        recipes.append(then if then and "layout" not in load_model(path).values else recipe)
    index = {"format_version": INDEX_FORMAT_VERSION, **asdict(replace(catalogue, recipes=recipes))}
    index["sites"] = earlier.sites or found.all_sites()
    index["subjects"] = sorted({*found.classes, *earlier.subjects})
    index["input_sha256"] = sorted({*found.checksums.values(), *earlier.input_sha256})
    (models / INDEX_NAME).write_text(json.dumps(index, indent=1) + "\n")
    sketches += [sketch for *_, sketch in found.sketches]
    (models / SKETCHES_NAME).write_text(json.dumps(sorted(set(sketches))) + "\n")
