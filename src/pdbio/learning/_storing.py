"""Step: gather a study's final models in its models folder."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pdbio._progress import log
from pdbio.cohort import load_inventories
from pdbio.learning._cards import save_card
from pdbio.learning._catalogue import (
    INDEX_NAME,
    SKETCHES_NAME,
    Catalogue,
    load_catalogue,
    model_file,
    training_sketches,
)
from pdbio.learning._migration import FORMAT_VERSION
from pdbio.learning._model import load_model

_OF_PEOPLE = ("half",)  # values by id, which only the scoring of the training people needs


def store_models(
    catalogue: Catalogue,
    fitted: list[Path],
    inventories: list[Path],
    models: Path,
    lent_index: Path | None = None,
    verdict: Path | None = None,
    profile: Path | None = None,
) -> None:
    """The folder is for sharing, so it names nobody. Checksums and sketches let it know its training data again.

    Models that were borrowed and then recalibrated keep those of their `lent_index` too.
    """
    found = load_inventories(inventories)
    lent = lent_index and (lent_index if lent_index.is_dir() else lent_index.parent)
    earlier, sketches = (load_catalogue(lent), training_sketches(lent)) if lent else (catalogue, [])
    models.mkdir()
    if verdict:
        save_card(verdict, profile, models)
    recipes, withheld = [], list[str]()
    for recipe, path in zip(catalogue.recipes, fitted, strict=True):
        if (model := load_model(path)).holds_rows or set(recipe.members) & set(withheld):
            withheld.append(recipe.name)
            log.warning("%s is not stored in models/, because it would hold its training rows", recipe.name)
            continue
        nobody: dict[str, Any] = {key: {} for key in _OF_PEOPLE if key in model.values}
        replace(model, values=model.values | nobody).save(model_file(models, recipe.name))
        recipes.append(recipe)
    offered = {name: key for name, key in catalogue.offered.items() if key not in withheld}
    stored = replace(catalogue, offered=offered, recipes=recipes, withheld=withheld)
    index = {"format_version": FORMAT_VERSION, **asdict(stored)}
    del index["subjects"]
    index["sites"] = earlier.sites or found.all_sites()
    index["input_sha256"] = sorted({*found.checksums.values(), *earlier.input_sha256})
    (models / INDEX_NAME).write_text(json.dumps(index, indent=1) + "\n")
    sketches += [sketch for *_, sketch in found.sketches]
    (models / SKETCHES_NAME).write_text(json.dumps(sorted(set(sketches))) + "\n")
