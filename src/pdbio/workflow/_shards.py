"""How a study's people divide into jobs, and when a job's data has changed."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pdbio.formats._files import DataFile
from pdbio.formats._recording import Entry

# A shard is halved while it has more entries than this, times the growth for each halving so far. So a small study
# has small shards, and the 104,000 series of mPower have about 130.
_FIRST_LIMIT_ENTRIES, _LIMIT_GROWTH = 100, 1.45


@dataclass(frozen=True)
class Shard:
    """Without `subjects` the shard is everyone, in `made_files` that an earlier rule writes.

    With `declares_files`, Snakemake gets the data as inputs. It would take minutes over a hundred thousand small
    files, so those are followed by the fingerprint alone.
    """

    subjects: list[str] | None
    entries: list[Entry] = field(default_factory=list)
    made_files: list[str] = field(default_factory=list)
    declares_files: bool = False

    @cached_property
    def files(self) -> list[str]:
        files = [file for entry in self.entries for file in entry.files()] if self.declares_files else []
        return self.made_files + sorted(
            {str(file.path) for file in files if self._is_input(file) and self._stamp(file)}
        )

    @cached_property
    def fingerprint(self) -> str:
        """Changes with what is listed for these people and with their files, and not with others'."""
        listed = sorted(
            [one.subject, one.record, one.segment, one.site, [[file.name, self._stamp(file)] for file in one.files()]]
            for one in self.entries
        )
        return hashlib.sha256(json.dumps(listed).encode()).hexdigest()[:16]

    def _is_input(self, file: DataFile) -> bool:
        """A zip is none, because its date changes with anyone's data."""
        return self.declares_files and file.member is None and not has_placeholder(file.path)

    def _stamp(self, file: DataFile) -> str:
        """Empty for a missing file, which is a row in exclusions.tsv and must not stop the study."""
        stamp = file.stamp()
        return stamp.partition(" ")[0] if self._is_input(file) else stamp  # Snakemake follows an input's date


Sharding = Callable[[Mapping[str, list[Entry]]], dict[str, Shard]]


def shard_per_person(entries: Mapping[str, list[Entry]]) -> dict[str, Shard]:
    """Names are safe as file names whatever the id, and distinct even where letter case is not.

    Where everyone lies in the same files, there is one shard.
    """
    everyone = [entry for own in entries.values() for entry in own]
    if len(entries) > 1 and len({entry.file.name for entry in everyone}) == 1:
        return {"all": Shard(sorted(entries), everyone, declares_files=True)}
    return {
        f"{re.sub(r'[^A-Za-z0-9]+', '_', subject)[:32]}-{_digest(subject)[:8]}": Shard(
            [subject], entries[subject], declares_files=True
        )
        for subject in sorted(entries)
    }


def shards_by_hash(entries: Mapping[str, list[Entry]]) -> dict[str, Shard]:
    """People whose ids' hashes start alike. A new person changes one shard, which may split, and no other."""
    bits = {subject: f"{int(_digest(subject), 16):0256b}" for subject in entries}
    shards = {}
    waiting = [("", sorted(entries))]
    while waiting:
        start, subjects = waiting.pop()
        own = [entry for subject in subjects for entry in entries[subject]]
        if len(subjects) > 1 and len(own) > _FIRST_LIMIT_ENTRIES * _LIMIT_GROWTH ** len(start):
            waiting += [(start + bit, [one for one in subjects if bits[one][len(start)] == bit]) for bit in "10"]
        elif subjects:
            shards[f"s{start}"] = Shard(subjects, own)
    return shards


def has_placeholder(path: Path) -> bool:
    """Snakemake would take `{name}` for a wildcard and `<name>` for a path variable, and has no escape for them."""
    return not set("{}<").isdisjoint(str(path))


def _digest(subject: str) -> str:
    return hashlib.sha256(subject.encode()).hexdigest()
