"""Steps: the motor measures of each walk, as gait.tsv."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._progress import progress
from pdbio.cohort import Inventory
from pdbio.screening._series import Series, load_index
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
    cleaned: Path, series: list[tuple[str, str]], gravity_points_down: bool, walks: Path, inventory: Path
) -> None:
    """`series` are the segments and sites that should hold a walk. Those without an accelerometer are passed over."""
    found = Inventory()
    rows = []
    for stored in progress(load_index(cleaned), "series"):
        if (stored.series.segment, stored.series.site) not in series or "acc" not in stored.offsets:
            continue
        walk = stored.load(cleaned)
        if measures := walk_measures(walk, gravity_points_down):
            rows.append({key: getattr(walk, key) for key in _KEYS} | measures)
        else:
            reason = f"{walk.site}: no walking found; it has no row in gait.tsv"
            found.exclude(walk.subject, f"{walk.record}/{walk.segment}", reason)
    table = pd.DataFrame(rows, columns=[*_KEYS, *_NUMBERS])
    table.astype(dict.fromkeys(_KEYS, str) | dict.fromkeys(_NUMBERS, np.float64)).to_parquet(walks)
    found.save(inventory)


def walk_measures(walk: Series, gravity_points_down: bool) -> dict[str, float]:
    """Empty where there is no bout."""
    if "quat" in walk.values and not holds_gravity(walk):
        walk = _with_gravity(walk, gravity_points_down)
    bouts, _ = bouts_and_turns(walk, gravity_points_down)
    if bouts.empty:
        return {}
    means = means_by_time(bouts)
    means |= {name: means[name] * wearing_for(walk.site).length_scale for name in ("speed_m_s", "stride_length_m")}
    totals = {"walking_s": bouts["duration_s"].sum(), "steps": bouts["steps"].sum(), "bouts": len(bouts)}
    measures = means | totals | {"step_length_m": means["stride_length_m"] / 2}
    return {name: measures[name] for name in _NUMBERS}


def _with_gravity(walk: Series, gravity_points_down: bool) -> Series:
    """Put back what the device took out, so that the samples show the vertical and the gyroscope shows turns."""
    to_sensor = walk.values["quat"] * (1, -1, -1, -1)
    up_g = rotate(to_sensor, np.tile((0.0, 0.0, 1.0), (len(to_sensor), 1)))
    own_g = -walk.values["acc"] if gravity_points_down else walk.values["acc"]
    return replace(walk, values=walk.values | {"acc": own_g + up_g})


def gather_gait(shards: list[Path], gait: Path) -> None:
    walks = pd.concat(map(pd.read_parquet, shards)).sort_values(_KEYS)
    write_tsv(gait, walks.astype({"steps": int, "bouts": int}).round(5))
