"""The features of a series' windows, or of an augmented copy's."""

from collections.abc import Iterator
from types import ModuleType

import numpy as np

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.detectors import _features
from pdbio.detectors._augmenting import Copy
from pdbio.detectors._windows import Series
from pdbio.learning import Items


def described_parts(
    series: Series,
    number: int,
    causal: bool,
    features: ModuleType = _features,
    copy: Copy | None = None,
    source: str = "",
) -> Iterator[tuple[Series, Items]]:
    """Few enough windows at a time to fit in memory. `number` tells the series from the person's others."""
    for part in progress(list(series.parts()), "part"):
        names, x = _describe(series, part, features, causal, copy)
        yield part, Items(part.rows(synthetic=bool(copy), series=number, source=source), {"x": x}, names)


def _describe(
    series: Series, part: Series, features: ModuleType, causal: bool, copy: Copy | None
) -> tuple[list[str], FloatArray]:
    first = part.windows[0] - series.windows[0]
    before = min(first, features.CONTEXT_WINDOWS)
    wider = series.part(slice(first - before, first + len(part.windows) + features.CONTEXT_WINDOWS))
    batches, number = [], wider.windows[0]
    for windows in wider.batches():
        if copy:
            windows = copy.of(windows, number + np.arange(len(windows)), series.site, series.sensor)
        batches.append(features.window_features(windows, series.sensor, causal))
        number += len(windows)
    values = np.concatenate([np.transpose(list(one.values())) for one in batches])
    wanted = slice(before, before + len(part.windows))
    return features.with_context(list(batches[0]), values, series.site, series.sensor, causal, wanted)
