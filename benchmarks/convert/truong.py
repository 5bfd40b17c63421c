"""The walks of Truong et al. (2019) in the format `table`, with the authors' steps. See docs/data_sets.md.

python benchmarks/convert/truong.py DOWNLOAD WORKDIR/data/truong-gait

DOWNLOAD holds a pair of files for each trial, such as 1-1.csv and 1-1.json. Each person's first two trials are taken.
"""

from collections import defaultdict
from pathlib import Path

import pandas as pd
from _converting import Row, find_all, main, motion, numbers, read_json, reading, write_rows, write_signal

RATE_HZ, TRIALS = 100, 2


def convert(download: Path, out: Path) -> None:
    trials = defaultdict(list)
    for path in find_all(download, "[0-9]*-[0-9]*.json"):
        with reading(path):
            person, trial = map(int, path.stem.split("-"))
        trials[person].append((trial, path))
    people: dict[str, Row] = {}
    recordings, steps = [], []
    for person, own in sorted(trials.items()):
        subject = f"{person:03}"
        for _, path in sorted(own)[:TRIALS]:
            with reading(path):
                about = read_json(path)
                row = {"subject": subject, "group": str(about["PathologyGroup"]).lower(), "age": about["Age"]}
                row |= {"sex": {"F": "female", "M": "male"}.get(about["Gender"], ""), "height_m": about["Height"]}
                people.setdefault(subject, row | {"weight_kg": about["Weight"], "device": about["Sensor"]})
                for side in ("Left", "Right"):
                    where = {"subject": subject, "record": path.stem, "site": f"{side.lower()}_foot"}
                    moved = about[f"{side}FootActivity"]
                    steps += [where | {"start_s": start / RATE_HZ, "end_s": end / RATE_HZ} for start, end in moved]
            with reading(signals := path.with_suffix(".csv")):
                table = pd.read_csv(signals)
                for foot, site in (("L", "left_foot"), ("R", "right_foot")):
                    signal = motion(*(numbers(table, [foot + kind + axis for axis in "XYZ"]) for kind in "AR"))
                    row = write_signal(out, signal, subject, path.stem, "walk", site)
                    recordings.append(row | {"device": about["Sensor"]})
    write_rows(out / "participants.tsv", list(people.values()))
    write_rows(out / "recordings.tsv", recordings)
    write_rows(out / "reference_steps.csv", steps)


if __name__ == "__main__":
    main(convert, __doc__)
