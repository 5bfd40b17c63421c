"""IXI's real heads: the built-in labels against DLMUSE's, and the networks on age and sex.

python benchmarks/ixi_heads.py WORKDIR [labels] [over_50] [sex] [occlusion]

WORKDIR/data/ixi is a BIDS folder of the 151 heads in test_data/processed/IXI of CBICA's NiChart_Project, with age and
sex in participants.tsv, and each head's labels as derivatives/dlmuse/<participant>_dseg.nii.gz.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from run_study import run

from pdbio.imaging._regions import NAMES
from pdbio.imaging._volume import dice, load_volume
from pdbio.imaging.anatomy._maps import map_regions
from pdbio.learning._items import load_items
from pdbio.workflow.configuration._config import merge

CONFIG = Path(__file__).with_name("ixi.yaml").absolute()
# FreeSurfer's number and DLMUSE's, on the left and on the right.
NUCLEI = {
    "thalamus": ((10, 60), (49, 59)),
    "caudate": ((11, 37), (50, 36)),
    "putamen": ((12, 58), (51, 57)),
    "pallidum": ((13, 56), (52, 55)),
    "hippocampus": ((17, 48), (53, 47)),
    "amygdala": ((18, 32), (54, 31)),
}
CHOSEN_ON = slice(1, None, 13)  # the rows of participants.tsv on which the labels' recipe was chosen
LABELS = {"over_50": {}, "sex": {"label": {"column": "sex", "case": ["M"]}, "folds": 3}}
MODELS = {
    "plain": {"models": ["backbone", "volumes"], "cnn": {"pretrained": [True, False]}},
    "focus": {"models": ["backbone"], "cnn": {"focus": True}},
    "ensemble": {"models": ["backbone_pair"]},
    "longer": {"models": ["backbone"], "cnn": {"training": {"max_epochs": 30}}},
    "averaged": {"models": ["backbone"], "cnn": {"training": {"averaging_steps": 20}}},
}


def lay_out(source: Path, folder: Path) -> pd.DataFrame:
    people = pd.read_csv(source / "participants.tsv", sep="\t")
    if not folder.exists():
        folder.mkdir()
        for name in people["participant_id"]:
            (folder / name).symlink_to(source / name)
        over_50 = np.where(people["age"] > 50, "yes", "no")
        people.assign(over_50=over_50).to_csv(folder / "participants.tsv", sep="\t", index=False)
    return people


def overlap(source: Path, scans: Path, names: list[str]) -> pd.DataFrame:
    rows = []
    for name in names:
        theirs = load_volume(source / f"derivatives/dlmuse/{name}_dseg.nii.gz", np.int16)
        ours = load_volume(scans / name / "anatomy_builtin/labels.nii.gz", np.int16)
        on_theirs = ours.onto(theirs, 0).data
        for nucleus, sides in NUCLEI.items():
            for our_number, their_number in sides:
                reference = theirs.data == their_number
                volumes_ml = np.sum(ours.data == our_number) * ours.voxel_ml, reference.sum() * theirs.voxel_ml
                rows.append((nucleus, dice(on_theirs == our_number, reference), *volumes_ml))
    return pd.DataFrame(rows, columns=["nucleus", "dice", "ours_ml", "theirs_ml"])


def print_overlap(table: pd.DataFrame) -> None:
    for nucleus, own in table.groupby("nucleus", sort=False):
        bias = own["ours_ml"].sum() / own["theirs_ml"].sum() - 1
        print(f"{nucleus:12} Dice {own['dice'].mean():.3f}, {bias:+.0%}, r {own['ours_ml'].corr(own['theirs_ml']):.2f}")
    print(f"all: Dice {table['dice'].mean():.3f}")


def print_scores(workdir: Path, label: str) -> None:
    """One study takes each setting in turn, so the heads are processed once. Each one's tables are copied aside."""
    for name, models in MODELS.items():
        study = merge(merge(yaml.safe_load(CONFIG.read_text())["studies"]["ixi"], LABELS[label]), models)
        (config := workdir / "ixi_models.yaml").write_text(yaml.safe_dump({"studies": {"ixi": study}}))
        tables = ["metrics", "predictions", *["relevance"] * (label == "over_50" and name in ("plain", "focus"))]
        run(workdir, config, "ixi", [f"results/ixi/{one}.tsv" for one in tables])
        for one in tables:
            shutil.copy(workdir / f"results/ixi/{one}.tsv", workdir / f"{label}.{name}.{one}.tsv")
        metrics = pd.read_csv(workdir / "results/ixi/metrics.tsv", sep="\t")
        print(label, name, metrics[metrics["metric"].isin(["auroc", "accuracy"])].to_string(), sep="\n", flush=True)


def print_occlusion(workdir: Path) -> None:
    """Against how steadily each region loses grey matter with age in these heads."""
    scans = load_items(workdir / "results/ixi/work/cohort/records.npz").table
    regions = map_regions().data.ravel()
    maps = (load_volume(workdir / f"results/ixi/scans/{one}/maps_builtin/grey.nii.gz") for one in scans["item"])
    grey = pd.DataFrame([np.bincount(regions, one.data.ravel())[1:] for one in maps], columns=NAMES)
    loss = -grey.corrwith(scans["age"])
    for file in sorted(workdir.glob("over_50.*.relevance.tsv")):
        table = pd.read_csv(file, sep="\t").set_index("region").filter(regex="^relevance|^of_").dropna(axis=1)
        print(file.name, table.assign(loss=loss).corr("spearman").round(2).to_string(), *table.index[:5], sep="\n")


if __name__ == "__main__":
    workdir = Path(sys.argv[1]).absolute()
    source, results = workdir / "data/ixi", workdir / "results/ixi"
    names = lay_out(source, workdir / "ixi")["participant_id"]
    for part in sys.argv[2:] or ["labels", *LABELS, "occlusion"]:
        if part == "labels":
            run(workdir, CONFIG, "ixi", ["results/ixi/regions.tsv"])
            print_overlap(overlap(source, results / "scans", list(names.drop(names.index[CHOSEN_ON]))))
        elif part == "occlusion":
            print_occlusion(workdir)
        else:
            print_scores(workdir, part)
