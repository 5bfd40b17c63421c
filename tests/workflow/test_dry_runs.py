"""The whole DAG for each preset and way of running, on placeholder files."""

import os
import re
import subprocess
import sys

import pytest

from pdbio.workflow._screening_models import MODELS
from support.workflow import ROOT, SMALL, checksums, command, configure, copy_checkout, planned, snakemake

EVERY_MODEL = ["recommended", "freeze_index", "causal", *(f"m{number}" for number in range(1, 10))]


@pytest.fixture
def placeholders(tmp_path):
    for name in [f"data/S{number:02}R01.txt" for number in range(1, 11)] + ["opal/a.h5", "opal/b.csv"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    return tmp_path


def screening_placeholders(data):
    """Only the tables: planning opens no signal."""
    tables = {
        "pads/recordings.csv": ("subject,record,segment,site,path", "{0},1,rest,left_wrist,{0}.csv"),
        "pads/participants.csv": ("subject,diagnosis", "{0},{1}"),
        "mpower/walking.csv": ("recordId,healthCode,deviceMotion_walking_rest.json.items", "{0},{0},{0}"),
        "mpower/demographics.csv": ("healthCode,professional-diagnosis", "{0},{2}"),
    }
    for name, (header, row) in tables.items():
        (data / name).parent.mkdir(exist_ok=True, parents=True)
        rows = [row.format(number, ("control", "pd")[number % 2], number % 2) for number in range(12)]
        (data / name).write_text("\n".join([header, *rows]))


@pytest.mark.parametrize(
    ("preset", "fits", "reseeds", "walk_sets"), [("quick", 4, 2, 1), ("standard", 6, 2, 1), ("paper", 6, 5, 3)]
)
def test_each_preset_plans_every_screening_model(tmp_path, preset, fits, reseeds, walk_sets):
    screening_placeholders(tmp_path)
    configure(
        tmp_path,
        s={"analysis": "screening", "format": "mpower", "path": "mpower", "preset": preset, "models": list(MODELS)},
    )
    jobs = planned(tmp_path, "--profile", ROOT / "slurm")
    assert (jobs["fit_network"], jobs["fit_model"]) == (fits * (2 + 3 * reseeds), fits * (5 + 2 * walk_sets))


@pytest.mark.parametrize(("preset", "folds", "variants"), [("quick", 3 + 2, 1), ("standard", 15, 1), ("paper", 15, 9)])
def test_each_preset_plans_every_job_and_writes_nothing(placeholders, preset, folds, variants):
    study = {"analysis": "freezing", "preset": preset}
    configure(
        placeholders,
        s=study | {"format": "daphnet", "path": "data", "models": EVERY_MODEL, "protocols": ["by_person", "paper"]},
        opal=study | {"format": "apdm", "path": "opal", "model_from": "s"},
    )
    before = checksums(placeholders)
    jobs = planned(placeholders)
    assert jobs["fit_network"] == 7 * variants * (folds + 1)
    assert (jobs["apply_network"], jobs["read_recordings"], jobs["write_report"]) == (7 * variants, 12, 2)
    assert {name: sha for name, sha in checksums(placeholders).items() if ".snakemake" not in name} == before


@pytest.mark.parametrize("arguments", [["--profile", "slurm"], ["--profile", "cloud"], ["--cores", "96"]])
def test_each_way_of_running_works_as_typed_in_a_checkout(tmp_path, arguments):
    assert planned(copy_checkout(tmp_path / "José's checkout"), *arguments)["write_report"] == 6


@pytest.mark.parametrize("example", sorted((ROOT / "config" / "examples").iterdir()), ids=lambda path: path.stem)
def test_the_examples_plan(tmp_path, example):
    (clinic := tmp_path / "data" / "stanford-fog").mkdir(parents=True)
    (clinic / "recordings.tsv").write_text("subject\trecord\tsite\tpath\na\t1\ttrunk\ta.tsv\n")
    screening_placeholders(tmp_path / "data")
    for number in range(4):
        for name in (
            f"ppmi/PPMI/{number}/{kind}/2020-01-01_10_00_00.0/I{number}{len(kind)}/a.dcm" for kind in ("MPRAGE", "DTI")
        ):
            (tmp_path / "data" / name).parent.mkdir(parents=True)
            (tmp_path / "data" / name).touch()
    (ixi := tmp_path / "data/ixi/sub-1/anat").mkdir(parents=True)
    (ixi / "sub-1_T1w.nii").touch()
    jobs = planned(tmp_path, "--configfile", example)
    assert jobs["download"] == ("download: true" in example.read_text())
    assert jobs["write_report"] >= 1


def test_only_networks_ask_for_a_gpu_and_only_when_told(placeholders):
    study = SMALL | {"models": ["m1", "recommended"]}
    configure(placeholders, plain=study, fast=study | {"device": "cuda"})
    jobs = snakemake(placeholders, "--dry-run").split("rule ")
    asking = {(job.partition(":")[0], re.search(r"study=(\w+)", job)[1]) for job in jobs if "gpu=1" in job}
    assert asking == {("fit_network", "fast")}


def test_parsing_imports_nothing_heavy(tmp_path):
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = set(re.findall(r"^import time:.*\| +(\w+)$", snakemake(tmp_path, "--dry-run", env=env), re.MULTILINE))
    assert "snakemake" in imported
    assert not imported & {
        "torch",
        "lightgbm",
        "sklearn",
        "scipy",
        "matplotlib",
        "h5py",
        "numba",
        "optuna",
        "nibabel",
        "ants",
        "dipy",
    }


def test_a_mistake_ends_in_one_line(tmp_path):
    configure(tmp_path, s=SMALL | {"sitse": ["ankle"]})
    done = subprocess.run(command(tmp_path, "--dry-run"), cwd=tmp_path, capture_output=True, text=True)
    lines = [line for line in (done.stdout + done.stderr).splitlines() if "profile" not in line]
    assert (done.returncode, lines) == (1, ["pdbio: error: study s: unknown key 'sitse'; the nearest is 'sites'"])


def test_the_manuals_rule_graph_has_every_rule_of_the_demo(tmp_path):
    graph = subprocess.run(
        [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--rulegraph"], cwd=tmp_path, capture_output=True
    )
    rules = set(re.findall(r'label = "(\w+)"', graph.stdout.decode()))
    assert rules == set(re.findall(r">(\w+)</text>", (ROOT / "docs" / "rules.svg").read_text()))
