"""Steps: the motor measures of each walk, as gait.tsv."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.motor import HAND, UNPLACED_ADVICE, Heights, Motion, read_heights, swings_as_a_thigh, wearing_of
from pdbio.screening._series import RATE_HZ, Series, load_index
from pdbio.screening._walking import bouts_and_turns, means_by_time, wearing_for
from pdbio.screening.gait import holds_gravity
from pdbio.signals import rotate
from pdbio.storage import write_tsv

_KEYS = ["subject", "record", "segment", "site"]
GAIT_MEASURES = [
    *("cadence_per_min", "step_time_s", "stride_time_s", "speed_m_s", "step_length_m", "step_time_asymmetry_percent"),
    *("stride_length_m", "stride_time_cv_percent", "stride_length_cv_percent"),
]
_NUMBERS = ["walking_s", "steps", *GAIT_MEASURES, "bouts"]


def measure_walks(
    cleaned: Path,
    series: list[tuple[str, str]],
    gravity_points_down: bool,
    heights: dict[str, dict[str, str]],
    walks: Path,
    inventory: Path,
) -> None:
    """`series` are the segments and sites that should hold a walk. Those without an accelerometer are passed over."""
    found = Inventory()
    known = read_heights(heights, found.exclude)
    rows = []
    for stored in progress(load_index(cleaned), "series"):
        if (stored.series.segment, stored.series.site) not in series or "acc" not in stored.offsets:
            continue
        walk = stored.load(cleaned)
        own_heights, item = known.get(walk.subject, Heights()), f"{walk.record}/{walk.segment}"
        if not (measures := walk_measures(walk, gravity_points_down, own_heights)):
            found.exclude(walk.subject, item, f"{walk.site}: no walking found; it has no row in gait.tsv")
            continue
        wearing, has_speed = wearing_for(walk.site, own_heights), np.isfinite(measures["speed_m_s"])
        if not (has_speed or wearing.is_placed or wearing_of(walk.site).part == HAND):
            found.exclude(walk.subject, item, f"{walk.site}: {UNPLACED_ADVICE}")
        names = {key: getattr(walk, key) for key in _KEYS}
        rows.append(names | measures | {"assumed": wearing.assumed if has_speed else ""})
    table = pd.DataFrame(rows, columns=[*_KEYS, *_NUMBERS, "assumed"])
    table.astype(dict.fromkeys([*_KEYS, "assumed"], str) | dict.fromkeys(_NUMBERS, np.float64)).to_parquet(walks)
    found.save(inventory)


def walk_measures(walk: Series, gravity_points_down: bool, heights: Heights) -> dict[str, float]:
    """Empty where there is no bout."""
    if "quat" in walk.values and not holds_gravity(walk):
        walk = _with_gravity(walk, gravity_points_down)
    bouts, _ = bouts_and_turns(walk, gravity_points_down, heights)
    if bouts.empty:
        return {}
    wearing, lengths = wearing_for(walk.site, heights), ["speed_m_s", "stride_length_m"]
    bouts[lengths] *= wearing.length_scale
    if not wearing.is_placed:
        bouts.loc[[not _is_on_a_thigh(walk, bout) for _, bout in bouts.iterrows()], lengths] = np.nan
    means = means_by_time(bouts)
    totals = {"walking_s": bouts["duration_s"].sum(), "steps": bouts["steps"].sum(), "bouts": len(bouts)}
    measures = means | totals | {"step_length_m": means["stride_length_m"] / 2}
    return {name: measures[name] for name in _NUMBERS}


def _is_on_a_thigh(walk: Series, bout: pd.Series) -> bool:
    """An arm swings too, but its site's name tells it apart."""
    samples = slice(round(bout["start_s"] * RATE_HZ), round(bout["end_s"] * RATE_HZ))
    values = {sensor: axes[samples].astype(float) for sensor, axes in walk.values.items()}
    motion = Motion(values["acc"], values.get("gyr"))
    return wearing_of(walk.site).part != HAND and swings_as_a_thigh(motion, bout["stride_time_s"])


def _with_gravity(walk: Series, gravity_points_down: bool) -> Series:
    """Put back what the device took out, so that the samples show the vertical and the gyroscope shows turns."""
    to_sensor = walk.values["quat"] * (1, -1, -1, -1)
    up_g = rotate(to_sensor, np.tile((0.0, 0.0, 1.0), (len(to_sensor), 1)))
    own_g = -walk.values["acc"] if gravity_points_down else walk.values["acc"]
    return replace(walk, values=walk.values | {"acc": own_g + up_g})


def gather_gait(shards: list[Path], gait: Path) -> None:
    walks = pd.concat(map(pd.read_parquet, shards)).sort_values(_KEYS)
    write_tsv(gait, walks.astype({"steps": int, "bouts": int}).round(5))
