"""Work that the first release finished, under today's code."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import yaml

from pdbio.imaging._volume import Volume
from pdbio.imaging.models import _cnn
from pdbio.learning._items import Items
from pdbio.learning._model import load_model
from support import programs
from support.imaging import scan_table, write_heads
from support.placeholders import bids_placeholders
from support.workflow import ROOT, SMALL, checksums, configure, pdbio, planned, slow, small_study, snakemake

FIRST_RELEASE = "8fdb4a3cd82cb6693a943d824a3356b7e3b83f40"
pytestmark = slow


@pytest.fixture
def run_first_release(tmp_path):
    archive = subprocess.run(["git", "-C", ROOT, "archive", FIRST_RELEASE], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history of the first release")
    (first := tmp_path / "first").mkdir()
    subprocess.run(["tar", "-x", "-C", first], input=archive.stdout, check=True)
    return lambda folder, *words, **more: snakemake(folder, "-s", first / "Snakefile", "-c", "2", *words, **more)


def versions_behind(folder, result):
    record = json.loads((folder / "results/s/provenance.json").read_text())
    return {
        rule: record["software"][name]["pdbio"] for name, rules in record["made_by"][result].items() for rule in rules
    }


def test_fitted_models_are_kept_and_scored_by_todays_code(tmp_path, run_first_release):
    run_first_release(work := small_study(tmp_path / "work", models=["recommended", "freeze_index"]))
    fits = checksums(work / "results/s/work/fits")
    assert planned(work)["fit_model"] == 6
    assert "s: fit_model: kept 6 jobs" in pdbio(work, "keep", "fit_model", "--cores", "2")
    assert "fit_model" not in planned(work)
    snakemake(work, "--cores", "2")
    assert checksums(work / "results/s/work/fits") == fits
    versions = versions_behind(work, "metrics.tsv")
    assert versions["fit_model"] == "0.1.0" != versions["score_freezing"]
    snakemake(work, "--cores", "2", "--forcerun", "store_models")
    index = json.loads((work / "results/s/models/index.json").read_text())
    assert [recipe["kind"] for recipe in index["recipes"]] == ["recommended", "freeze_index"]

    configure(work, s=SMALL | {"models": ["recommended", "freeze_index"], "recommended": {"rounds": 5}})
    assert planned(work)["fit_model"] == 3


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
@pytest.mark.usefixtures("run_first_release")
def test_its_cnns_on_maps_give_the_same_scores(model, tmp_path):
    """Their weights are too large to keep in tests/stored."""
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


def test_a_copy_of_the_first_slurm_profile_plans_every_analysis(tmp_path, run_first_release):
    bids_placeholders(tmp_path / "bids", 2)
    outside = {"analysis": "imaging", "format": "bids", "path": "bids", "toolchain": "external"}
    configure(tmp_path, **yaml.safe_load((ROOT / "config/demo.yaml").read_text())["studies"], outside=outside)
    jobs = planned(tmp_path, "--profile", tmp_path / "first/profiles/slurm")
    assert (jobs["write_report"], jobs["toolkit_track"]) == (9, 2)


def test_processed_scans_are_kept(tmp_path, run_first_release):
    write_heads(work := tmp_path / "work", 1)
    study = {"analysis": "imaging", "format": "bids", "path": "my scans", "preset": "quick", "freesurfer": "fs"}
    configure(work, s=study | {"toolchain": {"maps": "external"}})
    run_first_release(work, env=programs.install(work / "bin"))
    scans = checksums(work / "results/s/scans")
    assert {"ingest_scan", "track_fibres"} <= set(planned(work))
    pdbio(work, "keep", "list_files")
    assert not {"ingest_scan", "adopt_parcellation", "correct_diffusion", "track_fibres"} & set(planned(work))
    snakemake(work, "--cores", "2")
    now = checksums(work / "results/s/scans")
    assert {name: now[name] for name in now if "/measured/" not in name} == scans  # that folder is for regions.tsv
    assert versions_behind(work, "connectomes.tsv")["track_fibres"] == "0.1.0"

    pdbio(work, "clean")
    assert planned(work) == {}
    assert not (work / "results/s/scans/sub-00/corrected").exists()
    assert set(planned(work, "--forcerun", "list_files")).isdisjoint({"ingest_scan", "track_fibres"})
