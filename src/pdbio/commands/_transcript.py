"""Snakemake's output as it comes: kept in a file, shown as progress, and searched for the cause of a failure."""

import re
import shutil
import sys
import time
from pathlib import Path
from typing import IO, Self

from pdbio._wording import counted
from pdbio.workflow.jobs import ERROR_MARK

LOG = Path("logs", "pdbio.log")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_TOTAL, _DONE = re.compile(r"total\s+(\d+)\s*$"), re.compile(r"(\d+) of (\d+) steps \(")
_STARTED, _OF_A_JOB = re.compile(r"\s*(?:local)?rule (\w+):"), re.compile(r"\[logs/(.*?)\] (.*)")
_FAILED_LOG = re.compile(r"log: (logs/\S+\.log)\b.*check log")
_TROUBLE = re.compile(r"\w*(Error|Exception)\b|error:|pdbio: ", re.IGNORECASE)
_BAR, _LINE_EVERY_S, _SHOWN_LINES = 24, 20.0, 12


class Transcript:
    """The file is begun with the first job, so that a run with nothing to do keeps the last one's."""

    def __init__(self, folder: Path) -> None:
        self.held: list[str] = []
        self.was_a_run = False
        self.interrupted = False
        self._folder = folder
        self._file: IO[str] | None = None
        self._causes: dict[str, None] = {}
        self._failed_logs: dict[str, None] = {}
        self._trouble: list[str] = []
        self._done, self._total, self._doing = 0, 0, "planning"
        self._started_s = time.monotonic()
        self._shown_s = -_LINE_EVERY_S
        self._on_terminal = sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()
        if self._on_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def add(self, written: str) -> None:
        line = _COLOUR.sub("", written)
        self._read(line.rstrip())
        if self._file:
            self._file.write(line)
        else:
            self.held.append(line)
        self._show()

    def _read(self, line: str) -> None:
        self.was_a_run |= line.startswith(("Job stats", "Nothing to be done"))
        if found := _TOTAL.match(line):
            self._total = int(found[1])
        elif found := _DONE.match(line):
            self._done, self._total = int(found[1]), int(found[2])
        elif found := _STARTED.match(line):
            self._doing = found[1].replace("_", " ")
            self._begin_file()
        elif ERROR_MARK in line:
            self._causes[line[line.index(ERROR_MARK) :]] = None
        elif found := _OF_A_JOB.match(line):
            self._doing = f"{found[1]}: {found[2]}"
        elif found := _FAILED_LOG.search(line):
            self._failed_logs[found[1]] = None
        if line and len(self._trouble) < _SHOWN_LINES and (self._trouble or _is_trouble(line)):
            self._trouble.append(line)

    def _begin_file(self) -> None:
        if self._file is None and self.was_a_run:
            (self._folder / LOG).parent.mkdir(parents=True, exist_ok=True)
            self._file = (self._folder / LOG).open("w", encoding="utf-8", buffering=1)
            self._file.writelines(self.held)

    def _show(self) -> None:
        """One line that changes on a terminal, and elsewhere a new one now and then."""
        now_s = time.monotonic() - self._started_s
        if not self._file or now_s - self._shown_s < (0.2 if self._on_terminal else _LINE_EVERY_S):
            return
        self._shown_s = now_s
        text = f"{self._done} of {self._total} jobs done, {_clock(now_s)}, {self._doing}"
        if self._on_terminal:
            bar = "#" * (_BAR * self._done // max(self._total, 1))
            text = "\r" + f"[{bar:.<{_BAR}}] {text}"[: shutil.get_terminal_size().columns - 1] + "\x1b[K"
        print(text, end="" if self._on_terminal else "\n", file=sys.stderr, flush=True)

    def ending(self) -> str:
        if not self._file:
            return "Everything was up to date, so nothing ran."
        took = _clock(time.monotonic() - self._started_s)
        return f"{counted(self._total, 'job')} took {took}. The full log is {self._folder / LOG}."

    def failure(self) -> list[str]:
        """Its cause comes first. The jobs that an interruption broke off are not at fault."""
        kept = f"It stopped after {self._done} of {self._total} jobs. The same command goes on from there."
        if self.interrupted:
            return ["The run was interrupted.", *[kept] * bool(self._file)]
        lines = list(self._causes)[:_SHOWN_LINES] or self._ends_of_logs() or self._trouble
        if any("LockException" in line for line in lines):
            return [
                f"{ERROR_MARK}another run is at work in this folder, or one was killed there.",
                "If none is at work, run pdbio run --unlock, and then this command again.",
            ]
        if not self._file:
            return lines or [line.rstrip() for line in self.held]
        logs = [f"The failed job's log is {self._folder / one}." for one in list(self._failed_logs)[:3]]
        return [*lines, *logs, kept, f"The full log is {self._folder / LOG}."]

    def _ends_of_logs(self) -> list[str]:
        """An outside program's own last words."""
        paths = [self._folder / one for one in list(self._failed_logs)[:1] if (self._folder / one).is_file()]
        return [line for path in paths for line in path.read_text(errors="replace").splitlines()[-_SHOWN_LINES:]]


def _is_trouble(line: str) -> bool:
    return bool(_TROUBLE.match(line)) and not line.startswith("pdbio: study")


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60} h {minutes % 60} min"
        if minutes >= 60
        else f"{minutes} min {rest} s"
        if minutes
        else f"{rest} s"
    )
