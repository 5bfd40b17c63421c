"""A step's folder for one scan: its files and measures, or the reason why the scan went no further."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pdbio._progress import log
from pdbio.errors import InputError

Measures = dict[str, Any]
_REJECTED, _MEASURES = "rejected.txt", "measures.json"


class ToolFailed(OSError):
    """A program left no sound output. That fails the job, where a defect of the scan would only exclude it."""


def scan_step(function: Callable[..., Measures | None]) -> Callable[..., None]:
    """For a step that fills `folder`. An InputError rejects the scan, and so does a rejected input.

    The inputs' measures are carried on, so the last folder of a chain has them all.
    """

    @functools.wraps(function)
    def step(folder: Path, **arguments: Any) -> None:
        folder.mkdir(parents=True)
        inputs = [value for value in arguments.values() if isinstance(value, Path)]
        reason, measures = rejection(*inputs), measures_of(*inputs)
        try:
            measures |= {} if reason else function(folder=folder, **arguments) or {}
        except InputError as error:
            reason = str(error)
        (folder / _MEASURES).write_text(json.dumps(measures, indent=1))
        if reason:
            log.debug("rejected: %s", reason)
            (folder / _REJECTED).write_text(reason, "utf-8")

    return step


def rejection(*folders: Path) -> str | None:
    return next(((one / _REJECTED).read_text("utf-8") for one in folders if (one / _REJECTED).is_file()), None)


def measures_of(*folders: Path) -> Measures:
    files = [folder / _MEASURES for folder in folders]
    return {name: value for file in files if file.is_file() for name, value in json.loads(file.read_text()).items()}
