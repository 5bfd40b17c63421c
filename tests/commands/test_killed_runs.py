"""After a killed run, `pdbio run` frees the folder, but only where it is sure that nothing is at work."""

import contextlib
import os
import signal
import subprocess

import pytest

from pdbio.workflow.jobs._owner import free_after_killed_run
from support.workflow import checksums, command, pdbio, small_study, start_pdbio, wait_for

TARGET = "results/s/work/fits/waiting/final.model.npz"
WAITING_MODEL = """
import time
from pathlib import Path

import numpy as np

def fit(x, y, subjects, settings, seed):
    Path("fitting").touch()
    while not Path("go").exists():
        time.sleep(0.1)
    return {"mean": np.mean(x, axis=0)}

def predict(model, x): ...
"""


@pytest.fixture
def held_run(tmp_path):
    """Plain Snakemake, in a job that waits for the file `go`."""
    small_study(tmp_path, people=3, models=["waiting"])
    (tmp_path / "waiting.py").write_text(WAITING_MODEL)
    with (tmp_path / "study.yaml").open("a") as file:
        file.write("plugins: [waiting.py]\n")
    with (tmp_path / "output").open("w") as output:
        words = command(tmp_path, TARGET, "--cores", "2")
        run = subprocess.Popen(words, cwd=tmp_path, start_new_session=True, stdout=output, stderr=output)
    try:
        wait_for(lambda: (tmp_path / "fitting").exists() or run.poll() is not None)
        assert run.poll() is None, (tmp_path / "output").read_text()
        yield run
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        run.wait()


def test_a_lock_stays_while_its_run_may_be_alive_and_goes_once_it_is_dead(held_run, tmp_path, monkeypatch):
    locks = checksums(folder := tmp_path / ".snakemake/locks")
    assert "another run is at work" in pdbio(tmp_path, "run", TARGET, succeeds=False)
    assert checksums(folder) == locks != {}

    os.killpg(held_run.pid, signal.SIGKILL)
    held_run.wait()
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("socket.gethostname", lambda: "another-host")
        free_after_killed_run(tmp_path)
    assert checksums(folder) == locks

    claimed = (lock := folder / "0.output.lock").stat().st_mtime_ns
    lock.touch()  # as if a later run had locked the folder, and left no claim
    free_after_killed_run(tmp_path)
    assert checksums(folder) == locks
    os.utime(lock, ns=(claimed, claimed))

    (tmp_path / "go").touch()
    (tmp_path / TARGET).write_text("written, but never reported as finished")
    said = pdbio(tmp_path, "run", TARGET)
    assert "The last run here was killed" in said
    assert "1 job took" in said
    assert (tmp_path / TARGET).read_bytes().startswith(b"PK")


def test_jobs_that_outlive_their_run_are_waited_for(held_run, tmp_path):
    held_run.kill()
    held_run.wait()
    with start_pdbio(tmp_path, "run", TARGET) as again:
        try:
            assert again.stdout.readline().startswith("Waiting for the jobs that a killed run left")
            with pytest.raises(subprocess.TimeoutExpired):
                again.wait(2)
            assert len(list(tmp_path.glob(".snakemake/locks/*"))) == 2
        finally:
            (tmp_path / "go").touch()
        said = again.stdout.read()
    assert again.returncode == 0, said
    assert f"Made {TARGET}" in said
