"""What varies within people, apart from what varies between them. Arrays have a row for each record."""

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray, IntArray


def means_by_person(person: IntArray, values: FloatArray) -> FloatArray:
    """Each row gets its person's."""
    return pd.DataFrame(values).groupby(person).transform("mean").to_numpy()


def ranks_within(person: IntArray, values: FloatArray) -> FloatArray:
    """From 0 to 1 among each person's own rows."""
    groups = pd.DataFrame(values).groupby(person)
    return ((groups.rank() - 0.5) / groups.transform("count")).to_numpy()


def within_share(person: IntArray, values: FloatArray) -> float:
    """Of the values' variance."""
    total = np.sum((values - values.mean(axis=0)) ** 2)
    return float(np.sum((values - means_by_person(person, values)) ** 2) / total) if total > 0 else 0.0
