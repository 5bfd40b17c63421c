"""Physical checks that catch a wrong unit or clock before a model sees the data."""

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.errors import InputError
from pdbio.formats._recording import G_PER_UNIT

# Below 20 Hz the trembling of a freeze, up to 8 Hz, is too close to the Nyquist frequency.
RATE_RANGE_HZ = (20.0, 4000.0)
_GRAVITY_RANGE_G = (0.6, 2.0)


def check_rate(where: str, rate_hz: float) -> None:
    low, high = RATE_RANGE_HZ
    if not 0.99 * low <= rate_hz <= high:
        hint = "; if time is in milliseconds, set units: {time: ms}" if low <= rate_hz * 1000 <= high else ""
        raise InputError(f"{where}: a sampling rate of {rate_hz:.4g} Hz is implausible ({low:g} to {high:g} Hz){hint}")


def checked_rate_hz(where: str, time_s: FloatArray) -> float:
    steps_s = np.diff(time_s)
    if (steps_s < 0).any():
        at = int(np.argmax(steps_s < 0))
        raise InputError(f"{where}: time runs backwards, from {time_s[at]:.3f} s to {time_s[at + 1]:.3f} s")
    if len(time_s) < 2:
        raise InputError(f"{where}: too short, {len(time_s)} sample(s) with a time")
    # Measured over many samples, because stamps are often rounded or repeated.
    span = min(16, len(steps_s))
    typical_s = float(np.median(time_s[span:] - time_s[:-span])) / span
    if typical_s == 0:
        raise InputError(f"{where}: the time column hardly advances, so the sampling rate is unknown")
    check_rate(where, 1 / typical_s)
    return 1 / typical_s


def check_gravity(where: str, acc_g: FloatArray, declared_unit: str | None) -> None:
    """A worn sensor's typical acceleration is about 1 g, in any orientation and during any walk."""
    typical_g = float(np.median(np.linalg.norm(acc_g, axis=-1)))
    low, high = _GRAVITY_RANGE_G
    if low <= typical_g <= high:
        return
    cause = "the samples must include gravity" if typical_g < low else "the units are wrong"
    if declared_unit:
        for unit, scale in G_PER_UNIT.items():
            if 0.8 <= typical_g / G_PER_UNIT[declared_unit] * scale <= 1.4:
                cause = f"the units look like {unit}, not {declared_unit}: set units: {{acc: {unit}}}"
    raise InputError(f"{where}: acceleration is typically {typical_g:.3g} g where gravity gives 1 g; {cause}")
