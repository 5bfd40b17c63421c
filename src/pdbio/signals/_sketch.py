"""A short mark of a signal or an image, which its copies share."""

import numpy as np

from pdbio._arrays import FloatArray

_PLACES = 32


def sketch(values: FloatArray) -> str | None:
    """The ranks of the changes from one value to the next at evenly spread places, as letters.

    Those changes are mostly noise, which no two recordings share, and no unit or offset alters their order. A signal
    that is mostly flat there has no sketch.
    """
    values = values[np.isfinite(values)]
    if len(values) <= 2 * _PLACES:
        return None
    at = np.linspace(0, len(values) - 2, _PLACES).astype(int)
    changes = values[at + 1].astype(float) - values[at]
    if np.count_nonzero(changes) < 0.75 * _PLACES or len(np.unique(changes.round(9))) < _PLACES / 3:
        return None
    return "".join(chr(ord("A") + rank) for rank in changes.round(9).argsort(kind="stable").argsort())
