"""`pdbio clean`: remove intermediates. Snakemake remakes a missing file only for a job that must run anyway."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pdbio._wording import counted
from pdbio.errors import InputError
from pdbio.storage import remove
from pdbio.workflow.plans import FINAL
from pdbio.workflow.reruns._graph import name_of, ordered_jobs, refuse_if_running
from pdbio.workflow.reruns._leftovers import forget_other_jobs, leftovers


def clean(only_show: bool, workflow: Any) -> None:
    refuse_if_running(workflow)
    if workflow.dag.targetfiles or {rule.name for rule in workflow.dag.targetrules} != {"all"}:
        raise InputError("clean takes no targets, since it must see all that reads a file")
    jobs = ordered_jobs(workflow)
    if waiting := sum(map(workflow.dag.needrun, jobs)):
        raise InputError(f"{counted(waiting, 'job')} would still run, and may need the intermediates; run them first")
    doomed = [(name_of(job), path) for job in jobs for path in _intermediates(workflow, job) if path.exists()]
    doomed += [("left over from earlier runs", path) for path in leftovers(workflow, jobs)]
    sizes_bytes: Counter[str] = Counter()
    for name, path in doomed:
        sizes_bytes[name] += sum(one.lstat().st_size for one in (path, *path.rglob("*")))
        if not only_show:
            remove(path)
    if not only_show:
        forget_other_jobs(workflow, jobs)
    for name, size_bytes in sizes_bytes.most_common():
        print(f"{name}: {size_bytes / 1e6:.1f} MB")
    print(f"{'Would remove' if only_show else 'Removed'} {sizes_bytes.total() / 1e6:.1f} MB.")


def _intermediates(workflow: Any, job: Any) -> Iterator[Path]:
    """Final models stay, for studies that borrow them. So do the stages of a scan that the cohort's steps read."""
    for path in map(Path, job.output):
        folder = path.parts[2:3] if path.parts[0] == "results" else ()
        is_scans_own = all("scan" in later.wildcards_dict for later in workflow.dag.depending[job])
        if (folder == ("work",) and path.name != f"{FINAL}.model.npz") or (folder == ("scans",) and is_scans_own):
            yield path
