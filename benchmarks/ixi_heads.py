"""IXI's real heads: the built-in labels against DLMUSE's, and the models on age and sex.

python benchmarks/ixi_heads.py WORKDIR [labels] [cortex] [linear] [over_50] [sex] [occlusion] [inputs] [published]

`linear` scores the models voxels and volumes. `over_50` and `sex` train small networks. `inputs` trains one on each
of the other maps. `published` trains Mostafa's networks at full size on a GPU, and runs only if it is named.

WORKDIR/data/ixi is a BIDS folder of the 151 heads in test_data/processed/IXI of CBICA's NiChart_Project, with age and
sex in participants.tsv, and each head's labels as derivatives/dlmuse/<participant>_dseg.nii.gz.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from run_study import run
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from pdbio.imaging._ensembles import BACKBONES
from pdbio.imaging._regions import FIRST_CORTICAL_NUMBER, NAMES, REGIONS
from pdbio.imaging._volume import dice, load_volume
from pdbio.imaging._voxel_names import HEAD_SIZE
from pdbio.imaging.anatomy import fuse_atlases, label_regions
from pdbio.imaging.anatomy._maps import map_regions
from pdbio.learning import load_splits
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
# Gyri that both protocols have: ours, and DLMUSE's numbers on the left. Those on the right are 1 less.
GYRI = {
    "precentral": (183,),
    "postcentral": (177, 113),
    "paracentral": (149, 151),
    "cuneus": (115,),
    "pericalcarine": (109,),
    "lingual": (135,),
    "lateraloccipital": (129, 157),
    "fusiform": (123, 161),
    "insula": (103, 173),
    "supramarginal": (195, 175),
    "precuneus": (169,),
    "superiorparietal": (199, 197),
    "inferiorparietal": (107, 145),
    "superiortemporal bankssts": (201, 181, 185),
    "middletemporal": (155,),
    "inferiortemporal": (133,),
    "transversetemporal": (207,),
    "parahippocampal": (171,),
    "entorhinal": (117,),
    "superiorfrontal": (191, 153, 193),
    "rostralmiddlefrontal caudalmiddlefrontal": (143,),
    "parsopercularis parstriangularis parsorbitalis": (163, 205, 165, 119),
    "lateralorbitofrontal medialorbitofrontal": (105, 137, 147, 179, 125, 141, 187),
    "rostralanteriorcingulate caudalanteriorcingulate posteriorcingulate isthmuscingulate": (101, 139, 167),
}
CHOSEN_ON = slice(1, None, 13)  # the rows of participants.tsv on which the nuclei's recipe was chosen
CORTEX_TESTED_ON = slice(4, 64, 6)  # rows that took no part in choosing the cortex's
VOXELS_CHOSEN_ON = 66  # the first rows
AGE = {"label": {"column": "age", "kind": "continuous"}}
INPUTS = {"models": ["backbone"], "cnn": {"inputs": ["white", "brain", "grey_smooth", "white_smooth"]}}
PUBLISHED = {
    "preset": "paper",
    "device": "cuda",
    "folds": 3,
    "tested_folds": 2,
    "models": [*BACKBONES, "model1", "model2", "trinet1", "quadnet", "trinet2", "voxels"],
    "cnn": {
        "inputs": ["grey"],
        "pretrained": [False],
        "learning_rates": [0.0001],
        "training": {"max_epochs": 50, "patience_epochs": 20},
    },
}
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


def print_cortex(source: Path, scans: Path, names: list[str]) -> None:
    """Today's labels and those of 0.2, from the same registrations."""
    for version in (3, 2):
        with tempfile.TemporaryDirectory() as folder:
            fuse_atlases(version, priors := Path(folder, "priors.npz"))
            rows = []
            for name in names:
                inputs = {stage: scans / name / stage for stage in ("extracted", "registered")}
                label_regions(**inputs, voxel_mm=1, version=version, priors=priors, folder=Path(folder, name))
                theirs = load_volume(source / f"derivatives/dlmuse/{name}_dseg.nii.gz", np.int16)
                ours = load_volume(Path(folder, name, "labels.nii.gz"), np.int16).onto(theirs, 0).data
                rows.append(cortex_overlap(ours, theirs.data))
        print(f"version {version}:", pd.DataFrame(rows).mean().round(3).to_dict(), flush=True)


