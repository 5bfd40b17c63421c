"""`pdbio keep`: record finished work as if today's code had made it. Its receipts still say which code did."""

import subprocess
import sys
import time
from collections import Counter
from collections.abc import Collection
from typing import Any

from pdbio._wording import counted, unknown
from pdbio.errors import InputError
from pdbio.workflow.jobs import record_as_current
from pdbio.workflow.reruns._changes import Changes, changes_of
from pdbio.workflow.reruns._graph import name_of, needed_by, ordered_jobs, refuse_if_running


def keep(rules: Collection[str], snakemake_words: list[str], workflow: Any) -> None:
    """Keep the jobs of these rules and all that lead to them, unless their settings, inputs or data have changed."""
    refuse_if_running(workflow)
    jobs = ordered_jobs(workflow)
    known = sorted({"all", *(job.rule.name for job in jobs)})
    if wrong := [rule for rule in rules if rule not in known]:
        raise InputError(f"among the rules that these studies use, {unknown('rule', wrong[0], known)}")
    chosen = needed_by(workflow, [job for job in jobs if "all" in rules or job.rule.name in rules])
    changes = {job: workflow.async_run(changes_of(workflow, job)) for job in jobs if job in chosen}
    refused: dict[Any, str] = {}
    for job, change in changes.items():
        if change.of_study:
            refused[job] = change.of_study[0]
        elif any(earlier in refused for earlier in workflow.dag.dependencies[job]):
            refused[job] = "it follows a job that cannot be kept"
    kept = [job for job in changes if job not in refused and changes[job].record]
    for job in kept:
        record_as_current(workflow.persistence, job)
    finished = [job for job in kept if not changes[job].missing]
    _make_what_is_missing(workflow, finished, changes, snakemake_words)
    _report([job for job in finished if changes[job].of_code], refused)


def _make_what_is_missing(workflow: Any, finished: list[Any], changes: dict[Any, Changes], words: list[str]) -> None:
    """An upgrade may give an early step a new output. Making it would cost all later work, unless that is redated."""
    dag = workflow.dag
    workflow.persistence.deactivate_cache()
    for job in dag.jobs:
        dag.reason(job).clear()
    workflow.async_run(dag.update_needrun())
    endangered = list(filter(dag.needrun, finished))
    first = [job for job in needed_by(workflow, endangered) if dag.needrun(job) and changes[job].missing]
    if not first:
        return
    rules = sorted({job.rule.name for job in first})
    what = f"{counted(len(first), 'job')} of {', '.join(rules)}, whose outputs are missing"
    if not any(word.startswith(("--cores", "-c", "--jobs", "-j", "--profile")) for word in words):
        raise InputError(f"to keep later work, pdbio must first run {what}; add --cores or --profile")
    print(f"First running {what}.", flush=True)
    again = [sys.executable, "-m", "snakemake", "--until", *rules, "--quiet", "rules", "--nolock", *words]
    with workflow.persistence.lock():
        failed = subprocess.run(again, cwd=workflow.workdir_init).returncode
    if failed:
        raise InputError("those jobs failed, so the work that follows them was not kept")
    for job in endangered:
        for path in job.output:
            path.touch()
        time.sleep(0.002)  # so that no later job's date is the earlier


def _report(kept: list[Any], refused: dict[Any, str]) -> None:
    for name, count in Counter(map(name_of, kept)).items():
        print(f"{name}: kept {counted(count, 'job')}")
    for (name, cause), count in Counter((name_of(job), cause) for job, cause in refused.items()).items():
        print(f"{name}: {counted(count, 'job')} not kept; {cause}")
    print(f"Kept {counted(len(kept), 'job')}. pdbio why shows what would still run.")
