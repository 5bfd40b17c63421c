import json
import os
import re
import signal
import subprocess

import pytest

from pdbio.workflow.jobs._job import THREAD_VARIABLES
from support.steps import run_step, start_step
from support.workflow import checksums, command, planned, slow, small_study, snakemake, wait_for

LONG_NETWORK = {"models": ["m6"], "thesis": {"bilstm": {"training": {"max_epochs": 150, "patience_epochs": 150}}}}
TARGET = "results/s/predictions.tsv"


@slow
def test_after_kill_9_training_resumes_and_ends_as_an_unbroken_run(tmp_path):
    unbroken, broken = (small_study(tmp_path / name, **LONG_NETWORK) for name in ("unbroken", "broken"))
    snakemake(unbroken, "--cores", "2", TARGET)

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    run = subprocess.Popen(command(broken, "--cores", "2", TARGET), cwd=broken, start_new_session=True, **quiet)
    try:
        wait_for(lambda: list(broken.glob("results/s/work/networks/*/.*.resume/*/checkpoint.pt")))
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()
    assert not (broken / TARGET).exists()

    snakemake(broken, "--unlock")
    snakemake(broken, "--cores", "2", TARGET)
    assert checksums(broken / "results") == checksums(unbroken / "results")
    assert any("resuming after epoch" in log.read_text() for log in broken.glob("logs/s/fit_network/*/*.log"))
    assert planned(broken, TARGET) == {}


def test_a_half_written_file_never_has_the_outputs_name(tmp_path):
    assert run_step(tmp_path, "made.write_text('half'); os.kill(os.getpid(), 9)") == -9
    assert not (tmp_path / "made.txt").exists()
    assert run_step(tmp_path, "made.write_text('half'); 1 / 0") == 1
    assert list(tmp_path.glob("*made*")) == []
    assert "ZeroDivisionError" in (tmp_path / "log").read_text()


def test_libraries_obey_the_jobs_threads(tmp_path):
    pools = "[torch.get_num_threads()] + [pool['num_threads'] for pool in threadpoolctl.threadpool_info()]"
    variables = f"[int(os.environ[name]) for name in {THREAD_VARIABLES}]"
    body = f"import lightgbm, threadpoolctl, torch; made.write_text(str({pools} + {variables}))"
    threads = min(2, len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else 1  # the tests' own is 1
    assert run_step(tmp_path, body, threads) == 0
    assert set(json.loads((tmp_path / "made.txt").read_text())) == {threads}


def test_jobs_spread_over_the_gpus_and_a_killed_job_frees_its_own(tmp_path):
    def start():
        body = "print(os.environ['CUDA_VISIBLE_DEVICES'], flush=True); time.sleep(600)"
        jobs.append(start_step(tmp_path, body, env={"CUDA_VISIBLE_DEVICES": "2,5"}, device="cuda"))
        return jobs[-1].stdout.readline().strip()

    jobs = []
    try:
        assert [start(), start(), start()] == ["2", "5", "2"]
        jobs[0].kill()
        jobs[0].wait()
        assert [start(), start()] == ["2", "5"]
    finally:
        for job in jobs:
            job.kill()
            job.communicate()


FAILING_MODEL = """
from pdbio.errors import InputError

def fit(x, y, subjects, settings, seed):
    raise {"input": InputError, "crash": MemoryError}[settings["with"]]("planted")

def predict(model, x): ...
"""


@pytest.mark.parametrize(("failure", "asked_mb"), [("input", [2000]), ("crash", [2000, 4000, 7000, 7000])])
def test_a_crash_is_retried_with_more_memory_up_to_the_limit_and_an_input_error_is_not(tmp_path, failure, asked_mb):
    small_study(tmp_path, models=["failing"], failing={"with": failure})
    (tmp_path / "failing.py").write_text(FAILING_MODEL)
    arguments = ["results/s/models", "--config", "plugins=[failing.py]", "max_mem_mb=7000"]
    output = snakemake(tmp_path, *arguments, "--cores", "2", "--retries", "3", succeeds=False)
    assert (
        list(map(int, re.findall(r"rule fit_model:\n(?:    .*\n)*?    resources: .*mem_mb=(\d+)", output))) == asked_mb
    )
    assert any("planted" in line for line in output.splitlines()[-8:])
