"""Numbers that stand for a missing value, such as -999."""

from collections.abc import Sequence

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.errors import InputError
from pdbio.formats.text._numbers import as_number

_NINES = [10.0**digits - 1 for digits in range(2, 9)]
_USUAL_CODES = np.array([-1, -9, -88, -77, -99.9, -888, -777, -666, -998, -999.9, 777, 888, 998, 999.9, 8888, 9998])
_USUAL_CODES = np.concatenate([_USUAL_CODES, _NINES, np.negative(_NINES)])
_LEAST_REPEATS = 3


def may_be_coded(values: FloatArray, missing: Sequence[str] | None) -> BoolArray:
    """For each cell of any number of columns, so that only a few need a closer look."""
    return np.isin(values, _USUAL_CODES if missing is None else list(map(as_number, missing)))


def codes_among(where: str, values: FloatArray, missing: Sequence[str] | None) -> list[float]:
    """Of one column: the study's `missing`, or else those usual codes that no true value could be."""
    suspects = np.unique(values[may_be_coded(values, missing)]).tolist()
    if missing is not None:
        return suspects
    codes: list[float] = []
    # A smaller suspect may be a true value, and a larger one would hide how far out it lies.
    for code in sorted(suspects, key=abs, reverse=True):
        others = values[np.isfinite(values) & ~np.isin(values, [one for one in suspects if abs(one) >= abs(code)])]
        if len(others) and _is_code(where, code, int(np.sum(values == code)), others):
            codes.append(code)
    return codes


def _is_code(where: str, code: float, count: int, others: FloatArray) -> bool:
    low, high, distinct = others.min(), others.max(), len(np.unique(others))
    gap = max(low - code, code - high)
    if code == -1:  # also an ordinary change, sign or z-score
        return bool(distinct > 2 and low > 1 and (gap > (high - low) / 2 or count > 1))
    if code < 0 <= low or gap > max(high - low, abs(code) / 4):
        return True
    is_spike = count >= _LEAST_REPEATS and count > _LEAST_REPEATS * len(others) / distinct
    if is_spike and abs(code) > _NINES[0] and (gap > 0 or np.any(others % 1)):
        raise InputError(
            f"{where}: {code:g} stands in {count} cells, and could be a value or a code for none; list the table's "
            "codes under missing, or set missing: []"
        )
    return False
