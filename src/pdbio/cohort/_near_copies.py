"""People whose measures are too alike for strangers, such as one person who was enrolled twice.

Where points lie scattered in m dimensions, the nearest neighbour comes within a share r of the distance to the fourth
with a chance of about 3 r^m. Further neighbours tell m (Levina and Bickel 2004). No label is used.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import false_discovery_control, rankdata

from pdbio._arrays import FloatArray

_LEAST_PEOPLE, _LEAST_COLUMNS, _MOST_COLUMNS, _LEAST_VALUES = 16, 6, 2000, 12
_MOST_MISSING_SHARE = 0.2
_COPIES, _NEIGHBOURS = 3, 12  # a person may have so many copies; so many neighbours are measured
_FALSE_DISCOVERIES, _LARGEST_RATIO = 0.01, 0.7


def find_near_copies(x: FloatArray, subjects: pd.Series) -> list[tuple[str, str]]:
    """`x` has a row for each of `subjects`, who may repeat."""
    if x.shape[1] < _LEAST_COLUMNS:
        return []
    people = pd.DataFrame(x[:, :: -(-x.shape[1] // _MOST_COLUMNS)]).groupby(subjects.to_numpy()).mean()
    people = people.loc[:, (people.isna().mean() <= _MOST_MISSING_SHARE) & (people.nunique() >= _LEAST_VALUES)]
    people = people[people.isna().mean(axis=1) <= _MOST_MISSING_SHARE]
    if len(people) < _LEAST_PEOPLE or people.shape[1] < _LEAST_COLUMNS:
        return []
    from sklearn.neighbors import NearestNeighbors  # slow to import, and an audit of scores needs none

    ranks = rankdata(people, axis=0, nan_policy="omit")
    scores = np.nan_to_num(ndtri((ranks - 0.5) / people.count().to_numpy()))
    distances, neighbours = NearestNeighbors(n_neighbors=_NEIGHBOURS).fit(scores).kneighbors()
    distances += 1e-9
    dimensions = 1 / max(float(np.log(distances[:, -1:] / distances[:, _COPIES:-1]).mean()), 1e-9)
    # That mean is over the outer neighbours alone, which lie closer to the last one than all do.
    dimensions *= np.mean([np.sum(1 / np.arange(rank, _NEIGHBOURS)) for rank in range(_COPIES + 1, _NEIGHBOURS)])
    stranger = distances[:, _COPIES]
    ratios = distances[:, :_COPIES] / np.minimum(stranger[:, None], stranger[neighbours[:, :_COPIES]])
    chances = np.minimum(_COPIES * np.minimum(ratios, 1) ** dimensions, 1)
    found = false_discovery_control(chances[:, 0]) <= _FALSE_DISCOVERIES
    person, place = np.nonzero((chances <= chances[found, 0].max(initial=-1)) & (ratios < _LARGEST_RATIO))
    pairs = zip(people.index[person], people.index[neighbours[person, place]], strict=True)
    return sorted({(min(pair), max(pair)) for pair in pairs})
