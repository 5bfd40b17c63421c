"""A simulated trial as a table, and a way into the result tables."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

SLOPE = -0.005  # of `speed` a month, under placebo


def followed(people, seed=0, slowing=0.5, missed=0.0, jitter=0.0, walks=1):
    """Five visits in a year. `speed` follows the disease, `cadence` only repeats, and `noise` does neither."""
    random, rows = np.random.default_rng(seed), []
    for number in range(people):
        arm = ("placebo", "drug")[number % 2]
        start, rate = random.normal(30, 8), random.normal(0.5 * (1 - slowing * (arm == "drug")), 0.3)
        person = {
            "subject": f"P{number}",
            "arm": arm,
            "age": random.integers(50, 80),
            "sex": random.choice(["female", "male"]),
        }
        build, cadence = random.normal(0, 0.05), random.normal(105, 8)
        for visit in (one for one in range(5) if one == 0 or random.random() >= missed):
            month = 3 * visit + (round(random.uniform(-jitter, jitter), 2) if visit and jitter else 0)
            severity = start + rate * month
            clinic = {"month": month, "updrs3": round(random.normal(severity, 2))}
            for walk in range(1, walks + 1):
                measures = {"speed": random.normal(1.5 + build - severity / 100, 0.02)}
                measures |= {"cadence": random.normal(cadence, 2), "noise": random.normal()}
                rows.append(person | {"record": f"v{visit}w{walk}"} | clinic | measures)
    return pd.DataFrame(rows)


def row_of(table, measure, **others):
    (row,) = (
        row
        for row in table.to_dict("records")
        if all(row[name] == value for name, value in {"measure": measure, **others}.items())
    )
    return SimpleNamespace(**row)


def said(verdict):
    return " ".join([verdict.text, *verdict.findings, *verdict.warnings, *verdict.notes])
