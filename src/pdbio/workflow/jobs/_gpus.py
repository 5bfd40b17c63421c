"""Jobs on one machine spread over its GPUs. Snakemake counts them, and does not say which job has which."""

import fcntl
import itertools
import os
import socket
import subprocess
from pathlib import Path

_SEATS = Path(".snakemake", "pdbio", "gpus")


def take_gpu() -> None:
    """Narrow this process to the first GPU with the fewest jobs. Its seat is free again however it ends."""
    if len(gpus := _visible()) < 2:
        return
    _SEATS.mkdir(parents=True, exist_ok=True)
    for row in itertools.count():
        for at, gpu in enumerate(gpus):
            seat = os.open(_SEATS / f"{socket.gethostname()}-{gpu.replace('/', '-')}-{row}", os.O_CREAT | os.O_RDWR)
            try:
                fcntl.flock(seat, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(seat)
                continue
            except OSError:  # a file system without locks
                at = os.getpid() % len(gpus)
            os.environ["CUDA_VISIBLE_DEVICES"] = gpus[at]
            return


def _visible() -> list[str]:
    if "CUDA_VISIBLE_DEVICES" in os.environ:
        return os.environ["CUDA_VISIBLE_DEVICES"].split(",")
    try:
        listed = subprocess.run(["nvidia-smi", "--list-gpus"], capture_output=True, text=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    return [str(at) for at in range(sum(line.startswith("GPU ") for line in listed.splitlines()))]
