"""Work that earlier releases finished, under today's code."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from pdbio.imaging._volume import Volume
from pdbio.imaging.models import _cnn
from pdbio.learning._items import Items
from pdbio.learning._model import load_model
from support import programs
from support.imaging import scan_table, write_heads
from support.workflow import ROOT, SMALL, checksums, configure, pdbio, planned, slow, small_study, snakemake

RELEASES = {"0.1": "8fdb4a3cd82cb6693a943d824a3356b7e3b83f40", "0.2": "4da4db5e78c337efd199ded9765a3ecda3b7b47f"}
pytestmark = slow


def unpack(release, folder):
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASES[release]], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout lacks the history of release {release}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def run_release(release, work, *words, **more):
    snakefile = unpack(release, work.with_name("released")) / "Snakefile"
    snakemake(work, "-s", snakefile, "-c", "2", *words, **more)


def versions_behind(folder, result):
    record = json.loads((folder / "results/s/provenance.json").read_text())
    return {
        rule: record["software"][name]["pdbio"] for name, rules in record["made_by"][result].items() for rule in rules
    }


def test_fitted_models_are_kept_and_scored_by_todays_code(tmp_path):
    run_release("0.2", work := small_study(tmp_path / "work", models=["recommended", "freeze_index"]))
    fits = checksums(work / "results/s/work/fits")
    assert planned(work)["fit_model"] == 6
    assert "s: fit_model: kept 6 jobs" in pdbio(work, "keep", "fit_model", "--cores", "2")
    assert "fit_model" not in planned(work)
    snakemake(work, "--cores", "2")
    assert checksums(work / "results/s/work/fits") == fits
    versions = versions_behind(work, "metrics.tsv")
    assert versions["fit_model"] == "0.2.0" != versions["score_freezing"]
    snakemake(work, "--cores", "2", "--forcerun", "store_models")
    index = json.loads((work / "results/s/models/index.json").read_text())
    assert [recipe["kind"] for recipe in index["recipes"]] == ["signs", "freeze_index"]

    configure(work, s=SMALL | {"models": ["recommended", "freeze_index"], "recommended": {"rounds": 5}})
    assert planned(work)["fit_model"] == 3


def test_work_whose_settings_cannot_be_compared_is_not_kept(tmp_path):
    run_release("0.1", work := small_study(tmp_path / "work", people=3), "results/s/splits.tsv")
    said = pdbio(work, "keep", "all")
    assert "s: read_recordings: 3 jobs not kept; the pdbio that made it left no record" in said
    assert planned(work)["read_recordings"] == 3


FIT_A_CNN = """
import sys, numpy as np, pandas as pd, pdbio
from pathlib import Path
from pdbio.imaging.models import _cnn
from pdbio.learning._items import Items
from pdbio.learning._model import Run
from support.imaging import settings_of
assert pdbio.__version__ == "0.1.0"
rows = Items(pd.read_pickle("rows"), {})
settings = settings_of(sys.argv[1], cnn={"pretrained": [False], "shrink": 4, "training": {"max_epochs": 2}})
(model := _cnn.fit(rows, rows, settings, Run(2, 1))).save(Path("model.npz"))
np.save("scores.npy", _cnn.predict(model, rows, "cpu").arrays["x"])
"""


@pytest.mark.parametrize("model", ["shufflenet", "model2"])
def test_the_first_releases_cnns_on_maps_give_the_same_scores(model, tmp_path):
    """Their weights are too large to keep in tests/stored."""
    unpack("0.1", tmp_path / "first")
    random, folders = np.random.default_rng(1), [tmp_path / f"scan{number}" for number in range(4)]
    for folder in folders:
        folder.mkdir()
        for name in ("grey", "white"):
            values = random.random((11, 29, 11), "f").repeat(11, 0).repeat(5, 1).repeat(11, 2)
            Volume(values, np.eye(4)).save(folder / f"{name}.nii.gz")
    (table := scan_table([0, 1, 0, 1]).assign(folder=list(map(str, folders)))).to_pickle(tmp_path / "rows")
    released = os.environ | {"PYTHONPATH": f"{tmp_path}/first/src:{tmp_path}/first/tests"}
    subprocess.run([sys.executable, "-c", FIT_A_CNN, model], cwd=tmp_path, env=released, check=True)
    then = np.load(tmp_path / "scores.npy")
    assert np.ptp(then[:, 1]) > 1e-4
    now = _cnn.predict(load_model(tmp_path / "model.npz"), Items(table, {}), "cpu")
    np.testing.assert_allclose(now.arrays["x"], then, atol=1e-6)


def test_processed_scans_are_kept(tmp_path):
    write_heads(work := tmp_path / "work", 1)
    study = {"analysis": "imaging", "format": "bids", "path": "my scans", "preset": "quick", "freesurfer": "fs"}
    configure(work, s=study | {"toolchain": {"maps": "external"}})
    run_release("0.2", work, env=programs.install(work / "bin"))
    scans = checksums(work / "results/s/scans")
    assert {"ingest_scan", "track_fibres"} <= set(planned(work))
    pdbio(work, "keep", "list_files")
    assert not {"ingest_scan", "adopt_parcellation", "correct_diffusion", "track_fibres"} & set(planned(work))
    snakemake(work, "--cores", "2")
    assert checksums(work / "results/s/scans") == scans
    assert versions_behind(work, "connectomes.tsv")["track_fibres"] == "0.2.0"

    pdbio(work, "clean")
    assert planned(work) == {}
    assert not (work / "results/s/scans/sub-00/corrected").exists()
    assert set(planned(work, "--forcerun", "list_files")).isdisjoint({"ingest_scan", "track_fibres"})
