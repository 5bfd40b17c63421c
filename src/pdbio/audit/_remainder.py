"""What a confound still does once its column is held equal, because the column is coarse or has errors.

If a column holds a share r of its confound's variance, holding it equal removes only that share of the bias (Fuller
1987). So what it removed tells how much is left.
"""

import numpy as np
from scipy.special import ndtri

from pdbio._arrays import FloatArray

# Nothing in a table shows how precisely a number was measured, so each may be as noisy as this.
ASSUMED_RELIABILITY = 0.78


def reliability_of(shares: FloatArray) -> float:
    """From the share of people at each of a column's values, in their order, as if those were bands of a normal one."""
    density = np.exp(-(ndtri(np.clip(np.cumsum([0, *shares]), 0, 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return float(np.clip(np.sum(np.diff(density) ** 2 / shares), 0.3, ASSUMED_RELIABILITY))


def remainder_of(targets: FloatArray, terms: dict[str, FloatArray], reliabilities: dict[str, float]) -> float:
    """The product of the two `targets` that is left. `terms` are each column's, and all are centred."""
    left = 0.0
    for name in reliabilities.keys() & terms.keys():
        removed = _product(targets, [own for other, own in terms.items() if other != name])
        removed -= _product(targets, list(terms.values()))
        left += removed * (1 / reliabilities[name] - 1)
    return max(left, 0.0)


def _product(targets: FloatArray, terms: list[FloatArray]) -> float:
    if terms:
        design = np.hstack(terms)
        targets = targets - design @ np.linalg.lstsq(design.T @ design, design.T @ targets, rcond=1e-10)[0]
    return float(targets[:, 0] @ targets[:, 1])
