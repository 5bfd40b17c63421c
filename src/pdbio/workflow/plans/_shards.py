"""How a study's people divide into jobs, and when a job's data has changed."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pdbio.formats import DataFile
from pdbio.formats.sensors import Entry
from pdbio.workflow.configuration import identity

# A shard is halved while it has more entries than this, times the growth for each halving so far. So a small study
# has small shards, and the 104,000 series of mPower have about 130.
_FIRST_LIMIT_ENTRIES, _LIMIT_GROWTH = 100, 1.45
# The least that a sample of three axes usually takes, by the file's ending.
_BYTES_PER_SAMPLE = {"gz": 4, "parquet": 4, "cwa": 4, "gt3x": 3, "bin": 12, "npy": 12, "mat": 8, "h5": 8, "xlsx": 10}
_BYTES_PER_SAMPLE |= {"json": 100, "tmp": 100}  # mPower's
_BYTES_PER_TEXT_SAMPLE = 18
_SAMPLES_PER_DAY = 8_640_000


@dataclass(frozen=True)
class SensorDays:
    """How much signal there is, judged from file sizes, in days of one sensor at 100 Hz."""

    total: float
    largest_shard: float
    largest_file: float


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
    made_days: float = 0

    @cached_property
    def files(self) -> list[str]:
        inputs = {str(file.path) for own in self._stamped for file, stamp in own if stamp and self._is_input(file)}
        return self.made_files + sorted(inputs) if self.declares_files else self.made_files

    @cached_property
    def fingerprint(self) -> str:
        """Changes with what is listed for these people and with their files, and not with others'."""
        listed = sorted(
            [one.subject, one.record, one.segment, one.site, str(one.listed)]
            + [f"{file.name} {identity(file.path) if stamp and self._is_input(file) else stamp}" for file, stamp in own]
            for one, own in zip(self.entries, self._stamped, strict=True)
        )
        return hashlib.sha256(json.dumps(listed).encode()).hexdigest()[:16]

    @cached_property
    def sensor_days(self) -> SensorDays:
        if self.made_files:
            return SensorDays(self.made_days, self.made_days, 0)
        days = {file.name: _days(file, stamp) for own in self._stamped for file, stamp in own}
        return SensorDays(sum(days.values()), sum(days.values()), max(days.values(), default=0))

    @cached_property
    def _stamped(self) -> list[list[tuple[DataFile, str]]]:
        """A missing file has an empty stamp. It is a row in exclusions.tsv, and must not stop the study."""
        return [[(file, file.stamp()) for file in entry.files()] for entry in self.entries]

    def _is_input(self, file: DataFile) -> bool:
        """A zip is none, because its date changes with anyone's data."""
        return self.declares_files and file.member is None and not has_placeholder(file.path)


def _days(file: DataFile, stamp: str) -> float:
    bytes_per_sample = _BYTES_PER_SAMPLE.get(file.name.rpartition(".")[2].lower(), _BYTES_PER_TEXT_SAMPLE)
    return int(stamp.partition(" ")[0] or 0) / bytes_per_sample / _SAMPLES_PER_DAY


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
