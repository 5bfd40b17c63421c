"""What a failed run says. Its cause comes first."""

from pathlib import Path

from pdbio.commands._events import Events
from pdbio.commands._transcript import LOG
from pdbio.workflow.jobs import ERROR_MARK, causes_in, lines_of

_SHOWN_LINES, _SHOWN_LOGS = 12, 3
_LOCKED = [
    f"{ERROR_MARK}another run is at work in this folder, or one was killed there.",
    "If none is at work, here or in a cluster's queue, run pdbio run --unlock, and then this command again.",
]


def failure_lines(events: Events, folder: Path) -> list[str]:
    if any(name == "LockException" for name, _ in events.errors):
        return _LOCKED
    of_snakemake = [line for _, text in events.errors for line in text.splitlines() if line][:_SHOWN_LINES]
    if not events.has_started_jobs:
        return of_snakemake
    logs = [folder / log for of_a_job in events.failed_logs.values() for log in of_a_job if (folder / log).is_file()]
    logs.sort(key=lambda log: not causes_in([log]))  # all jobs of a cluster's group count as failed
    last_words = lines_of(logs[:1])[-_SHOWN_LINES:]  # such as an outside program's
    return [
        *(causes_in(logs)[:_SHOWN_LINES] or last_words or of_snakemake),
        *(f"The failed job's log is {log}." for log in dict.fromkeys(logs[:_SHOWN_LOGS])),
        _how_far(events),
        f"The full log is {folder / LOG}.",
    ]


def interruption_lines(events: Events) -> list[str]:
    """The jobs that it broke off are not at fault."""
    lines = ["The run was interrupted."]
    return [*lines, _how_far(events)] if events.has_started_jobs else lines


def _how_far(events: Events) -> str:
    return f"It stopped after {events.done} of {events.total} jobs. The same command goes on from there."
