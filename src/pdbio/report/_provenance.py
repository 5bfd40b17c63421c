"""Step: what a study's results were made from."""

import hashlib
import json
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from pdbio import __version__
from pdbio.learning._catalogue import load_catalogue
from pdbio.learning._inventory import load_inventories

PROVENANCE_FORMAT_VERSION = 1


def record_provenance(
    inventories: list[Path],
    study: str,
    settings: dict[str, Any],
    simulated: dict[str, bool],
    table_sha256: dict[str, str],
    tools: dict[str, str],
    environments: list[Path],
    provenance: Path,
    lent_models: list[Path] | None = None,
    lent_index: Path | None = None,
) -> None:
    """`packages` are those that this step runs with.

    Under conda or Apptainer other steps run with others, so the files of all `environments` are kept too.
    """
    found = load_inventories(inventories)
    record = {
        "format_version": PROVENANCE_FORMAT_VERSION,
        "study": study,
        "simulated": simulated,
        "settings": settings,
        "tools": {"pdbio": __version__, "python": platform.python_version(), "platform": platform.platform(), **tools},
        "packages": dict(sorted((_plain(one.name), one.version) for one in metadata.distributions() if one.name)),
        "environment_files": {path.name: path.read_text() for path in environments},
        "input_sha256": dict(sorted((table_sha256 | found.checksums).items())),
    }
    if lent_index:
        lender = load_catalogue(lent_index if lent_index.is_dir() else lent_index.parent)
        record["model_from"] = {
            "model_sha256": {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in lent_models or []},
            "subjects_also_trained_on": sorted(set(lender.subjects) & set(found.classes)),
            "files_also_trained_on": sorted(
                name for name, sha in found.checksums.items() if sha in lender.input_sha256
            ),
        }
    provenance.write_text(json.dumps(record, indent=1) + "\n")


def _plain(package: str) -> str:
    return re.sub(r"[-_.]+", "-", package).lower()
