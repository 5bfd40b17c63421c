"""What each leak adds to the scores of the thesis's networks, on one random split of Daphnet's ankle.

python benchmarks/thesis_leaks.py WORKDIR [LEAK...]

WORKDIR/data/daphnet holds the data. One study takes each setting in turn, so it is read once.
"""

import sys
from pathlib import Path

import numpy as np
import yaml
from run_study import run
from sklearn.metrics import accuracy_score, matthews_corrcoef

from pdbio.learning._items import load_items

LEAKS = ["other_splits", "smote_first", "synthetic_validation", "aligned_windows", "freezers_only"]
MEMBERS, ENSEMBLES = ["m2", "m3", "m6"], ["m8", "m9"]
STUDY = {"analysis": "freezing", "format": "daphnet", "path": "data/daphnet", "sites": ["ankle"]}

workdir = Path(sys.argv[1]).absolute()
for name in sys.argv[2:] or ["none", *LEAKS, "all"]:
    thesis = {"members": MEMBERS, "leaks": {"none": [], "all": LEAKS}.get(name, [name])}
    study = STUDY | {"models": MEMBERS + ENSEMBLES, "protocols": ["by_person", "paper"], "thesis": thesis}
    (config := workdir / "leaks.yaml").write_text(yaml.safe_dump({"studies": {"leaks": study}}))
    files = {model: f"results/leaks/work/fits/{model}_ankle_3s/paper-1.scores.npz" for model in study["models"]}
    run(workdir, config, "leaks", list(files.values()))
    for model, file in files.items():
        scores = load_items(workdir / file)
        tested = scores.take(scores.table["tested"])
        pair = tested.truth, tested.arrays["x"].argmax(axis=1)
        print(
            f"{name:22} {model} accuracy {accuracy_score(*pair):.3f}, MCC {matthews_corrcoef(*pair):.3f}; "
            f"{len(tested)} windows, {np.mean(tested.truth == 0):.0%} none",
            flush=True,
        )
