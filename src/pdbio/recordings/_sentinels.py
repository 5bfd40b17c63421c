"""Numbers that stand for a lost value."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.signals import quick_quantiles

_NINES = [float("9" * digits + fraction) for digits in range(2, 8) for fraction in ("", ".9", ".99", ".999")]
_SCALED = [count / 10**digits for count in (32767, 32768, 65535) for digits in range(4)]
_CODES = np.array([*_NINES, *_SCALED, 127, 128, 255, 888, 8888, 1000, 10**4, 10**6, 2**31], np.float32)
_SMALLEST_CODE, _ALWAYS_A_CODE = 32, 1e9


@dataclass(frozen=True)
class Sentinels:
    """-999 is a fair value in mg, so a code counts only far beyond the signal's `bulk`, or in all axes at once."""

    bulk: float
    impossible: float = _ALWAYS_A_CODE

    @classmethod
    def beside(cls, probe: FloatArray) -> "Sentinels":
        sizes = np.abs(probe[np.isfinite(probe)] if np.isnan(probe.sum()) else probe.ravel())
        if len(sizes) and sizes.max() >= _SMALLEST_CODE:
            sizes = sizes[~_is_code(sizes)]
        return cls(quick_quantiles(sizes, 0.995)[0] if len(sizes) else 0.0)

    def within(self, values: FloatArray) -> BoolArray:
        """Which samples of (axes, ...) hold one."""
        is_same = (values[0] == values[1]) & (values[1] == values[2])
        found = np.zeros(is_same.shape, bool)
        if is_same.any():
            sizes = np.abs(values[0][is_same])
            found[is_same] = _is_code(sizes) | (sizes > 3 * self.bulk) | ((values[0][is_same] == -1) & self._is_fine)
        limit = min(max(3 * self.bulk, _SMALLEST_CODE - 1), self.impossible)
        if not -limit <= values.min() <= values.max() <= limit:
            sizes = np.abs(values)
            is_far = sizes > limit
            is_far[is_far] = _is_code(sizes[is_far]) | (sizes[is_far] > self.impossible)
            found |= is_far.any(axis=0)
        return found

    @property
    def _is_fine(self) -> bool:
        """Whole numbers are -1 in all axes now and then."""
        return self.bulk % 1 != 0


def _is_code(sizes: FloatArray) -> BoolArray:
    return np.isin(sizes.astype(np.float32), _CODES) | (sizes >= _ALWAYS_A_CODE)
