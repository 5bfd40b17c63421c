"""Jobs on one machine spread over its GPUs. Snakemake counts them, and does not say which job has which."""

import itertools
import os
import socket
import subprocess
from pathlib import Path

from filelock import FileLock, Timeout

_SEATS = Path(".snakemake", "pdbio", "gpus")
_taken: list[FileLock] = []  # a lock that nothing refers to is released


def take_gpu() -> None:
    """Narrow this process to the first GPU with the fewest jobs. Its seat is free again however it ends."""
    if len(gpus := _visible()) < 2:
        return
    for row in itertools.count():
        for gpu in gpus:
            seat = FileLock(_SEATS / f"{socket.gethostname()}-{gpu.replace('/', '-')}-{row}", fallback_to_soft=False)
            try:
                seat.acquire(blocking=False)
            except Timeout:
                continue
            except (OSError, NotImplementedError):  # a file system without locks
                gpu = gpus[os.getpid() % len(gpus)]
            _taken.append(seat)
            os.environ["CUDA_VISIBLE_DEVICES"] = gpu
            return


def _visible() -> list[str]:
    if "CUDA_VISIBLE_DEVICES" in os.environ:
        return os.environ["CUDA_VISIBLE_DEVICES"].split(",")
    try:
        listed = subprocess.run(["nvidia-smi", "--list-gpus"], capture_output=True, text=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    return [str(at) for at in range(sum(line.startswith("GPU ") for line in listed.splitlines()))]
