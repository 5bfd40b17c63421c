"""One body site of one recording: what it felt, and what its sensors and their rate allow."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.measures._survey import Survey
from pdbio.measures._tables import Keys
from pdbio.motor import WALKING, Wearing, angles_deg
from pdbio.signals import true_runs

# The lowest rate at which each thing was found to hold. docs/measures.md lists them.
LEAST_HZ = {"steps": 12.5, "tremor": 20, "freezes": 20, "repeated movements": 20, "sway": 12.5}
LEAST_HZ |= {"variability and asymmetry": 25, "stride length from the trunk": 20}
LEAST_HZ |= {"stride length from a leg": 50, "variability of stride length from a leg": 80, "stance and swing": 20}
_CLOCK_TOLERANCE = 0.96
_SHORTEST_WALK_S, _WALKS_AROUND = 3, 4


@dataclass
class Site:
    """`recorded_s` are the start and end of its file, of which the `surveys` cover what was worn and usable."""

    keys: Keys
    wearing: Wearing
    rate_hz: float
    recorded_s: tuple[float, float]
    surveys: list[Survey] = field(default_factory=list)
    notes: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return self.keys[-1]

    def allows(self, thing: str) -> bool:
        """Notes why not."""
        if not (is_fast := self.rate_hz >= _CLOCK_TOLERANCE * LEAST_HZ[thing]):
            self.notes.add(
                f"{self.rate_hz:.3g} Hz is too low a rate for {thing}, which would need {LEAST_HZ[thing]:g} Hz"
            )
        return is_fast

    def worn_s(self, *sensors: str) -> FloatArray:
        """The (start, end) rows of its spans, or of those that have all these. `gravity` counts as a sensor."""
        spans = [one.span for one in self.surveys]
        spans = [
            one for one in spans if all(name in one.signals or (name == "gravity" and one.gravity) for name in sensors)
        ]
        return np.reshape([(one.start_s, one.end_s) for one in spans], (-1, 2))

    def tilt_deg(self, time_s: FloatArray | float, up: FloatArray) -> FloatArray:
        """From how the device sat in the nearest walks. NaN if the person never walks."""
        times_s, uprights = self._walks
        if not len(times_s):
            return np.full(np.shape(time_s), np.nan)
        return angles_deg(up.astype(float), uprights[np.searchsorted((times_s[1:] + times_s[:-1]) / 2, time_s)])

    @property
    def knows_upright(self) -> bool:
        return len(self._walks[0]) > 0

    @cached_property
    def _walks(self) -> tuple[FloatArray, FloatArray]:
        """Their middles, and gravity in each. A walk's neighbours outvote it if it was none."""
        times_s, uprights = [], []
        for survey in (one for one in self.surveys if one.span.gravity):
            for first, stop in true_runs(survey.kinds == WALKING).tolist():
                if stop - first >= _SHORTEST_WALK_S:
                    times_s.append(survey.span.start_s + (first + stop) / 2)
                    uprights.append(np.median(survey.seconds.mean_g[first:stop], axis=0))
        reach = _WALKS_AROUND // 2
        agreed = [np.median(uprights[max(at - reach, 0) : at + reach + 1], axis=0) for at in range(len(uprights))]
        return np.array(times_s), np.array(agreed, float)
