"""How often the figures of the endpoints analysis hold, in percent of simulated studies whose truth is known.

python benchmarks/endpoint_errors.py
python benchmarks/endpoint_errors.py --trials 3000 --seed 2 --parts states --people 60 --conditions outliers
python benchmarks/endpoint_errors.py --people 60 --relatives
"""

import argparse
import sys
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.endpoint_errors import PARTS, of_many_measures, of_other_tests, outcomes
from support.planted_trials import CONDITIONS, FAMILIES

if __name__ == "__main__":
    parts = {part.__name__.removeprefix("of_"): part for part in [*PARTS, of_other_tests, of_many_measures]}
    conditions = {condition.name: condition for condition in [*CONDITIONS, *FAMILIES]}
    parser = argparse.ArgumentParser()
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--people", type=int, nargs="+", default=[15, 60, 400])
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--conditions", nargs="+", choices=conditions, default=[one.name for one in CONDITIONS])
    related = [one.name for one in FAMILIES]
    parser.add_argument("--relatives", action="store_const", dest="conditions", const=related)
    options = parser.parse_args()
    for people in options.people:
        found = {}
        for name in options.conditions:
            own = [parts[one] for one in options.parts if one != "many_measures" or "all three" in name]
            found[name] = outcomes(conditions[name], people, options.trials, own, options.seed)
        shares = pd.DataFrame({name: 100 * own.mean() for name, own in found.items()})
        withheld = pd.DataFrame({name: 100 * own.isna().mean() for name, own in found.items()}).max(axis=1)
        print(f"{people} people", shares.assign(most_withheld=withheld).round(1).to_string(), sep="\n", flush=True)
