"""CPU time and memory of measuring the lower back, on a real walk and on a real course of daily activities, repeated.

python benchmarks/motor_speed.py WORKDIR PYTHON    # PYTHON is that of an environment with mobgap
python benchmarks/motor_speed.py WORKDIR           # a week, by the command `pdbio measure`
"""

import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

SIGNALS = "data/mobilised-gait/signals/HA001"
WALK, COURSE = "Test5_Trial2_walk_lower_back.csv", "Test11_Trial1_daily_lower_back.csv"
HOUR = 360_000  # samples


def cpu_s(work: Callable[[Path], object], path: Path, warm_up: Path, repeats: int) -> float:
    """The least of the repeats, without imports."""
    work(warm_up)
    times_s = []
    for _ in range(repeats):
        started_s = time.process_time()
        work(path)
        times_s.append(time.process_time() - started_s)
    return min(times_s)


def by_pdbio(path: Path) -> object:
    import pdbio

    return pdbio.measure(path, site="lower_back", rate_hz=100, units={"acc": "g", "gyr": "deg/s"}, freezing=False)


def by_mobgap(path: Path) -> object:
    from mobgap.data import GaitDatasetFromData
    from mobgap.pipeline import MobilisedPipelineHealthy

    samples = pd.read_csv(path).filter(regex="acc|gyr") * np.repeat([9.81, 1], 3)
    person = {"height_m": 1.7, "sensor_height_m": 1.0, "cohort": "HA"}
    recording = {"x": {"measurement_condition": "free_living"}}
    return MobilisedPipelineHealthy().run(
        GaitDatasetFromData({"x": {"LowerBack": samples}}, 100, {"x": person}, recording)[0]
    )


def against_mobgap(workdir: Path, python: str) -> None:
    """mobgap looks for no freezes, so neither does pdbio here."""
    course = pd.read_csv(workdir / SIGNALS / COURSE)
    course.iloc[np.arange(HOUR) % len(course)].to_csv(workdir / "hour.csv", index=False)
    for path, repeats in ((workdir / SIGNALS / WALK, 7), (workdir / "hour.csv", 2)):
        ours_s = cpu_s(by_pdbio, path, workdir / SIGNALS / WALK, repeats)
        theirs_s = float(subprocess.check_output([python, __file__, workdir, "--mobgap", path, str(repeats)]))
        print(f"{path.name}: pdbio {ours_s:.3f} s, mobgap {theirs_s:.3f} s; {theirs_s / ours_s:.1f} times as fast")


def a_week(workdir: Path) -> None:
    """The course runs without a break for 16 hours a day, which is busier than anyone. The nights are simulated."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    course, rng = pd.read_csv(workdir / SIGNALS / COURSE).filter(regex="acc|gyr").astype("f4"), np.random.default_rng(0)
    awake = course.iloc[np.arange(HOUR) % len(course)]
    breath_g = 0.01 * np.sin(2 * np.pi * np.arange(HOUR) / 400)
    with pq.ParquetWriter(
        path := workdir / "week.parquet", pa.Table.from_pandas(awake, preserve_index=False).schema
    ) as file:
        for hour in range(7 * 24):
            lying = rng.normal([0, np.sin(hour), np.cos(hour), 0, 0, 0], [0.004] * 3 + [0.2] * 3, (HOUR, 6))
            lying[:, 0] += breath_g
            rows = awake if hour % 24 < 16 else pd.DataFrame(lying, columns=course.columns, dtype="f4")
            file.write_table(pa.Table.from_pandas(rows, preserve_index=False))
    options = ["--site", "lower_back", "--rate-hz", "100", "--gyr-unit", "deg/s", "--out", workdir / "week"]
    subprocess.run([Path(sys.executable).with_name("pdbio"), "measure", path, *options], check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"a week: {used.ru_utime + used.ru_stime:.0f} s of CPU, {used.ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder, rest = Path(sys.argv[1]), sys.argv[2:]
    if rest[:1] == ["--mobgap"]:
        print(cpu_s(by_mobgap, Path(rest[1]), folder / SIGNALS / WALK, int(rest[2])))
    elif rest:
        against_mobgap(folder, rest[0])
    else:
        a_week(folder)
