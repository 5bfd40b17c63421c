"""pdbio rests on private parts of Snakemake. All other tests use the lock's release, which is the newest accepted."""

import ast
import re
import sys
import tomllib

import pytest
import snakemake

from pdbio.workflow.jobs._snakemake import NEWEST, OLDEST, require_tried_snakemake
from support.installs import needs_installs, run
from support.workflow import ROOT, SMALL, configure, pdbio, small_study
from support.workflow import snakemake as run_snakemake

STUDY = SMALL | {"models": ["freeze_index"]}


def test_pip_accepts_the_same_releases_and_the_lock_has_the_newest():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert f"snakemake>={OLDEST[0]}.{OLDEST[1]},<{NEWEST[0]}.{NEWEST[1] + 1}" in dependencies
    assert f"\nsnakemake=={NEWEST[0]}.{NEWEST[1]}." in (ROOT / "requirements.lock").read_text()


@pytest.mark.parametrize("version", [f"{OLDEST[0]}.{OLDEST[1] - 1}.2", f"{NEWEST[0]}.{NEWEST[1] + 1}.0", "10.0.0rc1"])
def test_another_release_is_refused_with_the_command_that_mends_it(monkeypatch, version):
    monkeypatch.setattr(snakemake, "__version__", version)
    with pytest.raises(SystemExit, match=rf"needs Snakemake .* and this is {re.escape(version)}; run .* pip install"):
        require_tried_snakemake()


def test_only_the_adapter_touches_private_attributes_of_other_objects():
    def touches(path):
        attributes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Attribute)]
        return any(
            re.match("_[a-z]", node.attr) and ast.unparse(node.value) not in ("self", "os") for node in attributes
        )

    modules = [path for name in ("jobs", "reruns") for path in (ROOT / "src/pdbio/workflow" / name).glob("*.py")]
    assert [path.name for path in modules if touches(path)] == ["_snakemake.py"]


def use_release(version, folder, monkeypatch):
    """In front of the installed one, for the processes that a test starts."""
    install = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable, "--target", folder]
    run(*install, f"snakemake=={version}")
    monkeypatch.setenv("PYTHONPATH", str(folder))


@needs_installs
def test_the_oldest_release_runs_explains_and_keeps(tmp_path, monkeypatch):
    work = small_study(tmp_path / "work", **STUDY)
    with monkeypatch.context() as oldest:
        use_release(f"{OLDEST[0]}.{OLDEST[1]}.0", tmp_path / "oldest", oldest)
        assert "Made results/s/metrics.tsv" in pdbio(work, "run", "results/s/metrics.tsv")
        assert pdbio(work, "why", "results/s/metrics.tsv").endswith("Nothing would run.\n")
        configure(work, s=STUDY | {"bootstrap_resamples": 7})
        said = pdbio(work, "why", "results/s/metrics.tsv")
        assert re.search(r"s: score_freezing, 1 job\n.* was \d+, and is 7\n1 job would run", said)
        assert "score_freezing: 1 job not kept" in pdbio(work, "keep", "all")
    assert pdbio(work, "why", "results/s/metrics.tsv").endswith(said[said.index("s: score_freezing") :])


@needs_installs
def test_an_older_release_gets_the_message_and_no_traceback(tmp_path, monkeypatch):
    work = small_study(tmp_path / "work", **STUDY)
    use_release("9.16.3", tmp_path / "older", monkeypatch)  # it lacks a class that pdbio changes
    for said in (pdbio(work, command, succeeds=False) for command in ("run", "why")):
        assert re.fullmatch(r"pdbio: error: pdbio needs Snakemake .* and this is 9\.16\.3; .*\n", said)
    assert "and this is 9.16.3" in run_snakemake(work, "--dry-run", succeeds=False)
