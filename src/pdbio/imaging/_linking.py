"""A large file in a second place."""

import shutil
from pathlib import Path


def link(file: Path, target: Path) -> None:
    """A hard link where the file system allows, which takes no more room."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(file)
    except OSError:
        shutil.copyfile(file, target)
