"""From a value and its variance over resamples to a 95% interval that holds in small cohorts.

Percentiles of a bootstrap are too narrow for few people, and shrink to a point when everyone is scored rightly. So the
variance is widened as Student's t asks, and then spread along a curve that suits the metric's range.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import special

from pdbio._arrays import FloatArray

# From 0 to 1; from -1 to 1; a difference of two shares; from 0 upwards; any number; a value that noise inflates.
Scale = Literal["share", "correlation", "difference", "rate", "free", "inflated"]
Limits = tuple[float, float]
LEAST_CARRIERS = 3
_TAIL, _TINY = 0.025, 1e-12


def carriers_of(sides: Sequence[FloatArray]) -> float:
    """How many equal people the scarcest side is worth (Kish 1965). Each side says how much each person gives to it."""
    return min(float(one.sum() ** 2 / max(one @ one, _TINY)) for one in sides)


def why_withheld(value: float, variance: float, carriers: float, scale: Scale) -> str:
    if scale == "inflated":
        return "noise inflates this value, so resampling cannot bound it"
    if carriers < LEAST_CARRIERS - 1e-6:
        worth = int(10 * carriers + 1e-6) / 10  # rounded down, so that 2.96 does not read as enough
        return f"it rests on the equal of {worth:.1f} people, and an interval needs {LEAST_CARRIERS}"
    if not np.isfinite(variance):
        return "too few resamples define it"
    if scale in ("rate", "free") and variance < _TINY:
        return "it does not vary between people, so resampling cannot bound it"
    return ""


def limits_of(value: float, variance: float, carriers: float, scale: Scale) -> Limits:
    reach = special.stdtrit(carriers - 1, 1 - _TAIL) * _standard_error(value, variance, carriers, scale)
    if scale == "free":
        return value - reach, value + reach
    if scale == "difference":
        return max(value - reach, -1), min(value + reach, 1)
    widened = (reach / special.ndtri(1 - _TAIL)) ** 2
    if scale == "rate":  # Fay and Feuer 1997
        events, each = value**2 / widened, widened / max(value, _TINY)
        return each * special.gammaincinv(events, _TAIL), each * special.gammaincinv(events + 1, 1 - _TAIL)
    if scale == "correlation":
        low, high = _of_share(max((value + 1) / 2, 0), widened / 4, carriers)
        return min(2 * low - 1, value), 2 * high - 1
    return _of_share(value, widened, carriers)


def _standard_error(value: float, variance: float, carriers: float, scale: Scale) -> float:
    """The next person may differ from all of these, so a difference is never certain.

    A few people whom one model sorts perfectly, and the other not at all, then give about the exact test's p.
    """
    unseen = (max(abs(value), 0.25) / carriers) ** 2 if scale == "difference" else 0
    return float(np.sqrt(variance * carriers / (carriers - 1) + unseen))


def p_of_difference(value: float, variance: float, carriers: float) -> float:
    """Two-sided, and under 0.05 exactly where the interval leaves out 0."""
    error = _standard_error(value, variance, carriers, "difference")
    return float(2 * special.stdtr(carriers - 1, -abs(value) / error))


def _of_share(share: float, variance: float, carriers: float) -> Limits:
    """Clopper and Pearson's limits for as many coin tosses as would have this variance (Korn and Graubard 1998)."""
    share = min(max(share, 0), 1)
    tosses = share * (1 - share) / variance if min(variance, share * (1 - share)) > _TINY else carriers
    heads, tails = share * tosses, (1 - share) * tosses
    low = special.betaincinv(heads, tails + 1, _TAIL) if heads > _TINY else 0
    high = special.betaincinv(heads + 1, tails, 1 - _TAIL) if tails > _TINY else 1
    return float(low), float(high)
