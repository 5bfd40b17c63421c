"""Turning in place (Ribeiro De Souza et al. 2022) in the format `table`. See docs/data_sets.md.

python benchmarks/convert/turning.py DOWNLOAD WORKDIR/data/turning-fog

DOWNLOAD holds files such as SUB04_1.txt, at 128 Hz, and perhaps PDFEinfo.csv. The standing trials are left out.
"""

from pathlib import Path

import pandas as pd
from _converting import find_all, main, motion, numbers, reading, write_rows, write_signal

AXES = ("ML", "AP", "SI")


def read_people(path: Path) -> list[dict[str, object]]:
    """The table calls SUB04 PDFE04, and ends in empty rows."""
    with reading(path):
        table = pd.read_csv(path, sep=";", dtype=str, encoding_errors="replace").dropna(subset="ID").fillna("")
        return [
            {
                "subject": row["ID"].replace("PDFE", "SUB"),
                "age": row["Age"],
                "sex": {"F": "female", "M": "male"}.get(row["Gender"], ""),
                "disease_years": row["Disease duration (years)"],
                "affected_side": row["More affected side"].lower(),
            }
            for row in table.to_dict("records")
        ]


def convert(download: Path, out: Path) -> None:
    recordings = []
    for path in find_all(download, "SUB[0-9][0-9]_[0-9].txt"):
        with reading(path):
            table = pd.read_csv(path, sep="\t")
            signal = motion(
                numbers(table, [f"ACC {axis} [g]" for axis in AXES]),
                numbers(table, [f"GYR {axis} [deg/s]" for axis in AXES]),
            )
            signal["label"] = pd.array(numbers(table, ["Freezing event [flag]"])[:, 0], "Int64")
        recordings.append(write_signal(out, signal, path.stem.partition("_")[0], path.stem, "turning", "shank"))
    write_rows(out / "recordings.tsv", recordings)
    if people := next(download.rglob("PDFEinfo.csv"), None):
        write_rows(out / "participants.tsv", read_people(people))


if __name__ == "__main__":
    main(convert, __doc__)
