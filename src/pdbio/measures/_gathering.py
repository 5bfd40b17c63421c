"""Step: the shards' measures as whole tables."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pdbio.measures._summary import summarise
from pdbio.measures._tables import load_tables
from pdbio.storage import write_tsv

DECIMALS = 4


def gather_measures(
    tables: list[Path],
    bouts: Path,
    steps: Path,
    turns: Path,
    tremor: Path,
    arm_swing: Path,
    repetitions: Path,
    freezes: Path,
    summary: Path,
) -> None:
    """One shard is held at a time."""

    def parts(name: str) -> Iterator[pd.DataFrame]:
        for path in tables:
            yield (summarise(load_tables(path)) if name == "summary" else load_tables(path, [name])[name]).round(
                DECIMALS
            )

    results = {"bouts": bouts, "steps": steps, "turns": turns, "tremor": tremor, "arm_swing": arm_swing}
    for name, path in (results | {"repetitions": repetitions, "freezes": freezes, "summary": summary}).items():
        write_tsv(path, parts(name))
