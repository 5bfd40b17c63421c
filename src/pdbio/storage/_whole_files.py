"""The one way to write a file: under another name first, so that a failure leaves no half and loses nothing."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def written_whole(*paths: Path) -> Iterator[list[Path]]:
    """Temporary names for these files or folders, which replace them only once the block has finished."""
    partials = [path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial") for path in paths]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield partials
        for partial, path in zip(partials, paths, strict=True):
            if path.is_dir() or partial.is_dir():
                remove(path)
            partial.replace(path)
    finally:
        for partial in partials:
            remove(partial)


def write_whole(path: Path, text: str) -> None:
    """Another job may read it at any moment, or write the same."""
    with written_whole(path) as (partial,):
        partial.write_text(text, "utf-8")


def remove(path: Path) -> None:
    """A file, a link or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
