"""Which person and visit a scan's folders belong to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Visit:
    """`name` is safe in a path, and valid in BIDS: `sub-3101_ses-BL`."""

    name: str
    subject: str
    session: str
