"""How a job differs from Snakemake's record of its last run."""

import ast
import json
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any

from pdbio.workflow.jobs import CODE, WATCHED, Places, by_name, placeless, setting_lines

_SHOWN = 3


@dataclass
class Changes:
    """As sentences. `of_code` are those that an upgrade brings, and `of_study` those that a user's edits do."""

    of_code: list[str] = field(default_factory=list)
    of_study: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    record: Any = None

    @property
    def has_first_format(self) -> bool:
        """Format 1 recorded one hash for all of a job's code, inside one parameter."""
        return self.record is not None and not any(line.startswith(CODE) for line in self.record.params or ())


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
    now, inputs = by_name(records._params(job)), set(records._input(job))
    before, inputs_before = by_name(changes.record.params or ()), set(changes.record.input or ())
    if changes.has_first_format:
        places = workflow.globals["studies"].places(job.wildcards_dict.get("study"))
        before = _first_settings(changes.record.params or [], places)
        before, now = ({name: one[name] for name in before.keys() & now.keys()} for one in (before, now))
        inputs_before = {_stem(placeless(path, places)) for path in inputs_before}
        inputs = set(map(_stem, inputs))
        changes.of_code.append("it was made by a pdbio that recorded its code in another way")
    elif records.software_stack_hash(job.output[0]) not in (None, records._software_stack_hash(job)):
        changes.of_code.append("its conda environment or image changed")
    _compare(before, now, changes)
    changes.of_study += [f"new inputs: {_some(added)}"] if (added := sorted(inputs - inputs_before)) else []
    changes.of_study += [f"inputs no longer used: {_some(gone)}"] if (gone := sorted(inputs_before - inputs)) else []
    if not changes.of_code and changes.record.code != records._code(job.rule):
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


def _first_settings(parameters: list[str], places: Places) -> dict[str, str]:
    with suppress(ValueError, SyntaxError, KeyError, TypeError, IndexError):
        return by_name(setting_lines(json.loads(ast.literal_eval(parameters[0]))["arguments"], places))
    return {}


def _stem(path: str) -> str:
    """Some intermediates have had another ending, and borrowed models another name in the record."""
    return Path(path).name if path.startswith("<model_from") else str(PurePosixPath(path).with_suffix(""))


def _some(names: list[str]) -> str:
    return ", ".join(names[:_SHOWN]) + f" and {len(names) - _SHOWN} more" * (len(names) > _SHOWN)
