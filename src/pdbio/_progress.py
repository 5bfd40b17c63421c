"""Progress lines for long work. Lines, not bars, because many jobs share one terminal."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
_MOST_LINES = 100
log = logging.getLogger("pdbio")


def progress(things: Sequence[T], unit: str) -> Iterator[T]:
    """Yield each thing, logging how many are done."""
    started = time.monotonic()
    for done, thing in enumerate(things, start=1):
        yield thing
        if done % max(len(things) // _MOST_LINES, 1) == 0:
            log.info("%s %d of %d, %.0f s", unit, done, len(things), time.monotonic() - started)
