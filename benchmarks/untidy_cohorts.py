"""The verdicts on simulated tables as clinics keep them, through pdbio's public functions.

OMP_NUM_THREADS=1 python benchmarks/untidy_cohorts.py [COHORTS [KIND ...]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import pdbio
from pdbio.simulate._untidy import KINDS, untidy_table

FIRST_SEED = 10_000  # the rules were fixed on lower ones


def verdicts(name: str, effect_auroc: float, cohorts: int) -> Counter[str]:
    found: Counter[str] = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + cohorts):
        table, options = untidy_table(KINDS[name], effect_auroc, seed)
        if "score" not in table:
            options = {"estimator": "sklearn.linear_model.LogisticRegression"} | options
        audit = pdbio.audit_scores if "score" in table else pdbio.evaluate
        found[audit(table, bootstrap_resamples=50, seed=seed, **options).verdict.kind] += 1
    return found


if __name__ == "__main__":
    cohorts, names = int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:] or list(KINDS)
    cells = [(name, 0.5) for name in names if not KINDS[name].honest]
    cells += [(name, effect) for name in names if (effect := KINDS[name].effect_auroc)]
    print("kind", "true_auroc", "holds", "confounded", sep="\t")
    with ProcessPoolExecutor() as pool:
        for cell, found in zip(
            cells, pool.map(verdicts, *zip(*cells, strict=True), [cohorts] * len(cells)), strict=True
        ):
            print(*cell, *(f"{found[kind] / cohorts:.0%}" for kind in ("holds", "confounded")), sep="\t", flush=True)
