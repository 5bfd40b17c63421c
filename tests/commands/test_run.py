import shutil
import signal
import subprocess
import sys

import pytest

from pdbio.commands._cli import main
from support.workflow import SMALL, configure, pdbio, small_study, wait_for

STUDY = SMALL | {"models": ["freeze_index"]}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = small_study(tmp_path_factory.mktemp("run"), **STUDY)
    (folder / "data/S05R01.txt").write_text("no numbers here\n")
    return folder, pdbio(folder, "run")


def test_a_run_ends_with_its_result_and_keeps_snakemakes_lines_in_a_file(finished):
    folder, said = finished
    parts = ["jobs done", "Verdict: ", "AUROC", "false alarms an hour", "not for results", "S05R01.txt", "report.html"]
    assert sorted(parts, key=said.index) == parts
    assert len([line for line in said.splitlines() if "jobs done" not in line]) < 30
    assert ("jobid" in said, "rule fit_model" in (folder / "logs/pdbio.log").read_text()) == (False, True)


def test_a_second_run_says_the_result_again_and_keeps_the_log(finished):
    folder, _ = finished
    log = (folder / "logs/pdbio.log").read_text()
    said = pdbio(folder, "run")
    assert ("Verdict: " in said, "up to date" in said, (folder / "logs/pdbio.log").read_text()) == (True, True, log)
    assert "Verdict" not in pdbio(folder, "run", "results/s/metrics.tsv")


def test_what_snakemake_is_asked_to_print_comes_through(finished):
    folder, _ = finished
    assert "digraph snakemake_dag" in pdbio(folder, "run", "--rulegraph")
    assert "Nothing to be done" in pdbio(folder, "run", "--full-log")
    assert "Unlocked" in pdbio(folder, "run", "--unlock")


def test_a_failure_starts_with_its_cause(finished, tmp_path):
    shutil.copytree(finished[0] / "data", tmp_path / "data")
    configure(tmp_path, s=STUDY | {"modles": []})
    assert pdbio(tmp_path, "run", succeeds=False).startswith("pdbio: error: study s")
    configure(tmp_path, s=STUDY | {"units": {"acc": "g"}})
    lines = [line for line in pdbio(tmp_path, "run", succeeds=False).splitlines() if "jobs done" not in line]
    assert (lines[0].startswith("pdbio: error: study s"), lines[-1]) == (True, "The full log is logs/pdbio.log.")
    assert len(lines) < 10


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_says_so_and_blames_no_job(tmp_path, number):
    small_study(tmp_path, **STUDY)
    words = [
        sys.executable,
        "-c",
        "import sys, pdbio.commands._cli; sys.exit(pdbio.commands._cli.main())",
        "run",
        "--configfile=study.yaml",
    ]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
        wait_for((tmp_path / "logs/pdbio.log").exists)
        run.send_signal(number)
        cause, kept = [line for line in run.stderr if "jobs done" not in line]
    assert (run.returncode > 0, cause, "goes on from there" in kept) == (True, "The run was interrupted.\n", True)


def test_help_and_a_wrong_option_fit_on_a_screen(capsys):
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    said = capsys.readouterr().out
    assert (said.startswith("usage: pdbio run"), len(said.splitlines()) <= 24) == (True, True)
    assert main(["run", "--coers", "2"]) == 1
    assert capsys.readouterr().err.count("\n") == 1
