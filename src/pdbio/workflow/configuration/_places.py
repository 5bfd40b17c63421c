"""Where a user's files lie, and how they are known again after a move."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from pdbio.formats import DataFile

_MOST_HASHED_BYTES = 10**6  # as for Snakemake's own checksums


def locate(written: str, bases: Sequence[Path]) -> Path:
    """A relative path is looked for in the working directory, then beside each configuration file."""
    path = Path(written).expanduser()
    return next((found for found in (path, *(base / path for base in bases)) if found.exists()), path)


def spellings(label: str, *paths: str | Path | None) -> dict[str, str]:
    """Places, for the ways in which one path may occur among a job's arguments."""
    return dict.fromkeys(map(str, filter(None, paths)), f"<{label}>")


def identity(path: Path) -> str:
    """Differs between files that might be swapped for one another: by the content if small, and else size and date."""
    if path.is_dir():
        content = " ".join(f"{one.relative_to(path)} {identity(one)}" for one in sorted(path.iterdir())).encode()
    else:
        file = DataFile(path.name, path)
        try:
            content = path.read_bytes() if file.size_bytes() <= _MOST_HASHED_BYTES else file.stamp().encode()
        except OSError:
            content = b""
    return hashlib.sha256(content).hexdigest()[:16]
