"""Simulated tables of features."""

import numpy as np
import pandas as pd

import pdbio
from pdbio.cohort._inventory import Inventory
from pdbio.cohort._outcome import TABLE_LABEL
from pdbio.cohort._register import Register
from pdbio.cohort._settings import CohortSettings
from pdbio.cohort._table import build_cohort
from pdbio.formats.text._notation import UNSTATED
from pdbio.wide._given import Given

QUICKLY = {"bootstrap_resamples": 100}


def features(people=80, effect=1.5, records=1, seed=0, older_cases=0, sites=("a", "b")):
    """`tremor` follows the disease by `effect`, `slowness` follows age, and `noise` nothing."""
    random = np.random.default_rng(seed)
    is_case = np.arange(people) % 2
    age = random.normal(60 + older_cases * is_case, 7).round()
    table = pd.DataFrame({"subject": [f"p{one:04}" for one in random.permutation(people)], "age": age})
    table = table.assign(label=np.where(is_case, "pd", "hc"), sex=random.choice(["f", "m"], people))
    table["site"] = np.array(sites)[np.arange(people) // 2 % len(sites)]
    table["tremor"] = effect * is_case + random.normal(size=people)
    table["slowness"] = (age - 60) / 7 + random.normal(0, 0.3, people)
    table["noise"] = random.normal(size=people)
    table = table.loc[table.index.repeat(records)].reset_index(drop=True)
    table[["tremor", "slowness", "noise"]] += random.normal(0, 0.1, (len(table), 3))
    return table


def evaluate(*arguments, **options):
    return pdbio.evaluate(*arguments, **QUICKLY | options)


def audit_scores(*arguments, **options):
    return pdbio.audit_scores(*arguments, **QUICKLY | options)


def metric(found, name="auroc", protocol=None):
    rows = found.metrics[found.metrics["metric"] == name]
    return (rows[rows["protocol"] == protocol] if protocol else rows).iloc[0]


def register_of(table, visits=None):
    register = Register()
    register.add_people(Given(table, None, UNSTATED).table)
    if visits is not None:
        register.add_visits(Given(visits, None, UNSTATED).table)
    return register


def cohort_of(table, label=TABLE_LABEL, **settings):
    """With one record of each row of a table of people."""
    records = pd.DataFrame({"subject": table["subject"], "record": "1", "item": table["subject"]})
    return build_cohort(records, register_of(table), CohortSettings(label, **settings), Inventory())
