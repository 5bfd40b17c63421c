"""A one-line step, started as a rule starts it."""

import json
import os
import subprocess
import sys

from pdbio.workflow.jobs._commands import JOB_SCRIPT

_MODULE = """import os, time
from pathlib import Path

IMPORTED_BY = os.getpid()

def step(made: Path, body: str, device: str = "cpu") -> None:
    exec(body)
"""


def start_step(folder, body, threads=1, env=None, **arguments):
    (folder / "step.py").write_text(_MODULE)
    order = {"study": "s", "function": "step:step", "arguments": arguments | {"body": body}}
    order |= {"inputs": {}, "outputs": {"made": ["made.txt"]}, "plugins": []}
    (folder / "order.json").write_text(json.dumps(order | {"modules": ["step"], "libraries": [], "server": "plain"}))
    words = [sys.executable, "-P", JOB_SCRIPT, "order.json", "--threads", str(threads), "--log", "log"]
    env = os.environ | {"PYTHONPATH": str(folder)} | (env or {})
    return subprocess.Popen(words, cwd=folder, env=env, stdout=subprocess.PIPE, text=True)


def run_step(folder, body, threads=1, **options):
    with start_step(folder, body, threads, **options) as job:
        return job.wait()