def cortex_overlap(ours: np.ndarray, theirs: np.ndarray) -> dict[str, float]:
    gyri = []
    for names, numbers in GYRI.items():
        for side, letter in enumerate("lr"):
            own = [REGIONS[f"ctx-{letter}h-{name}"] for name in names.split()]
            gyri.append(dice(np.isin(ours, own), np.isin(theirs, np.array(numbers) - side)))
    nuclei = [dice(ours == one, theirs == other) for sides in NUCLEI.values() for one, other in sides]
    outline = dice(ours >= FIRST_CORTICAL_NUMBER, (theirs >= 100) & (theirs < 208))
    return {"outline": outline, "gyri": np.mean(gyri), "nuclei": np.mean(nuclei)}


def print_linear(workdir: Path, names: list[str]) -> None:
    """Also in the heads on which nothing was chosen, and for sex with parts of the features."""
    later = [name.removeprefix("sub-") for name in names[VOXELS_CHOSEN_ON:]]
    for label in ("over_50", "age", "sex"):
        print_scores(workdir, label, {"linear": {"models": ["voxels", "volumes"]}})
        rows = pd.read_csv(workdir / f"{label}.linear.predictions.tsv", sep="\t")
        for model, own in rows[rows["subject"].isin(later)].groupby("model"):
            if label == "age":
                print(f"{model}, later heads: {(own['predicted'] - own['truth']).abs().mean():.2f} years")
            else:
                print(f"{model}, later heads: AUROC {roc_auc_score(own['truth'] == 'case', own['p_case']):.3f}")
    scans = load_items(workdir / "results/ixi/work/tables/voxels.npz")
    folds = PredefinedSplit(scans.table["subject"].map(load_splits(workdir / "results/ixi/splits.tsv")))
    for start in ("grey.voxel", HEAD_SIZE):
        x = scans.features([name for name in scans.feature_names if name.startswith(start)]).astype(float)
        # The networks too get centred maps of one scale. The penalty is too small to matter.
        decisions = cross_val_predict(RidgeClassifier(1e-3), x, scans.truth, cv=folds, method="decision_function")
        print(f"sex from {start} alone: AUROC {roc_auc_score(scans.truth, decisions):.3f}")


def print_scores(workdir: Path, label: str, settings: dict[str, dict]) -> None:
    """One study takes each setting in turn, so the heads are processed once. Each one's tables are copied aside."""
    for name, models in settings.items():
        study = merge(yaml.safe_load(CONFIG.read_text())["studies"]["ixi"], models) | LABELS.get(label, AGE)
        (config := workdir / "ixi_models.yaml").write_text(yaml.safe_dump({"studies": {"ixi": study}}))
        tables = ["metrics", "predictions", *["relevance"] * (label == "over_50" and name in ("plain", "focus"))]
        run(workdir, config, "ixi", [f"results/ixi/{one}.tsv" for one in tables])
        for one in tables:
            shutil.copy(workdir / f"results/ixi/{one}.tsv", workdir / f"{label}.{name}.{one}.tsv")
        metrics = pd.read_csv(workdir / "results/ixi/metrics.tsv", sep="\t")
        print(
            label, name, metrics[metrics["metric"].isin(["auroc", "accuracy", "mae"])].to_string(), sep="\n", flush=True
        )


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
    for part in sys.argv[2:] or ["labels", "cortex", "linear", *LABELS, "occlusion", "inputs"]:
        if part == "labels":
            run(workdir, CONFIG, "ixi", ["results/ixi/regions.tsv"])
            print_overlap(overlap(source, results / "scans", list(names.drop(names.index[CHOSEN_ON]))))
        elif part == "occlusion":
            print_occlusion(workdir)
        elif part == "cortex":
            tested = list(names[CORTEX_TESTED_ON])
            run(workdir, CONFIG, "ixi", [f"results/ixi/scans/{name}/registered" for name in tested])
            print_cortex(source, results / "scans", tested)
        elif part == "linear":
            print_linear(workdir, list(names))
        elif part == "inputs":
            print_scores(workdir, "over_50", {part: INPUTS})
        elif part == "published":
            print_scores(workdir, "over_50", {part: PUBLISHED})
        else:
            print_scores(workdir, part, MODELS)
