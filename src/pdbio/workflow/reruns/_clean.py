"""`pdbio clean`: remove intermediates. Snakemake remakes a missing file only for a job that must run anyway."""

import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pdbio._wording import counted
from pdbio.errors import InputError
from pdbio.workflow.plans import FINAL
from pdbio.workflow.reruns._graph import name_of, ordered_jobs, refuse_if_running


def clean(only_show: bool, workflow: Any) -> None:
    refuse_if_running(workflow)
    if workflow.dag.targetfiles or {rule.name for rule in workflow.dag.targetrules} != {"all"}:
        raise InputError("clean takes no targets, since it must see all that reads a file")
    jobs = ordered_jobs(workflow)
    if waiting := sum(map(workflow.dag.needrun, jobs)):
        raise InputError(f"{counted(waiting, 'job')} would still run, and may need the intermediates; run them first")
    sizes_bytes: Counter[str] = Counter()
    for job in jobs:
        for path in filter(Path.exists, _intermediates(workflow, job)):
            sizes_bytes[name_of(job)] += sum(one.lstat().st_size for one in (path, *path.rglob("*")))
            if not only_show:
                shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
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
