"""A person's height, and that of the sensor on their lower back."""

from dataclasses import dataclass
from typing import get_args

from pdbio.errors import InputError
from pdbio.formats.text import Decimal, as_number, plain_value

_RANGES_M = {"height_m": (0.9, 2.4), "sensor_height_m": (0.4, 1.5)}


@dataclass(frozen=True)
class Heights:
    height_m: float | None = None
    sensor_height_m: float | None = None


def checked_height_m(name: str, written: object) -> float | None:
    """None for an empty cell."""
    if written is None or not plain_value(str(written)):
        return None
    low, high = _RANGES_M[name]
    value = min(as_number(str(written), mark) for mark in get_args(Decimal))  # nobody is 1,755 m tall
    if not low <= value <= high:
        raise InputError(f"{name} is {str(written)[:20]!r}, and must be in metres, from {low:g} to {high:g}")
    return value
