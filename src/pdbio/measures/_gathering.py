"""Step: the shards' measures as whole tables."""

from pathlib import Path

from pdbio.measures._tables import load_tables
from pdbio.storage import write_tsv

DECIMALS = 4


def gather_measures(tables: list[Path], **results: Path) -> None:
    """One shard is held at a time."""
    for name, path in results.items():
        write_tsv(path, (load_tables(shard, [name])[name].round(DECIMALS) for shard in tables))
