"""The CPU time of each public function, on a small and a large simulated input, beside its peer or floor.

OMP_NUM_THREADS=1 python benchmarks/door_speed.py [evaluate | endpoints | score | read]

Imports are left out. benchmarks/motor_speed.py times `measure`.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from device_speed import WRITERS
from endpoint_speed import KEYS, trial
from scipy import stats
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pdbio
from pdbio.formats import DataFile
from pdbio.formats.sensors import Entry, ReadOptions, import_format
from pdbio.simulate._motor import Walker, simulate_walk

RATE_HZ, FEATURES, RESAMPLES, ROUNDS = 100, 50, 1000, 2
AXES = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
UNITS = {"acc": "g", "gyr": "rad/s"}


@dataclass(frozen=True)
class Case:
    name: str
    ours: Callable[[], object]
    peer_name: str
    peer: Callable[[], object]


def cohort(people: int) -> pd.DataFrame:
    random, is_case = np.random.default_rng(0), np.arange(people) % 2
    table = pd.DataFrame(random.normal(0.2 * is_case[:, None], size=(people, FEATURES))).add_prefix("x")
    known = {"age": random.normal(62 + 2 * is_case, 8).round(), "sex": random.choice(["f", "m"], people)}
    return table.assign(subject=np.arange(people), label=is_case, site=random.choice(list("abc"), people), **known)


def bootstrapped_auroc(table: pd.DataFrame) -> list[float]:
    draws = np.random.default_rng(0).integers(len(table), size=(RESAMPLES, len(table)))
    truth, score = table["label"].to_numpy(), table["x0"].to_numpy()
    return [roc_auc_score(truth[rows], score[rows]) for rows in draws]


def of_evaluate(folder: Path) -> Iterator[Case]:
    estimators = {
        "logistic": make_pipeline(StandardScaler(), LogisticRegression()),
        "forest": RandomForestClassifier(random_state=0),
    }
    for people in (60, 1000):
        table = cohort(people)
        for name, estimator in estimators.items():
            bare = partial(
                cross_val_predict, estimator, table.filter(regex="^x"), table["label"], method="predict_proba"
            )
            ours = partial(pdbio.evaluate, table, estimator)
            yield Case(f"evaluate, {name}, {people} people", ours, "cross_val_predict", bare)
        ours = partial(pdbio.audit_scores, table, "x0")
        yield Case(
            f"audit_scores, {people} people", ours, "roc_auc_score's bootstrap", partial(bootstrapped_auroc, table)
        )


def correlations(table: pd.DataFrame) -> list[object]:
    return [stats.spearmanr(table[name], table["updrs3"]) for name in table.filter(regex=r"^m\d")]


def of_endpoints(folder: Path) -> Iterator[Case]:
    for people in (30, 300):
        table = trial(people, 5, FEATURES)
        ours = partial(pdbio.endpoints, table, **KEYS)
        yield Case(f"endpoints, {people} people", ours, "spearmanr alone", partial(correlations, table))


def of_score(folder: Path) -> Iterator[Case]:
    table = cohort(11_000)
    table[:1000].to_csv(folder / "training.csv", index=False)
    study = {"analysis": "screening", "format": "features", "path": "training.csv", "models": ["recommended"]}
    (folder / "study.yaml").write_text(yaml.safe_dump({"studies": {"s": study}}))
    words = [sys.executable, "-m", "snakemake", "-s", str(Path(__file__).parents[1] / "Snakefile"), "-c", "1"]
    words += ["results/s/models", "--configfile", "study.yaml"]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    for people in (1, 10_000):
        table[-people:].drop(columns="label").to_csv(path := folder / "new.csv", index=False)
        ours = partial(pdbio.score, path, folder / "results/s/models")
        yield Case(f"score, {people} rows", ours, "read_csv alone", partial(pd.read_csv, path))


def decoded(path: Path) -> list[np.ndarray]:
    """The counts and stamps as the file has them, by pdbio's own decoder, and without any check of the signal."""
    entry = Entry("p", "1", "", "wrist", DataFile(path.name, path))
    sensors = import_format("pdbio.formats.sensors._table").read(entry, ReadOptions()).sensors
    columns = [axis for sensor in sensors for quantity in sensor.quantities.values() for axis in quantity.axes]
    return [column[:] for column in (*columns, *(sensor.stamps.ticks for sensor in sensors if sensor.stamps))]


def of_read(folder: Path) -> Iterator[Case]:
    random = np.random.default_rng(0)
    walk = simulate_walk(random, Walker(110, 1.1), 100).signals["lower_back"]
    for length, seconds in (("30 s", 30), ("4 h", 4 * 3600)):
        time_s = np.arange(seconds * RATE_HZ) / RATE_HZ
        table = pd.DataFrame(random.normal(np.resize(walk, (len(time_s), 6)), 0.005).round(4), columns=AXES)
        clocks = {"even": time_s, "drifting": time_s + 0.3 * np.sin(time_s / 300) + 2e-4 * time_s}
        for clock, stamps_s in clocks.items():
            table.assign(time_s=stamps_s.round(5)).to_csv(path := folder / "walk.csv", index=False)
            ours = partial(pdbio.read, path, units=UNITS)
            yield Case(f"read, csv, {clock} clock, {length}", ours, "read_csv", partial(pd.read_csv, path))
        table.assign(time_s=time_s).to_parquet(path := folder / "walk.parquet")
        ours = partial(pdbio.read, path, units=UNITS)
        yield Case(f"read, parquet, {length}", ours, "read_parquet", partial(pd.read_parquet, path))
    for hours in (1, 12):
        for suffix, write in WRITERS.items():
            write(path := folder / f"wrist.{suffix}", hours)
            yield Case(f"read, {suffix}, {hours} h", partial(pdbio.read, path), "its decoder", partial(decoded, path))


def cpu_s(function: Callable[[], object]) -> float:
    """The least of several rounds, of which the first also imports."""
    times_s = []
    for _ in range(ROUNDS):
        started_s = time.process_time()
        function()
        times_s.append(time.process_time() - started_s)
    return min(times_s)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for cases in (of_evaluate, of_endpoints, of_score, of_read):
        if sys.argv[1:] and cases.__name__ != f"of_{sys.argv[1]}":
            continue
        with tempfile.TemporaryDirectory() as scratch:
            for case in cases(Path(scratch)):
                ours_s, peer_s = cpu_s(case.ours), cpu_s(case.peer)
                print(f"{case.name:36}{ours_s:7.3f} s {ours_s / peer_s:6.1f} times {case.peer_name}", flush=True)
