"""A cohort's files, which every way of reading a study ends in."""

from pathlib import Path

import numpy as np

from pdbio.cohort import Cohort, Inventory
from pdbio.learning._items import Items


def save_cohort(whole: Cohort, found: Inventory, inventory: Path, records: Path, cohort: Path) -> None:
    """`records` are the rows that models build on. No model reads `cohort`, which holds all that the clinic knows."""
    found.save(inventory)
    whole.save(cohort)
    Items(whole.records.assign(synthetic=False), {"x": np.empty((len(whole.records), 0), np.float32)}).save(records)
