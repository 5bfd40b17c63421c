"""Work that the first release finished, under today's code."""

import json
import subprocess

import pandas as pd
import pytest
import yaml

from pdbio._tsv import read_tsv
from pdbio.simulate._imaging_files import write_cohort
from support import programs
from support.imaging import write_heads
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


def test_its_cnns_on_maps_score_a_new_head_as_they_did(tmp_path, run_first_release):
    """From the T1 on, since the processing has changed too. The weights are too large to keep among the tests."""
    write_cohort("bids", 4, [1], tmp_path / "training/data", diffusion=False)
    study = {"analysis": "imaging", "format": "bids", "preset": "quick", "label": {"column": "group", "case": ["PD"]}}
    cnn = {"pretrained": [False], "training": {"max_epochs": 2}}
    configure(tmp_path / "training", s=study | {"path": "data", "models": ["shufflenet", "model2"], "cnn": cnn})
    run_first_release(tmp_path / "training", "results/s/models")
    write_cohort("bids", 1, [2], tmp_path / "new", diffusion=False)
    lent = {"path": str(tmp_path / "new"), "model_from": str(tmp_path / "training/results/s/models")}
    for name, run in (("then", run_first_release), ("now", lambda *words: snakemake(*words, "--cores", "2"))):
        configure(tmp_path / name, s=study | lent)
        run(tmp_path / name, "results/s/predictions.tsv")
    then, now = (read_tsv(tmp_path / name / "results/s/predictions.tsv") for name in ("then", "now"))
    assert (len(then), then["p_case"].between(0.01, 0.99).any()) == (2, True)
    pd.testing.assert_frame_equal(now[then.columns], then, atol=1e-4)


def test_a_copy_of_the_first_slurm_profile_plans_every_analysis(tmp_path, run_first_release):
    bids_placeholders(tmp_path / "bids", 2)
    outside = {"analysis": "imaging", "format": "bids", "path": "bids", "toolchain": "external"}
    configure(tmp_path, **yaml.safe_load((ROOT / "config/demo.yaml").read_text())["studies"], outside=outside)
    jobs = planned(tmp_path, "--profile", tmp_path / "first/profiles/slurm")
    assert (jobs["write_report"], jobs["toolkit_track"]) == (8, 2)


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
