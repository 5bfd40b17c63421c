"""All that Snakemake and its jobs print goes to a file, and the screen stays free."""

import os
import sys
from pathlib import Path
from typing import Self

LOG = Path("logs", "pdbio.log")
_STDERR = 2


class Transcript:
    """It has a hidden name until it is kept, so that a run with nothing to do leaves the last run's log."""

    def __init__(self, folder: Path) -> None:
        self._path = (folder / LOG).absolute()
        self._draft = self._path.with_name(f".pdbio.{os.getpid()}.partial")
        self.lines: list[str] = []  # those of a transcript that was not kept, once it has ended

    def __enter__(self) -> Self:
        self._draft.parent.mkdir(parents=True, exist_ok=True)
        sys.stderr.flush()
        self.screen = os.fdopen(os.dup(_STDERR), "w", errors="replace")
        with self._draft.open("ab") as file:
            os.dup2(file.fileno(), _STDERR)
        self._reader = self._draft.open(errors="replace")
        return self

    def keep(self) -> None:
        self._draft.replace(self._path)

    def new_lines(self) -> list[str]:
        return self._reader.read().splitlines()

    def __exit__(self, *_: object) -> None:
        sys.stderr.flush()
        os.dup2(self.screen.fileno(), _STDERR)
        self.screen.close()
        if self._draft.exists():
            self.lines = self.new_lines()
            self._draft.unlink()
        self._reader.close()
