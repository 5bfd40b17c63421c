"""What the logs of failed jobs say."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pdbio.workflow.jobs._job import ERROR_MARK, FINAL_MARK


def lines_of(logs: Iterable[str | Path]) -> list[str]:
    """A job that never started has no log."""
    paths = [Path(log) for log in logs]
    return [line for path in paths if path.is_file() for line in path.read_text(errors="replace").splitlines()]


def failed_for_good(logs: Iterable[str | Path]) -> bool:
    return any(FINAL_MARK in line for line in lines_of(logs))


def causes_in(logs: Iterable[str | Path]) -> list[str]:
    """pdbio's own messages, each once."""
    return list(dict.fromkeys(line[line.index(ERROR_MARK) :] for line in lines_of(logs) if ERROR_MARK in line))


def repeat_errors(failed_jobs: Iterable[Any]) -> None:
    """End a failed run with its causes, which would otherwise lie screens above or on another node."""
    for cause in causes_in(sorted(log for job in failed_jobs for log in job.log)):
        print(cause, file=sys.stderr)
