"""Nothing of a person leaves with a model, or stays once they have withdrawn. No failure takes an earlier report."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from pdbio.learning._items import load_items
from pdbio.learning._model import has_rows_of, load_model
from pdbio.learning._normal_scores import normal_scores
from pdbio.simulate._motor_files import write_motor_cohort
from pdbio.storage._result_tables import read_tsv
from support.tables import features
from support.workflow import configure, pdbio, planned, snakemake

TABLE = features(40).join(pd.DataFrame(np.random.default_rng(0).normal(size=(40, 60))).add_prefix("m"))
STUDY = {"analysis": "screening", "format": "features", "path": "t.csv", "folds": 2, "bootstrap_resamples": 20}
ESTIMATORS = {"logistic": "sklearn.linear_model.LogisticRegression", "near": "sklearn.neighbors.KNeighborsClassifier"}


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    TABLE.to_csv(folder / "t.csv", index=False)
    variants = {name: {"estimator": estimator} for name, estimator in ESTIMATORS.items()}
    configure(folder, s=STUDY | {"variants": variants})
    snakemake(folder, "--cores", "2")
    return folder


def test_the_models_folder_holds_no_id_and_nobodys_row_or_label(trained):
    folder, x = trained / "results/s/models", load_items(trained / "results/s/work/cohort/features.npz").arrays["x"]
    index = json.loads((folder / "index.json").read_text())
    assert (set(index["offered"]), index["withheld"]) == ({"recommended", "logistic"}, ["near"])
    models = [load_model(path) for path in folder.glob("*.npz")]
    texts = [path.read_text() for path in folder.glob("*.json")] + [json.dumps(model.values) for model in models]
    assert not any(subject in text for subject in TABLE["subject"] for text in texts)
    arrays = [array for model in models for array in model.arrays.values()]
    assert not any(len(TABLE) in array.shape for array in arrays)
    assert has_rows_of(x, [x[:3]])
    assert not has_rows_of(normal_scores(x, load_model(folder / "recommended.npz").arrays["knots"]), arrays)


def test_a_shared_folder_scores_as_its_study_does_and_knows_its_training_rows(trained, tmp_path):
    folder = shutil.copytree(trained, tmp_path / "copy", symlinks=True)
    shutil.copytree(folder / "results/s/models", folder / "given")
    TABLE[::-1].assign(subject=range(40)).to_csv(folder / "renamed.tsv", sep="\t", index=False)
    own = {"variants": {name: {"estimator": estimator} for name, estimator in ESTIMATORS.items()}}
    again = STUDY | {"path": "renamed.tsv"}
    configure(folder, s=STUDY | own, by_name=again | {"model_from": "s"}, by_folder=again | {"model_from": "given"})
    snakemake(folder, "--cores", "2", "results/by_name/predictions.tsv", "results/by_folder/verdict.json")
    named, shared = (read_tsv(folder / f"results/{name}/predictions.tsv") for name in ("by_name", "by_folder"))
    pd.testing.assert_frame_equal(named[named["model"] != "near"].reset_index(drop=True), shared)
    assert set(named["model"]) == {"recommended", "logistic", "near"}
    assert json.loads((folder / "results/by_folder/verdict.json").read_text())["kind"] == "duplicates"


def test_a_report_that_cannot_be_written_leaves_the_earlier_one(trained, tmp_path):
    folder = shutil.copytree(trained, tmp_path / "copy", symlinks=True)
    before = (folder / "results/s/report.html").read_bytes()
    for contents in (folder / "results/s/audit_figures").glob("*.json"):
        contents.write_text("")
    snakemake(
        folder, "--cores", "1", "results/s/report.html", "--allowed-rules", "write_report", "--force", succeeds=False
    )
    assert (folder / "results/s/report.html").read_bytes() == before


def test_nothing_of_a_withdrawn_person_stays_after_clean(tmp_path):
    write_motor_cohort("table", 3, 30, [1], data := tmp_path / "data")
    configure(tmp_path, s={"analysis": "measures", "format": "table", "path": "data", "freezing": False})
    pdbio(tmp_path, "run")
    (tmp_path / "results/s/my_notes.txt").write_text("mine")
    gone = read_tsv(tmp_path / "results/s/summary.tsv")["subject"].iloc[-1]
    for table in data.glob("*.tsv"):
        if table.stem in ("recordings", "participants"):
            table.write_text("".join(line for line in table.read_text().splitlines(True) if gone not in line))
    pdbio(tmp_path, "run")
    assert list((tmp_path / "results").rglob(f"*{gone}*"))
    pdbio(tmp_path, "clean")
    left = [path for name in ("results", "logs/s", ".snakemake/pdbio") for path in (tmp_path / name).rglob("*")]
    assert [path for path in left if gone in path.name] == []
    texts = [path for path in left if path.suffix in (".tsv", ".json", ".txt", ".log")]
    assert [path for path in texts if re.search(rf"[\s\"/]{gone}[\s\"_-]", path.read_text())] == []
    assert (tmp_path / "results/s/my_notes.txt").exists()
    assert planned(tmp_path) == {}
