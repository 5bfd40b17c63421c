"""How often the figures of the endpoints analysis hold, in percent of simulated studies whose truth is known.

python benchmarks/endpoint_errors.py [TRIALS]
"""

import sys
import time
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.endpoint_errors import PARTS, of_many_measures, outcomes
from support.planted_trials import CONDITIONS

if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 500
    for people in (15, 60, 400):
        found = {
            condition.name: outcomes(
                condition, people, trials, PARTS + [of_many_measures] * (condition is CONDITIONS[-1])
            )
            for condition in CONDITIONS
        }
        shares = pd.DataFrame({name: 100 * own.mean() for name, own in found.items()})
        shares["most withheld"] = pd.DataFrame({name: 100 * own.isna().mean() for name, own in found.items()}).max(
            axis=1
        )
        print(f"{people} people", shares.round(1).to_string(), sep="\n", flush=True)
    print(f"{time.process_time():.0f} s of CPU")
