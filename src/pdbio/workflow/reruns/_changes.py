"""How a job differs from Snakemake's record of its last run."""

from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

from pdbio.workflow.jobs import CODE, WATCHED, by_name, recorded_now

_SHOWN = 3


@dataclass
class Changes:
    """As sentences. `of_code` are those that an upgrade brings, and `of_study` those that a user's edits do."""

    of_code: list[str] = field(default_factory=list)
    of_study: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    record: Any = None


async def changes_of(workflow: Any, job: Any) -> Changes:
    records = workflow.persistence
    changes = Changes(missing=[str(path) for path in job.output if not await path.exists()])
    changes.record = next(filter(None, map(records.metadata, job.output)), None)
    if await records.incomplete(job):
        changes.of_study.append("its last run broke off")
    if newer := await _newer_inputs(records, job):
        changes.of_study.append(f"newer than its outputs: {_some(newer)}")
    if changes.record is None:
        return changes
    before, now = changes.record, recorded_now(records, job)
    if not any(line.startswith(CODE) for line in before.params or ()):
        changes.of_study.append("the pdbio that made it left no record of its settings that this one can read")
        return changes
    if before.software_stack_hash not in (None, now.software_stack_hash):
        changes.of_code.append("its conda environment or image changed")
    _compare(by_name(before.params), by_name(now.params), changes)
    if added := sorted(set(now.input) - set(before.input or ())):
        changes.of_study.append(f"new inputs: {_some(added)}")
    if gone := sorted(set(before.input or ()) - set(now.input)):
        changes.of_study.append(f"inputs no longer used: {_some(gone)}")
    if not changes.of_code and before.code != now.code:
        changes.of_code.append("its rule's command changed")
    return changes


def _compare(before: dict[str, str], now: dict[str, str], changes: Changes) -> None:
    changed = sorted(name for name in before.keys() | now.keys() if before.get(name) != now.get(name))
    if code := [name.removeprefix(CODE) for name in changed if name.startswith(CODE)]:
        changes.of_code.append(f"code changed: {_some(code)}")
    if any(name.startswith(WATCHED) for name in changed):
        changes.of_study.append("its data changed")
    for name in (name for name in changed if not name.startswith((CODE, WATCHED))):
        old, new = before.get(name, "unset"), now.get(name, "unset")
        # Changed code may bring an argument that the old record cannot have, or drop one.
        is_upgrade = (bool(code) and (name not in before or name not in now)) or _has_left_pdbio(old.strip('"'))
        said = changes.of_code if is_upgrade else changes.of_study
        said.append(f"{name} changed" if "#" in old[:1] + new[:1] else f"{name} was {old}, and is {new}")


def _has_left_pdbio(module: str) -> bool:
    """Only an upgrade moves or replaces one of pdbio's own modules."""
    try:
        return module.startswith("pdbio.") and find_spec(module) is None
    except ModuleNotFoundError:
        return True


async def _newer_inputs(records: Any, job: Any) -> list[str]:
    """As Snakemake judges it: a small file with its old checksum is not newer."""
    made, newer, limit = await job.output_mintime, [], records.max_checksum_file_size
    for path in job.input if made else ():
        if await path.exists() and await path.is_newer(made):
            known = records.input_checksums(job, path) if await path.is_checksum_eligible(limit) else set()
            if len(known) != 1 or not await path.is_same_checksum(known.pop(), limit):
                newer.append(str(path))
    return newer


def _some(names: list[str]) -> str:
    shown = ", ".join(names[:_SHOWN])
    return f"{shown} and {len(names) - _SHOWN} more" if len(names) > _SHOWN else shown
