import json
import os
import signal
import subprocess
import sys

from pdbio.workflow._job import THREAD_VARIABLES
from support.workflow import ROOT, checksums, command, planned, small_study, snakemake, wait_for

LONG_NETWORK = {"models": ["m6"], "thesis": {"bilstm": {"training": {"max_epochs": 150, "patience_epochs": 150}}}}
TARGET = "results/s/predictions.tsv"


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


def run_step(folder, body, threads=1):
    (folder / "step.py").write_text(
        f"import os\nfrom pathlib import Path\n\ndef step(made: Path) -> None:\n    {body}\n"
    )
    job = json.dumps({"study": "s", "function": "step:step", "arguments": {}})
    words = [sys.executable, "-P", ROOT / "src/pdbio/workflow/_job.py", str(threads), "out:made=made.txt"]
    env = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run([*words, "--job", job, "--log", "log"], cwd=folder, env=env, capture_output=True).returncode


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
