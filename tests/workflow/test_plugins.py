"""A user's own model and format, each in one file. The examples are those of the manual."""

import json
import os
import re
import shutil

import numpy as np
import pytest

from pdbio.errors import InputError
from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.storage._result_tables import read_tsv
from pdbio.workflow.configuration._config import resolve
from support.workflow import ROOT, SMALL, configure, planned, snakemake

EXAMPLES = dict(re.findall(r"```python\n# (\w+\.py)\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL))
PLUGINS = {"plugins": sorted(EXAMPLES)}
OWN = {"preset": "quick", "folds": 2, "models": ["centroids"]}
STUDIES = {
    "s": SMALL | OWN | {"format": "logger", "sites": ["ankle"], "centroids": {"temperature": 5}},
    "screening": OWN | {"analysis": "screening", "format": "mpower", "simulate": {"people": 20, "seconds": 12}},
    "activity": OWN | {"analysis": "activity", "format": "uci_har", "simulate": {"people": 6, "seconds": 90}},
}
TARGETS = ["results/s/report.html", "results/s/models", "results/screening/metrics.tsv", "results/activity/metrics.tsv"]


def write_loggers_files(folder):
    write_freezing_cohort("daphnet", 4, 90, [1], folder / "daphnet")
    (folder / "data").mkdir()
    rows = ["subject\trecord\tsite\tpath", "S01\t2\tankle\tcut.bin"]
    for path in sorted((folder / "daphnet").glob("S*R01.txt")):
        values = np.loadtxt(path)
        samples = np.rec.fromarrays([*values[:, :4].T, values[:, -1] == 2], "<u4,<i2,<i2,<i2,u1")
        (folder / f"data/{path.stem}.bin").write_bytes(samples.tobytes())
        rows.append(f"{path.stem[:3]}\t1\tankle\t{path.stem}.bin")
    (folder / "data/cut.bin").write_bytes(samples.tobytes()[:-1])
    (folder / "data/recordings.tsv").write_text("\n".join(rows))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    write_loggers_files(folder := tmp_path_factory.mktemp("plugins"))
    for name, text in EXAMPLES.items():
        (folder / name).write_text(text)
    configure(folder, PLUGINS, **STUDIES)
    snakemake(folder, "--cores", "2", *TARGETS)
    return folder


@pytest.fixture
def moved(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


@pytest.mark.parametrize(("study", "metric", "chance"), [("s", "auroc", 0.5), ("activity", "accuracy", 1 / 6)])
def test_the_model_learns_what_was_planted(finished, study, metric, chance):
    metrics = read_tsv(finished / f"results/{study}/metrics.tsv")
    assert metrics.query("model == 'centroids' and metric == @metric")["value"].iloc[0] > chance + 0.25


def test_in_screening_it_scores_each_person_once(finished):
    predictions = read_tsv(finished / "results/screening/predictions.tsv")
    assert predictions["subject"].is_unique
    assert predictions["p_case"].nunique() > 10


def test_the_format_is_checked_like_any_other_and_a_bad_file_is_listed(finished):
    signals = read_tsv(finished / "results/s/signals.tsv")
    assert signals["rate_hz"].dropna().astype(float).tolist() == pytest.approx([64] * 4, abs=0.01)
    assert any("cut.bin" in line and "logger" in line for line in (finished / "results/s/exclusions.tsv").open())
    assert "the authors' own" in (finished / "results/s/methods.txt").read_text()


@pytest.mark.parametrize(("name", "reads", "fits"), [("centroids.py", 0, 3 + 2 + 2), ("logger.py", 4, 3)])
def test_a_plugins_code_counts_for_reruns_and_its_comments_do_not(moved, name, reads, fits):
    (moved / name).write_text("# A comment.\n" + EXAMPLES[name])
    assert planned(moved, *TARGETS) == {}
    (moved / name).write_text(EXAMPLES[name] + "\nnp.seterr(all='ignore')\n")
    jobs = planned(moved, *TARGETS)
    assert (jobs["read_recordings"], jobs["fit_model"], jobs["describe_records"]) == (reads, fits, 0)


def test_an_entry_point_serves_as_well_and_the_stored_model_can_be_lent(moved, tmp_path):
    (installed := tmp_path / "site/lab-1.0.dist-info").mkdir(parents=True)
    (installed / "METADATA").write_text("Name: lab\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text("[pdbio.plugins]\ncentroids = lab.nearest\n")
    (tmp_path / "site/lab").mkdir()
    (tmp_path / "site/lab/__init__.py").touch()
    (moved / "centroids.py").rename(tmp_path / "site/lab/nearest.py")
    shutil.copytree(moved / "results/s/models", moved / "lent")
    configure(moved, other=SMALL | {"path": "daphnet", "sites": ["ankle"], "model_from": "lent"})
    assert "needs the plugin centroids" in snakemake(moved, "--dry-run", succeeds=False)

    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    snakemake(moved, "--cores", "2", "results/other/metrics.tsv", env=env)
    assert read_tsv(moved / "results/other/metrics.tsv").query("metric == 'auroc'")["value"].iloc[0] > 0.75
    assert "centroids" in json.loads((moved / "lent/index.json").read_text())["offered"]


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "mine.py: no such file"), ("def fit(): ...", "has no function predict"), ("def fit(", "not valid Python")],
)
def test_a_mistake_is_named_before_any_job(tmp_path, text, message):
    if text:
        (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=message):
        resolve({"plugins": ["mine.py"], "studies": {"s": SMALL | {"models": ["mine"]}}}, ROOT / "config", [tmp_path])
