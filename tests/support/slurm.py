"""A real one-node Slurm on loopback, for machines that have no Slurm of their own."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.workflow import wait_for

# SLURM_CONF does not reach the srun inside a job, so the file must be in its default place.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
_OTHER_CONFIGURATIONS = ("/etc/slurm-llnl/slurm.conf", "/usr/local/etc/slurm.conf", "/run/slurm/conf/slurm.conf")
_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "squeue", "scancel", "sinfo")


def why_not():
    if os.environ.get("PDBIO_TEST_SLURM") != "1":
        return "PDBIO_TEST_SLURM=1 is not set; the test starts Slurm's daemons, as root"
    if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
        return f"{missing[0]} is not installed"
    if os.geteuid() != 0:
        return "starting Slurm needs root"
    configured = any(os.path.lexists(path) for path in (CONFIGURATION, *_OTHER_CONFIGURATIONS))
    if configured or any(name.startswith(("SLURM_", "SBATCH_")) for name in os.environ):
        return "this machine has its own Slurm configuration, which the test must not touch"
    return None


@contextlib.contextmanager
def one_node_slurm():
    if reason := why_not():
        pytest.skip(reason)
    with contextlib.ExitStack() as cleanup:
        state = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        state.chmod(0o755)
        (state / "key").write_bytes(secrets.token_bytes(128))
        (state / "key").chmod(0o400)
        CONFIGURATION.parent.mkdir(exist_ok=True)
        with CONFIGURATION.open("x") as file:
            cleanup.callback(CONFIGURATION.unlink)
            file.write(_configuration(state))
        munge = [f"--{name}={state / name}" for name in ("socket", "pid-file", "seed-file")]
        _start(cleanup, state, "munged", "--foreground", "--force", f"--key-file={state / 'key'}", *munge)
        wait_for((state / "socket").exists, 30)
        _start(cleanup, state, "slurmctld", "-D")
        _start(cleanup, state, "slurmd", "-D")
        wait_for(lambda: "idle" in ask("sinfo", "--noheader"), 60)
        cleanup.callback(ask, "scancel", "--partition=test")
        yield


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout


def _start(cleanup, state, *words):
    log = cleanup.enter_context((state / f"{words[0]}.log").open("w"))
    daemon = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    cleanup.callback(daemon.wait, 60)
    cleanup.callback(daemon.terminate)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _configuration(state):
    host = socket.gethostname().partition(".")[0]
    return f"""ClusterName=pdbiotest
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={_free_port()}
SlurmdPort={_free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={state}/socket
StateSaveLocation={state}/state
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=test Nodes={host} Default=YES State=UP
"""
