"""Snakemake's graph of jobs, for a command that runs none."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow.jobs import ERROR_MARK, key_of, plan_only


def with_graph(snakemake_words: list[str], act: Callable[[Any], None]) -> None:
    """Hand `act` the workflow that a run with these arguments would have."""

    def act_or_end(workflow: Any) -> None:
        try:
            act(workflow)
        except (InputError, OSError) as error:
            sys.exit(f"{ERROR_MARK}{error}")

    plan_only(snakemake_words, act_or_end)


def ordered_jobs(workflow: Any) -> list[Any]:
    """pdbio's own, each after those that it needs."""
    levels = workflow.dag.toposorted()
    return [job for level in levels for job in sorted(level, key=lambda job: list(job.output)) if key_of(job)]


def needed_by(workflow: Any, jobs: Iterable[Any]) -> set[Any]:
    """These jobs, and all that lead to them."""
    return set(workflow.dag.bfs(workflow.dag.dependencies, *jobs))


def refuse_if_running(workflow: Any) -> None:
    if workflow.persistence.locked:
        raise InputError("a run is at work in this folder; wait for it, or after a crash use pdbio run")


def name_of(job: Any) -> str:
    return f"{job.wildcards_dict.get('study', 'all studies')}: {job.rule.name}"
