"""A person's height, and that of the sensor on their lower back."""

from collections.abc import Callable, Mapping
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


def read_heights(written: Mapping[str, Mapping[str, str]], note: Callable[[str, str, str], None]) -> dict[str, Heights]:
    """By person. `note` gets the person, an empty item and the reason of each value that cannot be used."""
    known = {}
    for subject, cells in written.items():
        values = {}
        for name, text in cells.items():
            try:
                values[name] = checked_height_m(name, text)
            except InputError as error:
                note(subject, "", f"the table of people: {error}; it was not used")
        known[subject] = Heights(**values)
    return known
