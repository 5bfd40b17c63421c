"""Detect freezing of gait as samples arrive, to trigger a cue."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pdbio._arrays import FloatArray
from pdbio.detectors import CLASSES, NONE, PRETRAINED_MODELS, RANGES, RATE_HZ, AnyDetector, Detector, Grid, decide
from pdbio.errors import InputError
from pdbio.formats.sensors import G_PER_UNIT, RAD_S_PER_UNIT, place_of, site_name
from pdbio.learning import load_catalogue, load_model, model_file
from pdbio.recordings import check_gravity, check_rate
from pdbio.signals import resample_windows
from pdbio.stored import first_detector

__all__ = ["Decision", "FreezeDetector"]

_GRID = Grid(pre_s=0, causal=True)
_NEWEST = slice(-1, None)
_SENSOR_CHOICES = (["acc"], ["gyr"], ["acc", "gyr"], ["gyr", "acc"])


@dataclass(frozen=True)
class Decision:
    """What the last 4 s showed at `time_s`, which counts from the first sample. `state` is none, pre or freeze."""

    time_s: float
    p_freeze: float
    p_pre: float
    state: str

    @property
    def cue(self) -> bool:
        """Whether a cue should be on until the next decision."""
        return self.state != CLASSES[NONE]


class FreezeDetector:
    """A `causal` model. It decides 4 s after the first sample, then every 0.5 s, however they are chunked.

    `models` is a study's models folder; without it, the pretrained model is used. `sites` names where each device is
    worn, such as "ankle" or ["left_ankle", "trunk"]. `sensors` is "acc", "gyr" or both, in the order of a sample's
    values. Samples must be evenly spaced at `rate_hz`. Acceleration is in `units` of g, mg or m/s2, with gravity.
    A gyroscope needs its `gyr_units`, rad/s or deg/s.
    """

    def __init__(
        self,
        models: str | os.PathLike[str] | None = None,
        *,
        sites: str | Sequence[str],
        rate_hz: float,
        units: str = "g",
        sensors: str | Sequence[str] = "acc",
        gyr_units: str | None = None,
    ) -> None:
        is_shipped = models is None or (models == "pretrained" and not Path(models).is_dir())
        folder = PRETRAINED_MODELS if is_shipped else Path(models or "")
        self._detector = _causal_detector(folder)
        known = self._detector.places
        given = [sites] if isinstance(sites, str) else list(sites)
        self._sites = [site if place_of(site) in known else site_name(site, {}) for site in given]
        self._places = list(map(place_of, self._sites))
        if not given or not set(self._places) <= set(known):
            raise InputError(f"{folder}: has detectors for {', '.join(known)}, not for sites {given}")
        self._sensors = [sensors] if isinstance(sensors, str) else list(sensors)
        if self._sensors not in _SENSOR_CHOICES:
            raise InputError(f'sensors must be "acc", "gyr" or a list of both, not {sensors!r}')
        if not set(self._sensors) <= set(self._detector.features.SENSORS):
            raise InputError(f"{folder}: was trained by pdbio 0.1, and takes no gyroscope")
        self._scales = np.array([[_scale(sensor, units, gyr_units)] for sensor in self._sensors])
        with _naming("rate_hz"):
            check_rate(rate_hz)
        self._rate_hz, self._units, self._length = rate_hz, units, _GRID.length(rate_hz)
        self.reset()

    def reset(self) -> None:
        """Start afresh, as is needed after a gap in the samples or for another person."""
        self._buffer: FloatArray = np.empty((0, len(self._sites), len(self._sensors), 3))
        self._dropped_samples = 0
        self._windows = 0
        self._histories: dict[tuple[int, str], FloatArray] = {}

    def push(self, samples: ArrayLike) -> list[Decision]:
        """Take (samples, 3), or (samples, sites, 3), and return the decisions that fell due. Both sensors make it 6.

        Unusable samples raise an InputError and leave the detector as it was. A sensor that gives only zeros is left
        out while it does; while all do, no decision is made.
        """
        buffer = np.concatenate([self._buffer, self._converted(samples)])
        if len(buffer) < self._length:
            self._buffer = buffer
            return []
        if self._windows == 0 and "acc" in self._sensors:
            acc_g = buffer[: self._length, :, self._sensors.index("acc")]
            for at in np.flatnonzero(acc_g.any(axis=(0, 2))):
                with _naming(f"sensor {self._sites[at]}"):
                    check_gravity(acc_g[:, at], self._units)
        decisions = []
        while (first := self._next_first_sample()) + self._length <= self._dropped_samples + len(buffer):
            window = buffer[first - self._dropped_samples :][: self._length]
            decisions += self._decide(window, (first + self._length) / self._rate_hz)
            self._windows += 1
        self._buffer, self._dropped_samples = buffer[first - self._dropped_samples :].copy(), first
        return decisions

    def _next_first_sample(self) -> int:
        return int(_GRID.first_samples(np.array(self._windows), self._rate_hz))

    def _converted(self, samples: ArrayLike) -> FloatArray:
        """(samples, sites, sensors, 3) in g and rad/s."""
        try:
            values = np.asarray(samples, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"samples must be numbers in rows of equal length ({error})") from error
        sites, width = len(self._sites), 3 * len(self._sensors)
        if values.size and values.shape[-2:] != (sites, width) and not (sites == 1 and values.shape[-1:] == (width,)):
            raise InputError(f"samples must have the shape (n, {sites}, {width}), not {values.shape}")
        if not np.isfinite(values).all():
            raise InputError("samples hold NaN or infinity; leave them out and call reset()")
        return values.reshape(-1, sites, len(self._sensors), 3) * self._scales

    def _decide(self, window: FloatArray, time_s: float) -> list[Decision]:
        found = [one for at, sensor in enumerate(self._sensors) for one in self._evidence(window[:, :, at], sensor)]
        if not found:
            return []
        evidence = np.concatenate(found)
        logits = evidence[:, 3:].T @ evidence[:, :3] / evidence[:, 3].sum()
        ((_, p_pre, p_freeze),), (state,) = decide(logits)
        return [Decision(time_s, float(p_freeze), float(p_pre), CLASSES[state])]

    def _evidence(self, window: FloatArray, sensor: str) -> Iterator[FloatArray]:
        """Of one kind of sensor, at each site where it sends anything."""
        describing, wanted = self._detector.features, self._detector.feature_names
        by_site = np.ascontiguousarray(np.clip(window, -RANGES[sensor], RANGES[sensor]).transpose(1, 2, 0))
        features = describing.window_features(resample_windows(by_site, round(_GRID.window_s * RATE_HZ)), sensor, True)
        for at, row in enumerate(np.array(list(features.values())).T):
            earlier = self._histories.pop((at, sensor), np.empty((0, len(row))))
            if by_site[at].any():
                history = np.concatenate([earlier[1 - describing.CAUSAL_HISTORY_WINDOWS :], row[None]])
                self._histories[at, sensor] = history
                names, x = describing.with_context(list(features), history, self._sites[at], sensor, True, _NEWEST)
                x = x if names == wanted else x[:, list(map(names.index, wanted))]
                yield self._detector.evidence(x, self._places[at], sensor)


def _causal_detector(folder: Path) -> AnyDetector:
    catalogue = load_catalogue(folder)
    if "causal" not in catalogue.offered:
        raise InputError(f"{folder}: has no causal model; add causal to the study's models")
    is_first = any(recipe.kind == "causal" for recipe in catalogue.recipes)
    return (first_detector.Detector if is_first else Detector)(load_model(model_file(folder, "causal")))


def _scale(sensor: str, units: str, gyr_units: str | None) -> float:
    name, unit, scales = ("units", units, G_PER_UNIT) if sensor == "acc" else ("gyr_units", gyr_units, RAD_S_PER_UNIT)
    if unit not in scales:
        raise InputError(f"{name} must be one of {', '.join(scales)}, not {unit!r}")
    return scales[unit]


@contextmanager
def _naming(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
