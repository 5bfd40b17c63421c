"""Snakemake's graph of jobs, for a command that runs none."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from snakemake import cli
from snakemake.workflow import Workflow

from pdbio.errors import InputError
from pdbio.workflow.jobs import ERROR_MARK, key_of


def with_graph(snakemake_words: list[str], act: Callable[[Any], None]) -> None:
    """Let Snakemake read its arguments and profiles as ever, and hand its workflow to `act` in place of a dry run."""

    def execute(workflow: Any, executor_plugin: Any, executor_settings: Any, **_: Any) -> None:
        workflow._executor_plugin, workflow.executor_settings = executor_plugin, executor_settings
        workflow._prepare_dag(forceall=workflow.dag_settings.forceall, ignore_incomplete=False, lock_warn_only=False)
        workflow._build_dag()
        try:
            act(workflow)
        except (InputError, OSError) as error:
            sys.exit(f"{ERROR_MARK}{error}")

    Workflow.execute = execute
    cli.main(["--quiet", "all", "--dry-run", *snakemake_words])


def ordered_jobs(workflow: Any) -> list[Any]:
    """pdbio's own, each after those that it needs."""
    levels = workflow.dag.toposorted()
    return [job for level in levels for job in sorted(level, key=lambda job: list(job.output)) if key_of(job)]


def needed_by(workflow: Any, jobs: Iterable[Any]) -> set[Any]:
    """These jobs, and all that lead to them."""
    return set(workflow.dag.bfs(workflow.dag._dependencies, *jobs))


def refuse_if_running(workflow: Any) -> None:
    if workflow.persistence.locked:
        raise InputError("a run is at work in this folder; wait for it, or after a crash use pdbio run --unlock")


def name_of(job: Any) -> str:
    return f"{job.wildcards_dict.get('study', 'all studies')}: {job.rule.name}"
