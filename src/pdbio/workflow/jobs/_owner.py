"""Whose lock is on the working directory. Snakemake's lock does not say, so it would outlast a killed run.

A run whose jobs are all on its own machine leaves a claim beside that lock, and holds a lock of the system, which
ends with the process however it ends.
"""

import json
import os
import socket
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock

from pdbio.storage import write_whole

_SNAKEMAKE_LOCKS = Path(".snakemake", "locks")
_CLAIM, _ALIVE = Path(".snakemake", "pdbio", "owner.json"), Path(".snakemake", "pdbio", "owner.lock")
_LOCKS_OF_A_RUN = 2  # one on its inputs, and one on its outputs
_RUN_VARIABLE = "PDBIO_RUN"
_NO_SYSTEM_LOCK = (OSError, NotImplementedError)  # another has it, or the file system has none
_held: list[FileLock] = []  # a lock that nothing refers to is released


def claim_lock() -> None:
    """Snakemake has just locked the folder. If another run has locked it too, nobody can tell which lock is whose."""
    locks = _locks_in(Path())
    if len(locks) != _LOCKS_OF_A_RUN:
        return
    with suppress(*_NO_SYSTEM_LOCK):
        alive = FileLock(_ALIVE, fallback_to_soft=False)
        alive.acquire(timeout=1)
        _held.append(alive)
        os.environ[_RUN_VARIABLE] = run = uuid.uuid4().hex  # every job inherits it
        write_whole(_CLAIM, json.dumps({"owner": _user_and_host(), "run": run, "locks": locks}))


def free_after_killed_run(folder: Path) -> None:
    """Remove Snakemake's lock only if it is the very one that was claimed here, by a run that is gone."""
    if not _own_claim(folder):
        return
    with suppress(*_NO_SYSTEM_LOCK), FileLock(folder / _ALIVE, blocking=False, fallback_to_soft=False):
        if claim := _own_claim(folder):
            _wait_for_jobs(claim["run"])
            if claim == _own_claim(folder):  # the wait may have been long
                for name in claim["locks"]:
                    (folder / _SNAKEMAKE_LOCKS / name).unlink()
                print("The last run here was killed. Its unfinished jobs run again.", file=sys.stderr)


def _own_claim(folder: Path) -> dict[str, Any] | None:
    """The claim, if it is this user's on this machine and Snakemake's lock is still as it describes."""
    try:
        claim = json.loads((folder / _CLAIM).read_bytes())
        return claim if claim["owner"] == _user_and_host() and claim["locks"] == _locks_in(folder) else None
    except (OSError, ValueError):
        return None


def _locks_in(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_mtime_ns for path in (folder / _SNAKEMAKE_LOCKS).glob("*.lock")}


def _user_and_host() -> str:
    return f"{os.getuid()}@{socket.gethostname()}"


def _wait_for_jobs(run: str) -> None:
    """Jobs can outlive their run, and two of a kind would write the same files."""
    if processes := _processes_of(run):
        numbers = " ".join(map(str, processes))
        print(f"Waiting for the jobs that a killed run left at work. To end them: kill {numbers}", file=sys.stderr)
    while _processes_of(run):
        time.sleep(0.5)


def _processes_of(run: str) -> list[int]:
    processes = psutil.process_iter(["environ"])
    return [process.pid for process in processes if (process.info["environ"] or {}).get(_RUN_VARIABLE) == run]
