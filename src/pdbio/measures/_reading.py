"""Step: one shard of people as stretches."""

from collections.abc import Iterator
from pathlib import Path

from pdbio.recordings import Needs, Reader, Reading, Stretch, read_stretches, save_stretches

NEEDS = Needs(("acc", "gyr", "quat"), shortest_s=2.5, calendar=True, calibrated=True, slowest_hz=12.5)


def read_motion(
    reader: str, subjects: list[str] | None, reading: Reading, stretches: Path, inventory: Path, findings: Path
) -> None:
    source = Reader(reader, reading, NEEDS)

    def counted() -> Iterator[Stretch]:
        for stretch in read_stretches(source, subjects):
            source.found.add_person(stretch.subject, [], stretch.sites)
            yield stretch

    save_stretches(stretches, counted())
    source.save(inventory, findings)
