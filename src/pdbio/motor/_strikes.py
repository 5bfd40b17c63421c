"""Heel strikes, however they were found."""

from dataclasses import dataclass, fields, replace

import numpy as np

from pdbio._arrays import Array, FloatArray


@dataclass(frozen=True)
class Strikes:
    """An entry for each heel strike, in order of time.

    `leftness` is above 0 where it looks like the left foot's. `length_m` is that of the step that it ends, or for a
    sensor on a leg of the stride; NaN where it is unknown. `regularity` is that of `Pace`, or 1 where it is not judged.
    `rise_m` is how far a leg's stride climbs, and `swing_s` how long a foot was off the ground. Both may be NaN.
    """

    time_s: FloatArray
    leftness: FloatArray
    length_m: FloatArray
    regularity: FloatArray
    rise_m: FloatArray
    swing_s: FloatArray

    def __len__(self) -> int:
        return len(self.time_s)

    def take(self, rows: Array | slice) -> "Strikes":
        return Strikes(*(getattr(self, one.name)[rows] for one in fields(self)))

    @classmethod
    def at(cls, time_s: FloatArray, **known: FloatArray) -> "Strikes":
        unknown = np.full(len(time_s), np.nan)
        return replace(cls(time_s, np.zeros(len(time_s)), unknown, np.ones(len(time_s)), unknown, unknown), **known)

    @classmethod
    def joined(cls, parts: list["Strikes"]) -> "Strikes":
        return cls(
            *(np.concatenate([np.empty(0), *(getattr(part, one.name) for part in parts)]) for one in fields(cls))
        )


def extreme_near(values: FloatArray, places: Array, first: int, last: int) -> FloatArray:
    """The sample, with a fraction, of the greatest value from `first` to `last` samples after each place."""
    near = np.clip(places[:, None] + np.arange(first, last + 1), 1, len(values) - 2)
    top = near[np.arange(len(places)), values[near].argmax(axis=1)]
    before, middle, after = values[top - 1], values[top], values[top + 1]
    return top + np.clip((after - before) / (2 * np.maximum(2 * middle - before - after, 1e-12)), -0.5, 0.5)


def without_doubles(places: Array, strength: FloatArray, least_gap: FloatArray) -> Array:
    """Which of the ordered `places` are left when each weaker one within its `least_gap` of a kept one goes."""
    is_kept = np.zeros(len(places), bool)
    firsts, stops = places.searchsorted(places - least_gap, "right"), places.searchsorted(places + least_gap)
    for at in np.argsort(-strength, kind="stable").tolist():
        is_kept[at] = not is_kept[firsts[at] : stops[at]].any()
    return is_kept
