"""The endpoints analysis on simulated trials: a pilot from Python, and a large trial as a study.

python benchmarks/endpoint_speed.py WORKDIR
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from run_study import print_jobs, run

import pdbio

KEYS = {"anchors": ["updrs3"], "time": "month", "arm": "arm", "state": "medication"}


def trial(people: int, visits: int, measures: int) -> pd.DataFrame:
    """The first visit has two records OFF and one ON, so that every part has something to do."""
    random = np.random.default_rng(1)
    months = np.array([0, 0, *3 * np.arange(visits)])
    person, month = np.repeat(np.arange(people), len(months)), np.tile(months, people)
    record = np.tile(np.arange(len(months)), people)
    is_on = record == 2 * (person % 4 > 1)
    severity = random.normal(28, 8, people)[person] + random.normal(0.5, 0.3, people)[person] * month - 8 * is_on
    values = severity[:, None] / 10 * random.random(measures) + random.normal(size=(people, measures))[person]
    table = pd.DataFrame(random.normal(values, 0.4)).add_prefix("m").round(4)
    clinic = {"subject": person, "record": record, "month": month, "arm": np.where(person % 2, "drug", "placebo")}
    clinic |= {"medication": np.where(is_on, "on", "off"), "updrs3": random.normal(severity, 3).round()}
    return pd.concat([pd.DataFrame(clinic), table], axis=1).assign(age=random.integers(50, 80, people)[person])


if __name__ == "__main__":
    workdir, pilot = Path(sys.argv[1]), trial(30, 5, 200)
    started = time.monotonic()
    pdbio.endpoints(pilot, **KEYS)
    print(f"30 people, 5 visits and 200 measures from Python, with its imports: {time.monotonic() - started:.1f} s")
    workdir.mkdir(parents=True, exist_ok=True)
    trial(2000, 12, 200).to_csv(workdir / "large.csv", index=False)
    config = workdir.absolute() / "large.yaml"
    config.write_text(yaml.safe_dump({"studies": {"large": {"analysis": "endpoints", "path": "large.csv", **KEYS}}}))
    seconds, gigabytes = run(workdir, config, "large", ["results/large/report.html"])
    print(f"2,000 people, 12 visits and 200 measures: {seconds:.0f} s, {gigabytes:.2f} GB")
    print_jobs(workdir / "logs/large")
