"""Step: one shard's walks in their walking frames, with the measures that the hidden-state models use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.screening._feature_file import save_features
from pdbio.screening._series import RATE_HZ, Series, load_index, save_series
from pdbio.screening.gait._frame import heading_by_distance, heading_by_steps, in_walking_frame, on_one_side
from pdbio.screening.gait._measures import gait_measures
from pdbio.screening.gait._rhythm import NoWalkError, find_steps, step_frequency_hz
from pdbio.signals import levelling_quaternion, rotate

_MIN_GRAVITY_G = 0.5
_MIN_WALK_S = 3


@dataclass(frozen=True)
class WalkOptions:
    heading: Literal["steps", "distance", "none"]
    flip: bool
    trim_s: float


def frame_walks(
    rotated: Path,
    series: list[tuple[str, str]],
    options: WalkOptions,
    gravity_points_down: bool,
    signals: Path,
    features: Path,
    inventory: Path,
) -> None:
    """`series` are the segments and sites that should hold a walk. Those without an accelerometer are passed over."""
    found = Inventory()
    measured = []

    def walks() -> Iterator[Series]:
        for stored in progress(load_index(rotated), "series"):
            one = stored.series
            if (one.segment, one.site) not in series or "acc" not in stored.offsets:
                continue
            try:
                walk_g, measures = _framed(stored.load(rotated), options, gravity_points_down)
            except NoWalkError as error:
                reason = f"{one.site}: no steady steps ({error}); the hidden-state models leave it out"
                found.exclude(one.subject, f"{one.record}/{one.segment}", reason)
                continue
            measured.append((one, {"gait": measures}))
            yield replace(one, values={"acc": walk_g}, pedometer={})

    save_series(signals, walks())
    save_features(features, measured)
    found.save(inventory)


def _framed(series: Series, options: WalkOptions, gravity_points_down: bool) -> tuple[FloatArray, dict[str, float]]:
    """Without a heading, a walk stays on its own axes and has no measures but its length."""
    if options.heading != "none":
        return frame_walk(upright_g(series, gravity_points_down), options)
    walk_g = _trimmed(series.values["acc"].astype(float), options.trim_s)
    return walk_g - np.median(walk_g, axis=0), {"walking_s": len(walk_g) / RATE_HZ}


def _trimmed(acc_g: FloatArray, trim_s: float) -> FloatArray:
    trim = round(trim_s * RATE_HZ)
    if len(acc_g) - 2 * trim < _MIN_WALK_S * RATE_HZ:
        raise NoWalkError(f"under {_MIN_WALK_S} s are left after trimming")
    return acc_g[trim : len(acc_g) - trim]


def frame_walk(acc_g: FloatArray, options: WalkOptions) -> tuple[FloatArray, dict[str, float]]:
    trimmed_g = _trimmed(acc_g, options.trim_s)
    step_hz = step_frequency_hz(trimmed_g)
    steps = find_steps(trimmed_g, step_hz)
    # Distance needs the start, where the speed is known to be zero.
    forward = heading_by_steps(trimmed_g, step_hz) if options.heading == "steps" else heading_by_distance(acc_g)
    walk_g = in_walking_frame(trimmed_g, forward)
    walk_g = on_one_side(walk_g) if options.flip else walk_g
    return walk_g, gait_measures(walk_g, steps, step_hz)


def holds_gravity(series: Series) -> bool:
    return bool(np.linalg.norm(series.values["acc"].mean(axis=0, dtype=float)) >= _MIN_GRAVITY_G)


def upright_g(series: Series, gravity_points_down: bool) -> FloatArray:
    """The body's own acceleration, with z up.

    Most sensors read +1 g upward at rest, and an iPhone the negative. Where a series still holds gravity, that shows
    which; where it does not, `gravity_points_down` says.
    """
    acc_g = series.values["acc"].astype(float)
    if not holds_gravity(series):
        if not series.upright:
            raise NoWalkError("neither a quaternion nor gravity shows the vertical")
        return -acc_g if gravity_points_down else acc_g
    if not series.upright:
        acc_g = rotate(levelling_quaternion(-acc_g.mean(axis=0))[None], acc_g)
    vertical_g = acc_g[:, 2].mean()
    return np.sign(vertical_g) * (acc_g - [0, 0, vertical_g])
