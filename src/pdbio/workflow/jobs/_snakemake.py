"""The only file that replaces or reads what is private to Snakemake, which has no setting for any of this.

Such names move in minor releases. So pdbio accepts only the releases that it has been tried with.
"""

import gc
import hashlib
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import snakemake
import yaml
from snakemake import cli, jobs, persistence
from snakemake.workflow import Workflow

from pdbio.workflow.jobs._failures import failed_for_good
from pdbio.workflow.jobs._job import ERROR_MARK
from pdbio.workflow.jobs._keys import key_of, placeless
from pdbio.workflow.jobs._run import Run

OLDEST, NEWEST = (9, 19), (9, 27)  # as in pyproject.toml


def require_tried_snakemake() -> None:
    release = tuple(map(int, snakemake.__version__.split(".")[:2]))
    if not OLDEST <= release <= NEWEST:
        oldest, newest = (f"{major}.{minor}" for major, minor in (OLDEST, NEWEST))
        sys.exit(
            f"{ERROR_MARK}pdbio needs Snakemake {oldest} to {newest}, and this is {snakemake.__version__}; "
            f"run {sys.executable} -m pip install 'snakemake=={newest}.*'"
        )


def adapt(run: Run) -> None:
    """The jobs of other people's rules, in a workflow that includes ours, are recorded as ever."""
    _record_by_key(run)
    _never_retry_bad_input()
    gc.set_threshold(50_000)  # planning makes many objects, and next to no garbage


def _record_by_key(run: Run) -> None:
    """A record names neither where the project lies, nor the comments in an environment's file."""

    def inputs(records: Any, job: Any) -> list[str]:
        paths: list[str] = stock_inputs(records, job)
        if not key_of(job):
            return paths
        if job.rule.name == "record_provenance":  # whether it has these depends on the run's targets
            paths = [path for path in paths if path not in run.beside_the_page(job.wildcards.study)]
        places = run.places(job.wildcards_dict.get("study"))
        return sorted(path if path.startswith("results/") else placeless(str(path), places) for path in paths)

    def params(records: Any, job: Any) -> list[str]:
        return sorted(key) if (key := key_of(job)) else stock_params(records, job)

    def software(records: Any, job: Any) -> str:
        if not key_of(job) or job.env_modules:
            return stock_software(records, job)
        environment = job.conda_env if "conda" in run.deployment else None
        image = job.container_img_url if "apptainer" in run.deployment else None
        named = _without_comments(environment.content) if environment else ""
        if image:
            named += image if "://" in image else Path(image).name
        return hashlib.md5(named.encode(), usedforsecurity=False).hexdigest()

    stock_inputs = _replace(persistence.PersistenceBase, "_input", inputs)
    stock_params = _replace(persistence.PersistenceBase, "_params", params)
    stock_software = _replace(persistence.PersistenceBase, "_software_stack_hash", software)


@cache
def _without_comments(content: bytes) -> str:
    return json.dumps(yaml.safe_load(content))


def _never_retry_bad_input() -> None:
    def retries(job: Any) -> int:
        return 0 if failed_for_good(job.log) else max(rule.restart_times for rule in _rules_of(job))

    _replace(jobs.Job, "restart_times", property(retries))
    _replace(jobs.GroupJob, "restart_times", property(retries))


def _rules_of(job: Any) -> list[Any]:
    return [member.rule for member in job.jobs] if job.is_group() else [job.rule]


def _replace(owner: type, name: str, replacement: Any) -> Any:
    """Gives Snakemake's own. Asking for that also makes a renamed attribute fail aloud."""
    stock = _stock(owner, name)
    setattr(owner, name, replacement)
    return stock


@cache
def _stock(owner: type, name: str) -> Any:
    return getattr(owner, name)


@dataclass(frozen=True)
class Recorded:
    """The part of a job's record by which Snakemake decides to rerun it, under Snakemake's names."""

    params: list[str]
    input: list[str]
    code: str | None
    software_stack_hash: str


def recorded_now(records: Any, job: Any) -> Recorded:
    """What Snakemake would record if the job ran now."""
    return Recorded(
        records._params(job), records._input(job), records._code(job.rule), records._software_stack_hash(job)
    )


def record_as_current(records: Any, job: Any) -> None:
    now = recorded_now(records, job)
    for path in job.output:
        if record := records.metadata(path):
            for name, value in vars(now).items():
                setattr(record, name, value)
            records._write_record(str(path), record)


def plan_only(snakemake_words: list[str], act: Callable[[Any], None]) -> None:
    """Let Snakemake read its arguments and profiles as ever, and hand its workflow to `act` in place of a dry run."""

    def execute(workflow: Any, executor_plugin: Any, executor_settings: Any, **_: Any) -> None:
        workflow._executor_plugin, workflow.executor_settings = executor_plugin, executor_settings
        workflow._prepare_dag(forceall=workflow.dag_settings.forceall, ignore_incomplete=False, lock_warn_only=False)
        workflow._build_dag()
        act(workflow)

    _replace(Workflow, "execute", execute)
    cli.main(["--quiet", "all", "--dry-run", *snakemake_words])
