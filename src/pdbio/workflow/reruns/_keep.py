"""`pdbio keep`: record finished work as if today's code had made it. Its receipts still say which code did."""

import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pdbio._wording import counted, unknown
from pdbio.errors import InputError
from pdbio.storage import Receipt, load_receipt, save_packages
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
    for job, own in changes.items():
        if own.of_study:
            refused[job] = own.of_study[0]
        elif any(earlier in refused for earlier in workflow.dag._dependencies[job]):
            refused[job] = "it follows a job that cannot be kept"
    kept = [job for job, own in changes.items() if job not in refused and own.record]
    for job in kept:
        _record_as_current(workflow.persistence, job, changes[job])
    finished = [job for job in kept if not changes[job].missing]
    _make_what_is_missing(workflow, finished, changes, snakemake_words)
    _report([job for job in finished if changes[job].of_code], refused)


def _record_as_current(records: Any, job: Any, changes: Changes) -> None:
    had_first_format = changes.has_first_format  # it is read from the record, which is about to change
    for path in job.output:
        if (record := records.metadata(path)) is None:
            continue
        record.params, record.input = records._params(job), records._input(job)
        record.code, record.software_stack_hash = records._code(job.rule), records._software_stack_hash(job)
        records._write_record(str(path), record)
        if had_first_format and not load_receipt(path):
            pdbio, python, packages = _first_software(job.wildcards_dict.get("study", ""))
            Receipt(job.rule.name, pdbio, python, packages, inputs=list(map(str, job.input))).save([path])


@cache
def _first_software(study: str) -> tuple[str, str, str]:
    """Format 1 left no receipts. It reran everything at each upgrade, so its provenance holds for every job."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(Path("results", study, "provenance.json").read_bytes())
        if "made_by" not in record:
            return record["tools"]["pdbio"], record["tools"]["python"], save_packages(record["packages"])
    return "unknown", "", ""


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
