"""The final models that `model_from` names."""

from dataclasses import dataclass, field
from pathlib import Path

from pdbio.learning import INDEX_NAME, Catalogue, model_file
from pdbio.workflow.configuration import identity, spellings

PRETRAINED = "pretrained"  # unless a study or a folder has that name


@dataclass(frozen=True)
class Lender:
    """`sites` is None where only reading the data will tell."""

    catalogue: Catalogue
    index: str
    files: dict[str, str]
    sites: list[str] | None
    places: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_folder(cls, written: str | None, folder: Path, catalogue: Catalogue) -> "Lender":
        """Each file stands for its content, so that other models of the same names make a study rerun."""
        files = {recipe.name: str(model_file(folder, recipe.name)) for recipe in catalogue.recipes}
        index = str(folder / INDEX_NAME)
        places = {path: cls.place_of_file(path) for path in (index, *files.values())}
        return cls(catalogue, index, files, catalogue.sites, spellings("model_from", written, folder) | places)

    @staticmethod
    def place_of_file(path: str) -> str:
        return f"<model_from {identity(Path(path))}>/{Path(path).name}"
