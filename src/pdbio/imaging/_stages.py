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
PROGRAM_FAILED = "failed on this scan"  # as external/common.sh words it


class ToolFailed(OSError):
    """The machine or an installation is at fault. That fails the job, where a defect of a scan only excludes it."""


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


def with_label_kinds(scanners: list[str], measures: list[Measures]) -> list[str]:
    """Labels of several kinds differ as scanners do, so the audit is told of them as part of the scanner."""
    kinds = [own.get("labels", "") for own in measures]
    if len(set(kinds) - {""}) < 2:
        return scanners
    return [f"{scanner} with {kind} labels".strip() for scanner, kind in zip(scanners, kinds, strict=True)]
