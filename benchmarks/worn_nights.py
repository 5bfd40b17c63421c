"""How much of the staged time of real nights the reader keeps, and what it says of each.

python benchmarks/worn_nights.py DATA/ichi14-sleep
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.formats.text import Notation
from pdbio.measures._one_recording import opened
from pdbio.recordings import GivenRecording


def main(folder: Path) -> None:
    stages = pd.read_csv(folder / "reference_activities.csv")
    kept_s = 0.0
    for night in pd.read_csv(folder / "recordings.tsv", sep="\t").itertuples():
        own = stages[stages["subject"] == night.subject]
        with opened(GivenRecording(folder / night.path, "wrist", 25, {"acc": "g"}, {}, Notation())) as recording:
            for stretch in recording.stretches:
                shared_s = np.minimum(own["end_s"], stretch.end_s) - np.maximum(own["start_s"], stretch.start_s)
                kept_s += shared_s.clip(lower=0).sum()
            print(f"{night.subject}: {recording.signals['notes'][0]}")
    print(f"kept {kept_s / (stages['end_s'] - stages['start_s']).sum():.3%} of the staged time")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
