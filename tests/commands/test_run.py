import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import termios
from contextlib import suppress

import pytest

from pdbio.commands._cli import main
from pdbio.commands._outcome import outcome_lines
from support.workflow import SMALL, configure, pdbio, small_study, wait_for

STUDY = SMALL | {"models": ["freeze_index"]}
RUN = [
    sys.executable,
    "-c",
    "import sys, pdbio.commands; sys.exit(pdbio.commands.main())",
    "run",
    "--configfile=study.yaml",
]
KILLED_MODEL = """
import os

def fit(x, y, subjects, settings, seed):
    os.kill(os.getpid(), 9)

def predict(model, x): ...
"""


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


def test_many_studies_end_in_three_lines_each(finished, tmp_path):
    names = [f"study{number}" for number in range(8)]
    verdict = json.loads((finished[0] / "results/s/verdict.json").read_text())
    for name in names:
        (results := tmp_path / "results" / name).mkdir(parents=True)
        shutil.copy(finished[0] / "results/s/exclusions.tsv", results)
        (results / "verdict.json").write_text(json.dumps(verdict | {"study": name, "simulated": True}))
    configure(tmp_path, **dict.fromkeys(names, STUDY))
    lines = outcome_lines(tmp_path, [tmp_path / "study.yaml"], {}, [])
    assert len(lines) == 3 * len(names) + 4
    assert re.fullmatch(r"study0 \(freezing\) simulated, \d warnings?, \d left out or noted", lines[1])
    assert lines[2] == f"  Verdict: {verdict['text']}"
    assert "AUROC" in lines[3]
    one_study = outcome_lines(tmp_path, [tmp_path / "study.yaml"], {}, ["results/study3/report.html"])
    assert "false alarms an hour" in " ".join(one_study)


def test_a_study_ends_in_a_few_lines_and_only_a_warning_is_marked(finished, tmp_path):
    shutil.copytree(finished[0] / "results", tmp_path / "results")
    configure(tmp_path, s=STUDY)
    path = tmp_path / "results/s/verdict.json"
    findings, warnings = [f"Good news {at}." for at in range(9)], [f"Bad news {at}." for at in range(9)]
    path.write_text(json.dumps(json.loads(path.read_text()) | {"findings": findings, "warnings": warnings}))
    lines = list(filter(None, outcome_lines(tmp_path, [tmp_path / "study.yaml"], {}, [])))
    assert len(lines) <= 8
    assert ("9 warnings" in lines[0], "  - Good news 0." in lines) == (True, True)
    assert [line for line in lines if "!" in line] == ["  ! Bad news 0."]


def test_a_terminal_gets_a_bar_and_another_directory_gets_the_log(tmp_path):
    small_study(tmp_path, people=3, **STUDY | {"path": str(tmp_path / "data")})
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    words = [*RUN, "--directory", "there", "results/s/splits.tsv"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=theirs, stderr=theirs) as run:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert run.returncode == 0, shown
    assert re.search(r"\r\|.{24}\| \d of \d jobs done, \d+ s, read recordings", shown.decode())
    assert "Made there/results/s/splits.tsv." in shown.decode()
    assert "rule split_people" in (tmp_path / "there/logs/pdbio.log").read_text()
    assert not (tmp_path / "logs").exists()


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


def test_a_failure_before_any_job_is_said_alone(tmp_path):
    configure(tmp_path, s=STUDY)
    assert re.fullmatch(r"pdbio: error: study s: data: no such folder.*\n", pdbio(tmp_path, "run", succeeds=False))
    said = pdbio(tmp_path, "run", "no/such.tsv", succeeds=False)
    assert said.startswith("MissingRuleException:\nNo rule to produce no/such.tsv")
    assert list((tmp_path / "logs").iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a job has no parent of ours that could tell")
def test_a_killed_job_is_named_as_such(tmp_path):
    small_study(tmp_path, people=3)
    configure(tmp_path, {"plugins": ["killed.py"]}, s=SMALL | {"models": ["killed"]})
    (tmp_path / "killed.py").write_text(KILLED_MODEL)
    said = pdbio(tmp_path, "run", "results/s/work/fits/killed/final.model.npz", succeeds=False)
    cause, log, *_ = [line for line in said.splitlines() if "jobs done" not in line]
    assert cause == "pdbio: error: study s: the job was killed, perhaps for lack of memory"
    assert log == "The failed job's log is logs/s/fit_model/killed/final.log."


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_says_so_and_blames_no_job(tmp_path, number):
    small_study(tmp_path, **STUDY)
    with subprocess.Popen(RUN, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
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
