"""A job that starts as a fork behaves as one that starts by itself."""

import os
import sys
from pathlib import Path

import pytest

from pdbio.workflow.jobs import _warm
from pdbio.workflow.jobs._commands import JOB_SCRIPT
from support.steps import run_step, start_step
from support.workflow import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs start warm only on Linux")
SAY_IF_WARM = "made.write_text(str(IMPORTED_BY != os.getpid()))"


@pytest.fixture
def servers(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PDBIO_WARM_FOLDER", "")  # so that it is taken away again
    monkeypatch.setattr(_warm, "_servers", started := [])
    _warm.start_servers(JOB_SCRIPT, wanted=True)
    yield started
    for server in started:
        server.communicate(timeout=30)


def was_warm(folder, **options):
    assert run_step(folder, SAY_IF_WARM, **options) == 0
    return (folder / "made.txt").read_text() == "True"


def test_only_jobs_of_one_thread_without_a_gpu_are_forked(servers, tmp_path):
    assert [was_warm(tmp_path), was_warm(tmp_path, threads=2), was_warm(tmp_path, device="cuda")] == [
        True,
        False,
        False,
    ]


def test_a_job_has_its_own_streams_and_variables_and_leaves_nothing_to_the_next(servers, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    body = "import tempfile; print(tempfile.gettempdir(), hasattr(os, 'left')); os.left = 1; made.touch()"
    for folder in (scratch, tmp_path):
        with start_step(tmp_path, body, env={"TMPDIR": str(folder)}) as job:
            assert job.stdout.read() == f"{folder} False\n"


@pytest.mark.parametrize(("ending", "status"), [("1 / 0", 1), ("exit(3)", 3), ("os.kill(os.getpid(), 9)", 137)])
def test_a_failure_reaches_snakemake_and_the_server_goes_on(servers, tmp_path, ending, status):
    assert run_step(tmp_path, f"made.write_text('half'); {ending}") == status
    assert not (tmp_path / "made.txt").exists()
    assert was_warm(tmp_path)


def test_killing_the_command_ends_its_job(servers, tmp_path):
    with start_step(tmp_path, "made.touch(); print('working', flush=True); time.sleep(600)") as job:
        assert job.stdout.readline() == "working\n"
        job.kill()
        wait_for(lambda: not list(tmp_path.glob("*made*")), 30)
        assert job.stdout.read() == ""


def test_without_its_server_a_job_runs_by_itself(servers, tmp_path):
    servers[-1].kill()
    assert not was_warm(tmp_path)


def test_servers_end_with_snakemake_and_leave_no_file(servers):
    folder = Path(os.environ["PDBIO_WARM_FOLDER"])
    assert folder.stat().st_mode & 0o077 == 0
    for server in servers:
        server.stdin.close()
    assert [server.wait(30) for server in servers] == [0] * 3
    servers.clear()
    assert not folder.exists()
