"""Where pdbio changes how Snakemake records, groups and retries jobs. Snakemake has no settings for these."""

import gc
import hashlib
import json
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from snakemake.jobs import GroupJob, Job
from snakemake.persistence import PersistenceBase as Records
from snakemake.rules import Rule

from pdbio.workflow.jobs._job import ERROR_MARK, FINAL_MARK
from pdbio.workflow.jobs._keys import Key, placeless
from pdbio.workflow.jobs._run import Run

_OWN = {name: getattr(Records, name) for name in ("_input", "_params", "_software_stack_hash")}
_OWN_GROUP = Rule.group
_NOT_BESIDE = {"write_report": "collect_predictions", "count_streamlines": "fit_tensors"}


def adapt(run: Run) -> None:
    """The jobs of other people's rules, in a workflow that includes ours, are recorded as ever."""

    def inputs(records: Any, job: Any) -> list[str]:
        paths: list[str] = _OWN["_input"](records, job)
        if not key_of(job):
            return paths
        if job.rule.name == "record_provenance":  # whether it has these depends on the run's targets
            paths = [path for path in paths if path not in run.beside_the_page(job.wildcards.study)]
        places = run.places(job.wildcards_dict.get("study"))
        return sorted(path if path.startswith("results/") else placeless(str(path), places) for path in paths)

    def params(records: Any, job: Any) -> list[str]:
        return sorted(key) if (key := key_of(job)) else _OWN["_params"](records, job)

    def software(records: Any, job: Any) -> str:
        if not key_of(job) or job.env_modules:
            return _OWN["_software_stack_hash"](records, job)
        environment = job.conda_env if "conda" in run.deployment else None
        image = job.container_img_url if "apptainer" in run.deployment else None
        named = _without_comments(environment.content) if environment else ""
        named += "" if not image else image if "://" in image else Path(image).name
        return hashlib.md5(named.encode(), usedforsecurity=False).hexdigest()

    Records._input, Records._params, Records._software_stack_hash = inputs, params, software
    Job.restart_times = property(lambda job: 0 if _failed_for_good(job) else job.rule.restart_times)
    GroupJob.restart_times = property(
        lambda group: 0 if any(map(_failed_for_good, group.jobs)) else max(job.restart_times for job in group.jobs)
    )
    Rule.group = property(_group, _OWN_GROUP.fset)
    gc.set_threshold(50_000)  # planning makes many objects, and next to no garbage


def key_of(job: Any) -> Key | None:
    return key if isinstance(key := job.params.get("key"), Key) else None


@cache
def _without_comments(content: bytes) -> str:
    return json.dumps(yaml.safe_load(content))


def _failed_for_good(job: Any) -> bool:
    with suppress(OSError):
        return any(FINAL_MARK in Path(log).read_text(errors="replace") for log in job.log)
    return False


def _group(rule: Any) -> Any:
    """Copies of the first Slurm profile group two rules with others that they cannot run beside."""
    group = _OWN_GROUP.fget(rule)
    if group is not None and rule.name in _NOT_BESIDE:
        return None if rule.workflow.group_settings.overwrite_groups.get(_NOT_BESIDE[rule.name]) == group else group
    return group


def repeat_errors(snakemake_logs: Any) -> None:
    """End a failed run with its causes, which would otherwise lie screens above or on another node."""
    causes: dict[str, None] = {}
    for path in [snakemake_logs] if isinstance(snakemake_logs, str | Path) else snakemake_logs:
        with suppress(OSError):
            for job_log in re.findall(r"log: (logs/\S+\.log)\b.*check log", Path(path).read_text(errors="replace")):
                causes |= dict.fromkeys(re.findall(f"{ERROR_MARK}.*", Path(job_log).read_text(errors="replace")))
    for cause in causes:
        print(cause, file=sys.stderr)
