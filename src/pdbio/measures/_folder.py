"""The folder that one recording's measures are saved in. Each remembers whose they are, so that none is lost."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

import msgspec
import numpy as np
import pandas as pd

from pdbio.formats import DataFile
from pdbio.measures._columns import RESULTS

TABLES = ("signals", *(name for name in RESULTS if name != "around_doses"))
FILES = (*(f"{name}.tsv" for name in TABLES), "recording.png", "origin.json")


@dataclass(frozen=True)
class Origin:
    """`path` is empty for a data frame or an array."""

    path: str = ""
    sha256: str = ""


def origin_of(data: object) -> Origin:
    if isinstance(data, pd.DataFrame | np.ndarray):
        return Origin("", hashlib.sha256(pd.util.hash_pandas_object(pd.DataFrame(data)).to_numpy()).hexdigest())
    path = Path(str(data)).resolve()
    return Origin(str(path), DataFile(path.name, path).sha256())


def why_taken(folder: Path, origin: Origin) -> str:
    """Empty if the folder holds none of the files, or this recording's."""
    present = [folder / name for name in FILES if (folder / name).exists()]
    if origin.path and any(path.resolve() == Path(origin.path) for path in present):
        return "the results would replace the recording itself"
    with suppress(OSError, msgspec.DecodeError):
        earlier = msgspec.json.decode((folder / FILES[-1]).read_bytes(), type=Origin)
        if earlier.sha256 == origin.sha256:
            return ""
        return f"holds the results of another recording{f', {earlier.path}' if earlier.path else ''}"
    return f"holds a {present[0].name} that is not known to be this recording's" if present else ""


def free_folder(origin: Origin) -> Path:
    """In the working directory, named after the file, and after its folder too if that name is taken."""
    file = Path(origin.path)
    stem = Path(file.name.removesuffix(".gz")).stem
    names = chain([stem, f"{file.parent.name}_{stem}"], (f"{stem}_{number}" for number in count(2)))
    return next(folder for name in names if not why_taken(folder := Path(f"{name}_measures"), origin))
