"""The screening steps chained in one process, as the rules chain them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdbio.cohort._inventory import load_inventories
from pdbio.cohort._outcome import Outcome
from pdbio.cohort._settings import CohortSettings
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.learning._items import load_items
from pdbio.recordings._reading import Reading
from pdbio.screening._cleaning import clean_records
from pdbio.screening._cohort import CohortRules, select_cohort
from pdbio.screening._series import load_series
from pdbio.simulate._screening import simulate_person, simulate_stroll

DIAGNOSIS = Outcome("professional-diagnosis", ["true"], ["false"])


@dataclass
class Cleaned:
    data: Path
    work: Path
    reader: str

    @property
    def every_series(self):
        return list(load_series(self.work / "cleaned"))

    @property
    def series(self):
        return {(one.record, one.segment): one for one in self.every_series}

    def reasons(self, name="read"):
        return [f"{subject} {item}: {why}" for subject, item, why in load_inventories([self.work / name]).exclusions]

    def cohort(self, label=DIAGNOSIS, trains=True, **rules):
        rules = CohortRules(**{"drop_medicated_controls": False, "drop_after_medication": False} | rules)
        inputs = [self.work / "read"], [self.work / "cleaned"]
        outputs = (self.work / name for name in ("cohort", "records", "people"))
        select_cohort(self.reader, self.data, ReadOptions(), *inputs, CohortSettings(label, trains), rules, *outputs)
        return load_items(self.work / "records").table


def clean(data, work, format_name="mpower", **options):
    work.mkdir(exist_ok=True)
    reader = f"pdbio.formats.sensors._{format_name}"
    reading = Reading(data, ReadOptions(**options), 0.5)
    clean_records(reader, None, reading, None, None, work / "cleaned", work / "read", work / "found")
    return Cleaned(data, work, reader)


def stroll(seed, seconds=20, severity=0, heading_rad=0.0, **options):
    """A simulated person, and their walk's acceleration."""
    random = np.random.default_rng(seed)
    person = simulate_person(random, severity)
    return person, simulate_stroll(random, person, np.arange(100 * seconds) / 100, heading_rad, **options).acc_g
