"""The final models that `model_from` names."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from pdbio.learning import FORMAT_VERSION, INDEX_NAME, Catalogue, model_file
from pdbio.workflow.configuration import identity, spellings

PRETRAINED = "pretrained"  # unless a study or a folder has that name


@dataclass(frozen=True)
class Lender:
    """`sites` is None where only reading the data will tell. Models of an earlier format must keep their scores."""

    catalogue: Catalogue
    index: str
    files: dict[str, str]
    sites: list[str] | None
    places: dict[str, str] = field(default_factory=dict)
    is_of_earlier_format: bool = False

    @classmethod
    def of_folder(cls, written: str | None, folder: Path, catalogue: Catalogue) -> "Lender":
        """Each file stands for its content, so that other models of the same names make a study rerun."""
        files = {recipe.name: str(model_file(folder, recipe.name)) for recipe in catalogue.recipes}
        index = str(folder / INDEX_NAME)
        places = {path: cls.place_of_file(path) for path in (index, *files.values())}
        places = spellings("model_from", written, folder) | places
        is_earlier = json.loads(Path(index).read_bytes())["format_version"] < FORMAT_VERSION
        return cls(catalogue, index, files, catalogue.sites, places, is_earlier)

    @staticmethod
    def place_of_file(path: str) -> str:
        return f"<model_from {identity(Path(path))}>/{Path(path).name}"
