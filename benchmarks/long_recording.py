"""One simulated ankle at 100 Hz for some days, as a CSV: reading beside pyarrow's parsing, and then the whole study.

    python benchmarks/long_recording.py WORKDIR DAYS [--reading-only]

The first figures are seconds of one thread, the least of three turns each, from the page cache. pdbio's include the
file's checksum and writing the cleaned signal. The study applies a detector that was trained on simulated walks.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "ARROW_IO_THREADS"), "1"))
os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"  # as in a job

import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import yaml
from pyarrow import csv
from run_study import print_jobs, run

from pdbio.formats.sensors._recording import ReadOptions
from pdbio.freezing._reading import read_people
from pdbio.recordings._reading import Reading
from pdbio.simulate._freezing import simulate_walk

RATE_HZ, WALK_S = 100, 1800
STUDIES = {
    "walks": {"analysis": "freezing", "format": "daphnet", "simulate": {"people": 4, "seconds": 120}, "folds": 2},
    "long": {"analysis": "freezing", "format": "table", "path": "data", "files": "{subject}_{site}.csv"},
}
STUDIES["long"]["model_from"] = "walks"


def write_recording(path: Path, days: float) -> None:
    random = np.random.default_rng(1)
    walk = simulate_walk(random, WALK_S, RATE_HZ)
    names = ["time", "acc_x", "acc_y", "acc_z"]
    with csv.CSVWriter(path, pa.schema([(name, pa.float64()) for name in names])) as writer:
        for start_s in range(0, round(days * 86400), WALK_S):
            acc_g = walk.acc_g["ankle"] + random.normal(0, 0.003, (len(walk.time_s), 3))
            writer.write(pa.table([(start_s + walk.time_s).round(2), *acc_g.round(6).T], names))
    (path.parent / "SIMULATED.txt").touch()


def parse(path: Path) -> None:
    csv.read_csv(path, csv.ReadOptions(use_threads=False))


def read(path: Path) -> None:
    reading = Reading(path.parent, ReadOptions(files=STUDIES["long"]["files"]), max_gap_s=0.1)
    outputs = [path.parents[1] / name for name in ("stretches", "inventory", "findings")]
    read_people("pdbio.formats.sensors._table", None, reading, False, ["acc", "gyr"], *outputs)
    outputs[0].unlink()


if __name__ == "__main__":
    workdir, days = Path(sys.argv[1]).absolute(), float(sys.argv[2])
    if not (recording := workdir / "data" / "p1_ankle.csv").exists():
        recording.parent.mkdir(parents=True)
        write_recording(recording, days)
    seconds: dict[str, list[float]] = {"parse": [], "read": []}
    for step in (parse, read) * 3:
        started = time.perf_counter()
        step(recording)
        seconds[step.__name__].append(time.perf_counter() - started)
    parse_s, read_s = map(min, seconds.values())
    size = f"{recording.stat().st_size / 1e6:.0f} MB"
    print(f"{size}: pyarrow {parse_s:.2f} s, pdbio {read_s:.2f} s; ratio {read_s / parse_s:.2f}", flush=True)
    if not sys.argv[3:]:
        (config := workdir / "study.yaml").write_text(yaml.safe_dump({"studies": STUDIES}))
        run(workdir, config, "walks", ["results/walks/models"])
        study_s, gigabytes = run(workdir, config, "long")
        print(f"the study: {study_s:.0f} s, {gigabytes:.2f} GB in all processes together")
        print_jobs(workdir / "logs" / "long")
