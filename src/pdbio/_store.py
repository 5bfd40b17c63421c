"""The one container for arrays on disk: a NumPy .npz with a JSON header and no pickled object."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pdbio._arrays import Array
from pdbio.errors import InputError

_HEADER = "header.json"


def save_arrays(path: Path, header: Mapping[str, Any], arrays: Mapping[str, Array], compress: bool = False) -> None:
    """Write the same bytes for the same content."""
    contents: dict[str, Any] = {_HEADER: as_bytes(json.dumps(header)), **arrays}
    with path.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, allow_pickle=False, **contents)


def load_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        return json.loads(as_text(arrays.pop(_HEADER))), arrays
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: damaged, or not a file that pdbio wrote") from error


def as_bytes(text: str) -> Array:
    return np.frombuffer(text.encode(), dtype=np.uint8)


def as_text(stored: Array) -> str:
    return stored.tobytes().decode()
