"""Exports in which each channel has its own clock or rate, as those of Delsys's EMGworks and Trigno Discover do."""

import re
from collections.abc import Sequence

import numpy as np

from pdbio.storage import Computed, LongArray, chunks, stacked

_CLOCK = re.compile(r"(^|\s)x ?[\[(]s[\])]|time series|^time\b", re.IGNORECASE)
_DESCRIPTION = re.compile(r"^Label: (.*?) Sampling frequency: .*? Unit: (.*?) Domain Unit", re.MULTILINE)


def own_clock(header: Sequence[str], axes: Sequence[int]) -> int | None:
    """The first axis's, if each has one just before it."""
    return axes[0] - 1 if all(at and at - 1 not in axes and _CLOCK.search(header[at - 1]) for at in axes) else None


def units_in_title(title: str) -> dict[str, str]:
    """By the channel's name."""
    return dict(_DESCRIPTION.findall(title))


def without_padding(columns: dict[int, LongArray], own: Sequence[int]) -> dict[int, LongArray]:
    """A slow channel ends before the file does, and its `own` columns are empty or zero from there on."""
    length = 0
    for rows in chunks(len(columns[own[0]])):
        filled = np.flatnonzero(np.nan_to_num(stacked([columns[at] for at in own], rows)).any(axis=0))
        length = rows.start + int(filled[-1]) + 1 if len(filled) else length
    return {at: Computed(length, column.__getitem__) for at, column in columns.items()}
