"""The keys with which a study settles what its tables leave open."""

from dataclasses import dataclass
from typing import Literal

Decimal = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]


@dataclass(frozen=True)
class Notation:
    """A column that shows its own decimal mark or order of dates needs neither. `missing` are codes for no value."""

    decimal: Decimal | None = None
    dates: DateOrder | None = None
    missing: list[str] | None = None


UNSTATED = Notation()
