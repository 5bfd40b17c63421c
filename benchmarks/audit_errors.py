"""How often the audit's conditional test clears a score, in simulated cohorts with and without a true effect.

OMP_NUM_THREADS=1 python benchmarks/audit_errors.py [COHORTS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from pdbio.audit._conditional import Design, adjusted_auroc
from pdbio.audit._verdict import is_clear
from pdbio.learning._protocols import CROSS_VALIDATION_WIDENING
from pdbio.simulate._confounded import HELD_OUT, TUNING, confounded_cohort

CONDITIONS = TUNING | HELD_OUT
# People, the true effect's AUROC, and the factor on the variance. Each cell takes the factor that is harder for it.
CELLS = [(40, 0.5, 1), (200, 0.5, 1), (2000, 0.5, 1), (200, 0.8, CROSS_VALIDATION_WIDENING)]
FIRST_SEED = 10_000  # the rules were fixed on lower ones


def shares_cleared(name: str, cohorts: int) -> list[float]:
    shares = []
    for people, effect, widening in CELLS:
        seeds = range(FIRST_SEED, FIRST_SEED + cohorts)
        found = (
            adjusted_auroc(*confounded_cohort(CONDITIONS[name], people, effect, seed), Design(widening))
            for seed in seeds
        )
        shares.append(sum(is_clear({"n": round(one.comparable), "p_value": one.p_value}) for one in found) / cohorts)
    return shares


if __name__ == "__main__":
    cohorts = int(sys.argv[1]) if sys.argv[1:] else 200
    print("condition", "held_out", *(f"{people}_people_auroc_{effect}" for people, effect, _ in CELLS), sep="\t")
    with ProcessPoolExecutor() as pool:
        for name, shares in zip(
            CONDITIONS, pool.map(shares_cleared, CONDITIONS, [cohorts] * len(CONDITIONS)), strict=True
        ):
            print(name, name in HELD_OUT, *(f"{share:.1%}" for share in shares), sep="\t", flush=True)
