"""`pdbio why`: the cause of each job that a run would start."""

from collections import Counter
from typing import Any

from pdbio._wording import counted
from pdbio.workflow.reruns._changes import changes_of
from pdbio.workflow.reruns._graph import name_of, ordered_jobs

_MOST_CAUSES = 8  # per rule


def explain(workflow: Any) -> None:
    workflow.async_run(_explain(workflow))


async def _explain(workflow: Any) -> None:
    jobs: Counter[str] = Counter()
    causes: dict[str, Counter[str]] = {}
    for job in filter(workflow.dag.needrun, ordered_jobs(workflow)):
        jobs[name_of(job)] += 1
        causes.setdefault(name_of(job), Counter()).update(await _causes(workflow, job))
    for name, total in jobs.items():
        print(f"{name}, {counted(total, 'job')}")
        for cause, count in causes[name].most_common(_MOST_CAUSES):
            print(f"  {cause} ({counted(count, 'job')})" if count < total else f"  {cause}")
        if (more := len(causes[name]) - _MOST_CAUSES) > 0:
            print(f"  and {counted(more, 'other cause')}")
    print(f"{counted(jobs.total(), 'job')} would run." if jobs else "Nothing would run.")


async def _causes(workflow: Any, job: Any) -> list[str]:
    changes, reason = await changes_of(workflow, job), workflow.dag.reason(job)
    if changes.missing and changes.record is None:
        return ["it has not run yet"]
    causes = ["it is forced"] if reason.forced else []
    causes += changes.of_study + changes.of_code
    if reason.missing_output:
        causes.append("its outputs are missing, and needed")
    if earlier := sorted({needed.rule.name for needed in filter(workflow.dag.needrun, workflow.dag.dependencies[job])}):
        causes.append(f"it follows {', '.join(earlier)}")
    return causes or [str(reason)]
