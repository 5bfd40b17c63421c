"""`pdbio run`: Snakemake, with its output in a file and only progress and the outcome on the screen."""

import contextlib
import io
import os
import queue
import signal
import subprocess
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from snakemake import cli

from pdbio.commands._outcome import outcome_lines
from pdbio.commands._transcript import Transcript
from pdbio.errors import InputError

FULL_LOG = "--full-log"
_SHOW_IT_ALL = ("dryrun", "touch", "printshellcmds", "verbose", "debug", "debug_dag", "no_hooks", "logger")
_MAKE_LESS = ("until", "omit_from", "batch", "allowed_rules", "immediate_submit")
_TICK_S = 1.0


def run(given: list[str]) -> int:
    """`given` are Snakemake's arguments. Whoever asks for what it prints gets that unchanged."""
    words = [word for word in given if word != FULL_LOG]
    options = _options(words)
    if options.cores is None and options.jobs is None and options.executor in (None, "local") and not options.dryrun:
        words = ["--cores", "all", *words]
    command = [sys.executable, "-m", "snakemake", *words]
    if FULL_LOG in given or options.quiet is not None or any(getattr(options, name, None) for name in _SHOW_IT_ALL):
        os.execv(sys.executable, command)
    folder = Path(options.directory or "")
    snakemake = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace")
    with Transcript(folder) as transcript:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: _pass_on(snakemake, number, transcript))
        for line in _lines(snakemake):
            transcript.add(line)
    # Asked to end, Snakemake may wait for its running jobs and then report success.
    if status := snakemake.wait() or int(transcript.interrupted):
        print(*transcript.failure(), sep="\n", file=sys.stderr)
        return status if status > 0 else 128 - status
    if transcript.was_a_run:
        print(*_outcome(options, folder), transcript.ending(), sep="\n")
    else:  # such as --unlock or --lint
        print(*transcript.held, sep="", end="", file=sys.stderr)
    return 0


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


def _pass_on(snakemake: subprocess.Popen[str], number: int, transcript: Transcript) -> None:
    """A terminal has sent its Ctrl-C to Snakemake already, and a second would break off the tidying up."""
    transcript.interrupted = True
    if number != signal.SIGINT or not sys.stderr.isatty():
        snakemake.send_signal(number)


def _lines(snakemake: subprocess.Popen[str]) -> Iterator[str]:
    """An empty one for each second without any. A job that outlives Snakemake is not waited for."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        for line in snakemake.stderr or ():
            lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            if (line := lines.get(timeout=_TICK_S)) is None:
                return
            yield line
        except queue.Empty:
            if snakemake.poll() is not None:
                return
            yield ""


def _outcome(options: Namespace, folder: Path) -> list[str]:
    """A run that was cut short may leave an older page, whose verdict must not pass for today's."""
    if any(getattr(options, name) for name in _MAKE_LESS):
        return []
    targets = [target for target in options.targets or () if target != "all"]
    return outcome_lines(folder, list(map(Path, options.configfile or ())), cli.parse_config(options.config), targets)
