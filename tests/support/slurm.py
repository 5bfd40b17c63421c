"""A real Slurm on loopback, with a slurmd for each node, for machines that have no Slurm of their own."""

import contextlib
import ctypes
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest

from support.workflow import wait_for

# SLURM_CONF does not reach the srun inside a job, so the file must be in its default place.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
_OTHER_CONFIGURATIONS = ("/etc/slurm-llnl/slurm.conf", "/usr/local/etc/slurm.conf", "/run/slurm/conf/slurm.conf")
_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "squeue", "scancel", "sinfo")
_PR_SET_CHILD_SUBREAPER = 36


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
def cluster(nodes, cpus):
    """Gives each node's daemon by the node's name."""
    names = [f"node{number + 1}" for number in range(nodes)]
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
            file.write(_configuration(state, names, cpus))
        munge = [f"--{name}={state / name}" for name in ("socket", "pid-file", "seed-file")]
        _start(cleanup, state, "munged", "--foreground", "--force", f"--key-file={state / 'key'}", *munge)
        wait_for((state / "socket").exists, 30)
        _start(cleanup, state, "slurmctld", "-D")
        daemons = {name: _start(cleanup, state, "slurmd", "-D", "-N", name) for name in names}
        wait_for(lambda: ask("sinfo", "--noheader", "--Node", "--format=%T").split() == ["idle"] * nodes, 60)
        cleanup.callback(ask, "scancel", "--partition=test")
        yield daemons


def cut_power(daemon):
    """A node's daemon and its jobs end at once, and tell nobody."""
    processes = [psutil.Process(daemon.pid), *psutil.Process(daemon.pid).children(recursive=True)]
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                act(process)


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout


def _start(cleanup, state, *words):
    log = cleanup.enter_context((state / f"{words[0]}.log").open("a"))
    daemon = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, preexec_fn=_keep_descendants)
    cleanup.callback(daemon.wait, 60)
    cleanup.callback(daemon.terminate)
    return daemon


def _keep_descendants():
    """A job detaches itself from slurmd. This keeps it below slurmd, where `cut_power` finds it."""
    assert ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _configuration(state, names, cpus):
    """The short times let Slurm notice a dead node, and queue its job again, in seconds and not minutes."""
    host = socket.gethostname().partition(".")[0]
    nodes = "\n".join(f"NodeName={name} NodeHostname={host} NodeAddr=127.0.0.1 Port={_free_port()}" for name in names)
    return f"""ClusterName=pdbiotest
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={_free_port()}
SlurmdTimeout=15
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={state}/socket,cred_expire=15
StateSaveLocation={state}/state
SlurmdSpoolDir={state}/spool-%n
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=2
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=DEFAULT CPUs={cpus} RealMemory=16000
{nodes}
PartitionName=test Nodes=ALL Default=YES State=UP
"""
