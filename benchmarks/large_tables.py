"""The time and memory of a very wide and of a very long simulated table.

OMP_NUM_THREADS=1 python benchmarks/large_tables.py
"""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import pdbio


def write_wide(path: Path, people: int = 200, columns: int = 50_000) -> None:
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(people, columns)).round(4)).add_prefix("probe")
    table.assign(subject=np.arange(people), label=np.arange(people) % 2).to_csv(path, index=False)


def write_long(path: Path, people: int = 100_000) -> None:
    random, is_case = np.random.default_rng(0), np.arange(people) % 2
    age = random.normal(62 + 8 * is_case, 9).round(1)
    table = {"subject": np.arange(people), "label": is_case, "age": age, "sex": random.choice(["f", "m"], people)}
    table |= {"site": random.integers(200, size=people), "batch": np.arange(people) // 20}
    table |= {"date": np.datetime64("2020-01-01") + random.integers(900, size=people)}
    pd.DataFrame(table).assign(score=random.normal(age / 9 + is_case)).to_csv(path, index=False)


def timed(function: str, path: Path) -> str:
    started = time.perf_counter()
    kind = getattr(pdbio, function)(path).verdict.kind
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return f"{function}: {time.perf_counter() - started:.0f} s, {peak_gb:.1f} GB, {kind}"


if __name__ == "__main__":
    for function, write in (("evaluate", write_wide), ("audit_scores", write_long)):
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            pool.submit(write, Path(folder, "table.csv")).result()
            print(pool.submit(timed, function, Path(folder, "table.csv")).result())
