"""Step: signals.tsv."""

from dataclasses import fields
from pathlib import Path

import pandas as pd

from pdbio.recordings._findings import Findings, load_findings
from pdbio.storage import write_tsv


def list_signals(shards: list[Path], signals: Path) -> None:
    rows = [vars(one) for shard in shards for one in load_findings(shard)]
    table = pd.DataFrame(rows, columns=[field.name for field in fields(Findings)])
    table = table.astype({"samples": "Int64", "gaps": "Int64", "gravity": "boolean"})
    digits = {name: 3 for name in table.columns if name.endswith(("_s", "_hz"))} | {"clipped_share": 8}
    table = table.astype(dict.fromkeys(digits, float)).round(digits)
    write_tsv(signals, table.sort_values(["subject", "record", "segment", "site"], kind="stable"))
