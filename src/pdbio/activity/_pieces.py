"""The continuous pieces behind a table of windows, and their acceleration without gravity."""

from dataclasses import replace

import numpy as np
from scipy import signal

from pdbio._arrays import BoolArray
from pdbio.activity._grid import RATE_HZ, STEP_SAMPLES, WINDOW_SAMPLES
from pdbio.learning import Items
from pdbio.signals import join_half_overlapping

_GRAVITY_HZ = 0.3  # as in UCI HAR


def piece_starts(items: Items) -> BoolArray:
    """Only a window that follows at once is half a window later, and one position on."""
    follows = items.table.groupby(["subject", "record", "segment"])[["position", "start_s"]].diff()
    return ~np.isclose(follows["position"], 1) | ~np.isclose(follows["start_s"], STEP_SAMPLES / RATE_HZ, atol=1e-3)


def with_signal(items: Items, kind: str | None) -> Items:
    """The windows as they are, or for `body` less what is slower than 0.3 Hz in their piece."""
    if kind != "body" or not len(items):
        return items
    low_pass, pieces = signal.butter(3, _GRAVITY_HZ, fs=RATE_HZ, output="sos"), []
    for windows in np.split(items.arrays["x"], np.flatnonzero(piece_starts(items))[1:]):
        samples = join_half_overlapping(windows, np.arange(len(windows)) == 0)[0]
        body = samples - signal.sosfiltfilt(low_pass, samples, axis=0, padtype="even", padlen=len(samples) - 1)
        pieces.append(body[STEP_SAMPLES * np.arange(len(windows))[:, None] + np.arange(WINDOW_SAMPLES)])
    return replace(items, arrays={"x": np.concatenate(pieces).astype(np.float32)})
