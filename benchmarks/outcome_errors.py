"""The verdicts on simulated cohorts with each kind of outcome, and the coverage of the predictions' intervals.

OMP_NUM_THREADS=1 python benchmarks/outcome_errors.py [COHORTS [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import pdbio
from pdbio.simulate._outcomes import CAUSES, outcome_table

FIRST_SEED = 10_000  # the rules were fixed on lower ones
EFFECT = 0.6


def judged(kind: str, cause: str, effect: float, seed: int) -> dict[str, object]:
    people = 40 if kind == "state" or cause == "identity" else 100
    table, options = outcome_table(kind, cause, effect, people, seed)
    found = pdbio.evaluate(table, bootstrap_resamples=50, seed=seed, **options)
    row = {"kind": kind, "cause": cause, "effect": effect, "people": people}
    row |= {name: found.verdict.kind == name for name in ("holds", "confounded", "identity")}
    return row | {"coverage": found.metrics.set_index("metric")["value"].get("coverage")}


if __name__ == "__main__":
    cohorts, first = [*map(int, sys.argv[1:]), *(100, FIRST_SEED)[len(sys.argv) - 1 :]]
    cells = [(kind, cause, 0.0) for kind, causes in CAUSES.items() for cause in causes]
    cells += [(kind, "nothing", EFFECT) for kind in CAUSES]
    jobs = [(*cell, seed) for cell in cells for seed in range(first, first + cohorts)]
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame(pool.map(judged, *zip(*jobs, strict=True), chunksize=5)).astype({"coverage": float})
    print(rows.groupby(["kind", "cause", "effect", "people"], sort=False).mean().round(3).to_string())
