"""What earlier runs left of work that no job makes any more, such as that of a person who has withdrawn."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pdbio.storage import FOLDER as RECEIPTS
from pdbio.storage import remove
from pdbio.workflow.jobs import ORDERS


def leftovers(workflow: Any, jobs: list[Any]) -> Iterator[Path]:
    wanted = _with_parents(Path(path) for job in workflow.dag.jobs for path in (*job.output, *job.log, *job.input))
    for study in _studies(jobs):
        yield from filter(_is_spent, _unwanted(Path("results", study), wanted))
        yield from _unwanted(Path("logs", study), wanted)


def _is_spent(path: Path) -> bool:
    """Of a path among a study's results that no job wants."""
    if path.parts[2] == "scans":
        return len(path.parts) <= 4  # a scan that is still there keeps the work of another toolchain
    if path.parts[2] in ("work", "qc") or path.name.endswith((".partial", ".resume")):
        return True
    # A user may keep files here, or have asked for a further result. That is stale once the cohort has changed.
    exclusions = Path(*path.parts[:2], "exclusions.tsv")
    return (RECEIPTS / f"{path}.txt").exists() and path.stat().st_mtime < exclusions.stat().st_mtime


def forget_other_jobs(workflow: Any, jobs: list[Any]) -> None:
    """Their orders and receipts name people too."""
    outputs = [path for job in jobs for path in job.output]
    for folder, suffix in ((ORDERS, ".json"), (RECEIPTS, ".txt")):
        wanted = _with_parents(folder / f"{path}{suffix}" for path in outputs)
        for study in _studies(jobs):
            for path in list(_unwanted(folder / "results" / study, wanted)):
                remove(path)


def _studies(jobs: list[Any]) -> list[str]:
    return sorted({job.wildcards_dict["study"] for job in jobs if "study" in job.wildcards_dict})


def _with_parents(paths: Iterable[Path]) -> dict[Path, bool]:
    """True for the paths themselves, and False for the folders that they lie in."""
    paths = list(paths)
    return {parent: False for path in paths for parent in path.parents} | dict.fromkeys(paths, True)


def _unwanted(folder: Path, wanted: dict[Path, bool]) -> Iterator[Path]:
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if path not in wanted:
            yield path
        elif not wanted[path]:
            yield from _unwanted(path, wanted)
