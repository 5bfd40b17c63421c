"""`pdbio run`: Snakemake, with its output in a file and only progress and the outcome on the screen."""

import contextlib
import io
import os
import signal
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from snakemake import cli

from pdbio._wording import counted
from pdbio.commands._events import Events, logger_words
from pdbio.commands._failure import failure_lines, interruption_lines
from pdbio.commands._progress import clock, showing_progress
from pdbio.commands._transcript import LOG, Transcript
from pdbio.errors import InputError
from pdbio.workflow.jobs import free_after_killed_run

_SHOW_IT_ALL = ("dryrun", "touch", "printshellcmds", "verbose", "debug", "debug_dag", "no_hooks", "logger")
_MAKE_LESS = ("until", "omit_from", "batch", "allowed_rules", "immediate_submit")
_INTERRUPTIONS = (signal.SIGINT, signal.SIGTERM)


def run(words: list[str], full_log: bool) -> int:
    """`words` are Snakemake's arguments. Whoever asks for what it prints gets that unchanged."""
    options = _options(words)
    folder = Path(options.directory or "")
    if not options.dryrun:
        free_after_killed_run(folder)
        if options.cores is None and options.jobs is None and options.executor in (None, "local"):
            words = ["--cores", "all", *words]
    if full_log or options.quiet is not None or any(getattr(options, name, None) for name in _SHOW_IT_ALL):
        warnings.filterwarnings("ignore", "coroutine .* was never awaited")  # Snakemake's own, in a dry run
        cli.main(words)  # it ends the process

    started_s = time.monotonic()
    with _noting_interruptions() as interruptions, Transcript(folder) as transcript:
        events = Events(on_first_job=transcript.keep)
        with showing_progress(events, transcript):
            ending = _snakemake([*logger_words(events), *words])
    if interruptions:  # asked to end, Snakemake may wait for its running jobs and then report success
        print(*interruption_lines(events), sep="\n", file=sys.stderr)
        return 1
    if ending:
        lines = [ending] if isinstance(ending, str) else failure_lines(events, folder) or transcript.lines
        print(*lines, sep="\n", file=sys.stderr)
        return 1
    if events.has_started_jobs:
        took = f"{counted(events.total, 'job')} took {clock(time.monotonic() - started_s)}."
        print(*_outcome(options, folder), f"{took} The full log is {folder / LOG}.", sep="\n")
    elif events.is_a_run:
        print(*_outcome(options, folder), "Everything was up to date, so nothing ran.", sep="\n")
    else:
        print(*transcript.lines, sep="\n", file=sys.stderr)
    return 0


def _snakemake(words: list[str]) -> int | str | None:
    """Its exit status, or the message with which pdbio's own checks ended it."""
    try:
        with contextlib.chdir(Path.cwd()):  # it may leave us in its --directory
            return cli.main(words)
    except SystemExit as end:
        return end.code
    except KeyboardInterrupt:
        return 1


@contextlib.contextmanager
def _noting_interruptions() -> Iterator[list[int]]:
    """Snakemake sets its own handlers and does not tell of a signal. Python writes each one's number to a pipe."""
    noted: list[int] = []
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing)
    for number in _INTERRUPTIONS:
        signal.signal(number, signal.default_int_handler)
    try:
        yield noted
    finally:
        signal.set_wakeup_fd(-1)
        os.close(writing)
        with os.fdopen(reading, "rb", buffering=0) as pipe:
            os.set_blocking(reading, False)
            noted += [number for number in pipe.read() or b"" if number in _INTERRUPTIONS]


def _options(words: list[str]) -> Namespace:
    """Snakemake would answer a wrong option with screens of usage."""
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            return cli.parse_args(words)[1]
    except SystemExit as end:
        if not end.code:
            raise
        cause = said.getvalue().rpartition("error: ")[2].strip()
        raise InputError(f"run: {cause}; see pdbio run --help") from None


def _outcome(options: Namespace, folder: Path) -> list[str]:
    """A run that was cut short may leave an older page, whose verdict must not pass for today's."""
    from pdbio.commands._outcome import outcome_lines  # slow to import, and only now needed

    if any(getattr(options, name) for name in _MAKE_LESS):
        return []
    targets = [target for target in options.targets or () if target != "all"]
    return outcome_lines(folder, list(map(Path, options.configfile or ())), cli.parse_config(options.config), targets)
